#![no_main]

use liblzma::stream::Stream;
use lzmakit::lzip::{LzipDecoder, LzipEncoder, LzipOptions};
use lzmakit::lzma::{AloneOptions, LzmaDecoder, LzmaEncoder};
use lzmakit::xz::{Check, XzDecoder, XzEncoder, XzOptions};
use lzmakit::{
    Decode, Encode, Flush, Level, LzmaOptions, MatchFinder, Mode, Properties, Result, Threads,
};
use lzmakit_fuzz::{Knobs, Reference};
use lzmakit_testkit::{Split, decode, encode, encode_with};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (seed, mut knobs) = Knobs::take(input);
    let format = knobs.below(4);
    let data = &stretched(seed, knobs.byte());
    let (lzma, properties) = lzma_options(&mut knobs);
    let piece_len = 300 + 40 * u64::from(knobs.byte());
    let knobs = &mut knobs;

    let (packed, reference) = match format {
        0 | 1 => {
            let lzma = properties
                .filter(|it| it.fits_lzma2())
                .into_iter()
                .fold(lzma, LzmaOptions::with_properties);
            let mut options = XzOptions::from(lzma).with_check(knobs.pick(&[
                Check::Crc32,
                Check::None,
                Check::Crc64,
            ]));
            options = match knobs.below(8) {
                0..4 => options,
                4 => options.with_auto_filter(),
                _ => knobs.filters().into_iter().fold(options, XzOptions::with_filter),
            };
            options = if format == 0 {
                options.with_single_block()
            } else {
                options.with_block_size(piece_len)
            };
            let new_encoder = |threads| XzEncoder::new(&options.clone().with_threads(threads));
            (
                round_trip(knobs, data, new_encoder, XzDecoder::default()),
                Stream::new_stream_decoder(u64::MAX, 0).ok(),
            )
        }
        2 => {
            let lzma = properties.into_iter().fold(lzma, LzmaOptions::with_properties);
            let (with_size, with_marker) = (knobs.one_in(2), knobs.one_in(2));
            let new_encoder = |threads| {
                let mut options = AloneOptions::from(lzma.clone().with_threads(threads));
                options = if with_size { options.with_size(data.len() as u64) } else { options };
                LzmaEncoder::new(&if with_marker { options.with_end_marker() } else { options })
            };
            let liblzma_reads_it = properties.is_none_or(Properties::fits_lzma2);
            let reference = Stream::new_lzma_decoder(u64::MAX).ok().filter(|_| liblzma_reads_it);
            (round_trip(knobs, data, new_encoder, LzmaDecoder::default()), reference)
        }
        _ => {
            let new_encoder = |threads| {
                LzipEncoder::new(
                    &LzipOptions::from(lzma.clone().with_threads(threads))
                        .with_member_size(piece_len),
                )
            };
            (round_trip(knobs, data, new_encoder, LzipDecoder::default()), None)
        }
    };
    if let Some(decoder) = reference {
        let theirs = Reference::new(decoder, &packed, data.len());
        assert!(
            theirs.accepted == Some(packed.len()) && theirs.bytes == *data,
            "liblzma disagrees"
        );
    }
});

/// Now and then, edited copies of `seed`: enough to wrap a window, or to fill a batch.
fn stretched(seed: &[u8], knob: u8) -> Vec<u8> {
    let len = match knob {
        0..224 => return seed.to_vec(),
        224..255 => 12_000,
        255 => 300_000,
    };
    let edited =
        |(index, &byte): (usize, &u8)| byte ^ u8::from(index % (29 + 8 * usize::from(byte)) == 0);
    seed.iter().cycle().take(len).enumerate().map(edited).collect()
}

fn lzma_options(knobs: &mut Knobs) -> (LzmaOptions, Option<Properties>) {
    use MatchFinder::*;
    let level = Level::new(knobs.below(10)).unwrap();
    let mut options = LzmaOptions::new(if knobs.one_in(8) { level.extreme() } else { level })
        .with_dictionary_size(knobs.pick(&[4096, 5000, 1 << 16, 1 << 20]));
    let tuning = knobs.byte();
    if tuning & 1 != 0 {
        let finder = knobs.pick(&[Hc2, Hc3, Hc4, Bt2, Bt3, Bt4]);
        options = options.with_match_finder(finder).with_depth(knobs.below(20));
    }
    if tuning & 2 != 0 {
        options = options.with_mode(knobs.pick(&[Mode::Fast, Mode::Normal, Mode::Extreme]));
    }
    if tuning & 4 != 0 {
        options = options.with_nice_len(knobs.pick(&[2, 3, 4, 5, 8, 17, 32, 64, 272, 273]));
    }
    (options, (tuning & 8 != 0).then(|| knobs.properties()))
}

/// Encodes twice, with one flush in the same place, and decodes. Returns the stream.
fn round_trip<E: Encode>(
    knobs: &mut Knobs,
    data: &[u8],
    new_encoder: impl Fn(Threads) -> Result<E>,
    mut decoder: impl Decode,
) -> Vec<u8> {
    let flush = knobs.pick(&[Flush::None, Flush::None, Flush::Sync, Flush::Block]);
    let (front, back) = data.split_at(data.len() * usize::from(knobs.byte()) / 255);
    let run = |encoder: &mut E, split| {
        [encode_with(encoder, front, split, flush), encode(encoder, back, split)].concat()
    };

    let mut encoder = new_encoder(Threads::ONE).unwrap();
    let packed = run(&mut encoder, Split::Whole);
    match knobs.threads() {
        Threads::ONE => encoder.reset(),
        threads => encoder = new_encoder(threads).unwrap(),
    }
    assert!(
        run(&mut encoder, Split::Random(knobs.byte().into())) == packed,
        "the bytes are not repeatable"
    );
    assert!(decode(&mut decoder, &packed, Split::Whole).unwrap() == data);
    packed
}
