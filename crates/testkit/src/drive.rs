use lzmakit_stream::{Decode, Encode, Flush, Input, Result, Status, Step};

use crate::Rng;

/// How a driver cuts the input and the output into slices.
#[derive(Clone, Copy, Debug)]
pub enum Split {
    /// All the input at once, and large outputs.
    Whole,
    /// One byte in and one byte out.
    Bytes,
    /// Sizes drawn from this seed.
    Random(u64),
}

const LARGEST_OUTPUT: usize = 1 << 17;

impl Split {
    /// Yields the sizes of the next input and output slices.
    fn sizes(self) -> impl FnMut() -> (usize, usize) {
        let mut rng = Rng::new(if let Self::Random(seed) = self { seed } else { 0 });
        move || match self {
            Self::Whole => (usize::MAX, LARGEST_OUTPUT),
            Self::Bytes => (1, 1),
            Self::Random(_) => (rng.size(LARGEST_OUTPUT), rng.size(LARGEST_OUTPUT)),
        }
    }
}

/// Everything that must not depend on the [`Split`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    /// The bytes delivered, also those before an error.
    pub bytes: Vec<u8>,
    /// The count of input bytes read.
    pub read: usize,
    /// How it ended.
    pub result: Result<()>,
}

impl Decoded {
    /// Takes the count of `whole`, if this run differs only by the first bytes of data after an .lz
    /// file. A decoder has to read those if a slice ends before it can tell them from a damaged header.
    #[must_use]
    pub fn allowing_lzip_overread(self, input: &[u8], whole: &Self) -> Self {
        let is_overread = input.starts_with(b"LZIP")
            && whole.result.is_ok()
            && (whole.read..whole.read + 6).contains(&self.read);
        if is_overread { Self { read: whole.read, ..self } } else { self }
    }

    /// The bytes of a run that must have succeeded.
    #[track_caller]
    pub fn unwrap(self) -> Vec<u8> {
        self.result.expect("the stream decodes");
        self.bytes
    }
}

/// Runs a decoder over all of `input`, checking that it keeps the contract.
pub fn decode(decoder: &mut impl Decode, input: &[u8], split: Split) -> Decoded {
    let (mut sizes, mut buffer) = (split.sizes(), vec![0; LARGEST_OUTPUT]);
    let (mut bytes, mut read) = (Vec::new(), 0);
    loop {
        let (offered, room) = sizes();
        let offered = offered.min(input.len() - read);
        let end = if read + offered == input.len() { Input::Ends } else { Input::Continues };
        let step = decoder.decode(&input[read..][..offered], &mut buffer[..room], end);
        read += step.read;
        bytes.extend(&buffer[..step.written]);
        match step.status {
            Ok(Status::NeedsInput) => {
                assert_eq!((step.read, end), (offered, Input::Continues), "asked for input");
            }
            Ok(Status::NeedsOutput) => assert_eq!(step.written, room, "asked for room"),
            ended => return Decoded { bytes, read, result: ended.map(drop) },
        }
    }
}

/// Decodes `input` in each kind of [`Split`], resetting in between, and checks that they agree.
#[track_caller]
pub fn decode_every_way(decoder: &mut impl Decode, input: &[u8]) -> Decoded {
    let whole = decode(decoder, input, Split::Whole);
    for split in [Split::Bytes, Split::Random(input.len() as u64)] {
        decoder.reset();
        let again = decode(decoder, input, split).allowing_lzip_overread(input, &whole);
        assert_eq!(again, whole, "{split:?}");
    }
    whole
}

/// Encodes `input` as one whole stream, checking that the encoder keeps the contract.
pub fn encode(encoder: &mut impl Encode, input: &[u8], split: Split) -> Vec<u8> {
    encode_with(encoder, input, split, Flush::Finish)
}

/// Feeds `input` to an encoder and completes `flush`; returns the bytes that came out.
pub fn encode_with(
    encoder: &mut impl Encode,
    mut input: &[u8],
    split: Split,
    flush: Flush,
) -> Vec<u8> {
    let (mut sizes, mut buffer, mut bytes) = (split.sizes(), vec![0; LARGEST_OUTPUT], Vec::new());
    let mut flushing = false;
    loop {
        let (offered, room) = sizes();
        flushing |= offered >= input.len();
        let (offered, now) = if flushing { (input.len(), flush) } else { (offered, Flush::None) };
        let step = encoder.encode(&input[..offered], &mut buffer[..room], now);
        input = &input[step.read..];
        bytes.extend(&buffer[..step.written]);
        match step.status.expect("the encoder accepts its input") {
            Status::NeedsOutput => assert_eq!(step.written, room, "asked for room"),
            status => {
                assert_eq!(step.read, offered, "input was left");
                assert_eq!(status == Status::Done, now != Flush::None);
                if flushing {
                    return bytes;
                }
            }
        }
    }
}

/// Runs a machine as [`decode`] runs a decoder. Errors are given the offset where reading stopped.
pub fn decode_with(
    machine: impl FnMut(&[u8], &mut [u8], Input) -> Step,
    input: &[u8],
    split: Split,
) -> Decoded {
    struct Machine<F>(F);
    impl<F: FnMut(&[u8], &mut [u8], Input) -> Step> Decode for Machine<F> {
        fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
            (self.0)(input, output, end)
        }

        fn reset(&mut self) {}
    }
    let decoded = decode(&mut Machine(machine), input, split);
    Decoded { result: decoded.result.map_err(|error| error.at(decoded.read as u64)), ..decoded }
}

/// As [`decode_with`], for a machine whose window is its output: one buffer that grows.
pub fn decode_in_place(
    mut machine: impl FnMut(&[u8], &mut [u8], Input) -> Step,
    input: &[u8],
    split: Split,
) -> Decoded {
    let (mut buffer, mut filled) = (Vec::new(), 0);
    let copy_out = |input: &[u8], output: &mut [u8], end| {
        buffer.resize(buffer.len().max(filled + output.len()), 0);
        let step = machine(input, &mut buffer[..filled + output.len()], end);
        output[..step.written].copy_from_slice(&buffer[filled..][..step.written]);
        filled += step.written;
        step
    };
    let decoded = decode_with(copy_out, input, split);
    assert!(decoded.bytes == buffer[..filled], "bytes changed after they were written");
    decoded
}
