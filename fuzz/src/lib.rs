//! What the fuzz targets share.

#![forbid(unsafe_code)]

mod knobs;

use liblzma::stream::{Action, Status, Stream};
use lzmakit::{Decode, ErrorKind, Limits, Result, Threads};
use lzmakit_testkit::{Decoded, Split, decode};

pub use knobs::Knobs;

/// Several times around the smallest window, and still quick a byte at a time.
pub const OUTPUT_LIMIT: usize = 32 << 10;
pub const LIMITS: Limits = Limits::NONE.with_output(OUTPUT_LIMIT as u64);

/// Decodes `input` whole, and again in a way that `knobs` choose; the two must agree.
pub fn decode_consistently<D: Decode>(
    knobs: &mut Knobs,
    input: &[u8],
    new_decoder: impl Fn(Threads) -> Result<D>,
) -> Decoded {
    let mut decoder = new_decoder(Threads::ONE).expect("the options are valid");
    let whole = decode(&mut decoder, input, Split::Whole);
    let threads = knobs.threads();
    if threads == Threads::ONE {
        decoder.reset();
    } else {
        decoder = new_decoder(threads).unwrap();
    }
    let again = decode(&mut decoder, input, knobs.split()).allowing_lzip_overread(input, &whole);
    // Threads read ahead of a fault, and filters of the output.
    let may_read_ahead = whole.result.is_err_and(|error| {
        threads > Threads::ONE || matches!(error.kind(), ErrorKind::OutputLimit { .. })
    });
    let read = if may_read_ahead { whole.read } else { again.read };
    assert_same(&Decoded { read, ..again }, &whole);
    whole
}

/// As `assert_eq`, without printing all the bytes.
#[track_caller]
pub fn assert_same(found: &Decoded, expected: &Decoded) {
    let summary = |decoded: &Decoded| (decoded.result, decoded.read, decoded.bytes.len());
    assert_eq!(summary(found), summary(expected));
    assert!(found.bytes == expected.bytes, "the bytes differ");
}

pub fn hit_a_limit(result: Result<()>) -> bool {
    result.is_err_and(|error| {
        matches!(error.kind(), ErrorKind::OutputLimit { .. } | ErrorKind::MemoryLimit { .. })
    })
}

/// What one of liblzma's decoders makes of `input`, up to `limit` bytes.
pub struct Reference {
    pub bytes: Vec<u8>,
    /// The count of bytes read, if the stream was valid to its end.
    pub accepted: Option<usize>,
}

impl Reference {
    pub fn new(mut decoder: Stream, input: &[u8], limit: usize) -> Self {
        let mut bytes = Vec::with_capacity(limit + 1);
        let status = decoder.process_vec(input, &mut bytes, Action::Finish);
        let accepted = matches!(status, Ok(Status::StreamEnd)).then(|| decoder.total_in() as usize);
        Self { bytes, accepted }
    }

    /// What liblzma accepts, we accept, with the same bytes. Before an error it leaves bytes that
    /// its filters have not seen, so those are not compared.
    #[track_caller]
    pub fn assert_we_follow(&self, ours: &Decoded) {
        if let Some(read) = self.accepted.filter(|_| !hit_a_limit(ours.result)) {
            assert_same(ours, &Decoded { bytes: self.bytes.clone(), read, result: Ok(()) });
        }
    }

    /// Also the reverse, for streams with no filter, and no checksum for `cfg(fuzzing)` to skip.
    #[track_caller]
    pub fn assert_we_agree(&self, ours: &Decoded) {
        self.assert_we_follow(ours);
        let common = self.bytes.len().min(ours.bytes.len());
        assert!(self.bytes[..common] == ours.bytes[..common], "liblzma decodes other bytes");
        assert!(self.accepted.is_some() || ours.result.is_err(), "liblzma refuses this");
    }
}
