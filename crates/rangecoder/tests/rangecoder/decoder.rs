use lzmakit_rangecoder::{BitSink, Probability, RangeDecoder, RangeEncoder, UnrolledDecoder};
use lzmakit_testkit::{Rng, data, for_seeds};

#[derive(Clone, Copy, Debug)]
enum Kind {
    Bit,
    Tree,
    ReverseTree(u32),
    Direct(u32),
}

impl Kind {
    fn random(rng: &mut Rng) -> Self {
        let (reverse, direct) = (rng.within(1..=5) as u32, rng.within(1..=26) as u32);
        rng.pick(&[Self::Bit, Self::Tree, Self::ReverseTree(reverse), Self::Direct(direct)])
    }

    fn bits(self) -> u32 {
        match self {
            Self::Bit => 1,
            Self::Tree => 6,
            Self::ReverseTree(bits) | Self::Direct(bits) => bits,
        }
    }
}

struct Model {
    bit: Probability,
    tree: [Probability; 64],
    reverse: [Probability; 32],
}

const MODEL: Model = Model {
    bit: Probability::EVEN,
    tree: [Probability::EVEN; 64],
    reverse: [Probability::EVEN; 32],
};

fn careful(
    decoder: &mut RangeDecoder,
    model: &mut Model,
    kind: Kind,
    input: &mut &[u8],
) -> Option<u32> {
    match kind {
        Kind::Bit => decoder.bit(&mut model.bit, input).map(u32::from),
        Kind::Tree => decoder.tree(&mut model.tree, 6, input),
        Kind::ReverseTree(bits) => decoder.reverse_tree(&mut model.reverse, bits, input),
        Kind::Direct(bits) => decoder.direct_bits(bits, input),
    }
}

/// Repeats `call` with one more byte of `stream` each time, until it has had enough.
fn bytewise<T>(stream: &mut &[u8], mut call: impl FnMut(&mut &[u8]) -> Option<T>) -> T {
    let mut piece = &[][..];
    loop {
        if let Some(value) = call(&mut piece) {
            assert!(piece.is_empty(), "a byte was asked for and not read");
            return value;
        }
        (piece, *stream) = stream.split_at(1);
    }
}

#[test]
fn decoding_a_byte_at_a_time_gives_what_was_encoded_and_reads_no_more() {
    for_seeds(200, |rng| {
        let symbol = |rng: &mut Rng| {
            let kind = Kind::random(rng);
            (kind, rng.size(1 << kind.bits()) as u32 - 1)
        };
        let symbols: Vec<_> = (1..rng.size(2000)).map(|_| symbol(rng)).collect();
        let (mut encoder, mut model, mut stream) = (RangeEncoder::new(), MODEL, Vec::new());
        for &(kind, value) in &symbols {
            let mut writer = encoder.writer();
            match kind {
                Kind::Bit => writer.bit(&mut model.bit, value == 1),
                Kind::Tree => writer.tree(&mut model.tree, value),
                Kind::ReverseTree(bits) => writer.reverse_tree(&mut model.reverse, value, bits),
                Kind::Direct(bits) => writer.direct_bits(value, bits),
            }
        }
        encoder.finish(&mut stream);

        let (mut decoder, mut model, stream) = (RangeDecoder::new(), MODEL, &mut &stream[..]);
        assert!(bytewise(stream, |input| decoder.start(input)));
        for (kind, value) in symbols {
            assert_eq!(
                bytewise(stream, |input| careful(&mut decoder, &mut model, kind, input)),
                value
            );
        }
        bytewise(stream, |input| decoder.settle(input));
        assert!(decoder.can_finish() && stream.is_empty());
    });
}

#[test]
fn the_unrolled_decoder_keeps_in_step_on_any_bytes() {
    let mut unsound = 0;
    for_seeds(3000, |rng| {
        // Ones keep the code at the top of the range, where direct bits can pass it.
        let ones = vec![0xFF; rng.within(0..=3)];
        let stream = [&[0], &ones[..], &[0xFE, 0xFF, 0xFF], &data::random(rng, 400)].concat();
        let (mut decoder, mut input) = (RangeDecoder::new(), &stream[..]);
        assert_eq!(decoder.start(&mut input), Some(true));
        let (mut model, mut twin_model) = (MODEL, MODEL);
        while input.len() > 16 {
            let (kind, mut twin) = (Kind::random(rng), decoder);
            let mut unrolled = UnrolledDecoder::resume(&twin, input);
            let fast = match kind {
                Kind::Bit => Some(unrolled.flag(&mut twin_model.bit).into()),
                Kind::Tree => Some(unrolled.tree(&mut twin_model.tree) as u32),
                Kind::ReverseTree(bits) => {
                    Some(unrolled.reverse_tree(&mut twin_model.reverse, bits))
                }
                Kind::Direct(bits) => unrolled.direct_bits(bits),
            };
            let mut rest = unrolled.suspend(&mut twin);
            let expected = careful(&mut decoder, &mut model, kind, &mut input);
            if fast.is_none() {
                // The careful decoder takes over where the unrolled one gave up.
                assert_eq!(careful(&mut twin, &mut twin_model, kind, &mut rest), expected);
                unsound += 1;
            }
            assert_eq!((fast.or(expected), twin, rest), (expected, decoder, input));
            if !decoder.is_sound() {
                assert_eq!(fast, None);
                break;
            }
        }
    });
    assert!(unsound > 0);
}
