use lzmakit_lzma_core::{Level, LzmaOptions, MatchFinder, Mode, Properties};
use lzmakit_lzma2::{Lzma2Decoder, Lzma2DecoderOptions, Lzma2Encoder};
use lzmakit_stream::{ErrorKind, Flush, Threads};
use lzmakit_testkit::{Rng, Split, data, decode, encode, encode_with, for_seeds, oracle};

const DICTIONARY: u32 = 1 << 18;
const MODES: [Mode; 3] = [Mode::Fast, Mode::Normal, Mode::Extreme];

fn options(mode: Mode) -> LzmaOptions {
    LzmaOptions::new(Level::FASTEST).with_mode(mode)
}

fn pack(options: &LzmaOptions, plain: &[u8]) -> Vec<u8> {
    let stream = encode(&mut Lzma2Encoder::new(options).unwrap(), plain, Split::Whole);
    assert_liblzma_reads(&stream, plain);
    stream
}

#[track_caller]
fn assert_liblzma_reads(stream: &[u8], plain: &[u8]) {
    let mut filters = oracle::Filters::new();
    filters.lzma2(&oracle::options(0, DICTIONARY, [3, 0, 2]));
    assert!(oracle::decode(&filters, stream).as_deref() == Some(plain));
}

#[derive(Debug)]
struct Chunk {
    /// The control byte, without the bits of the size.
    kind: u8,
    unpacked: usize,
    properties: Option<Properties>,
}

fn chunks(mut stream: &[u8]) -> Vec<Chunk> {
    let mut chunks = Vec::new();
    while stream[0] != 0 {
        let size = |at: usize| usize::from(u16::from_be_bytes([stream[at], stream[at + 1]])) + 1;
        let (control, properties) =
            (stream[0], (stream[0] >= 0xC0).then(|| Properties::from_byte(stream[5]).unwrap()));
        let (kind, high, len) = match control {
            1 | 2 => (control, 0, 3 + size(1)),
            _ => (
                control & 0xE0,
                usize::from(control & 0x1F) << 16,
                5 + usize::from(properties.is_some()) + size(3),
            ),
        };
        chunks.push(Chunk { kind, unpacked: high + size(1), properties });
        stream = &stream[len..];
    }
    chunks
}

fn kinds(stream: &[u8]) -> Vec<u8> {
    let mut kinds: Vec<_> = chunks(stream).iter().map(|chunk| chunk.kind).collect();
    kinds.dedup();
    kinds
}

#[test]
fn noise_is_stored_and_the_model_is_reset_after_it() {
    let rng = &mut Rng::new(1);
    let (text, noise) = (data::text(rng, 1 << 16), data::random(rng, 3 << 16));
    for mode in MODES {
        let options = options(mode).with_properties(Properties::DEFAULT);
        assert_eq!(kinds(&pack(&options, &[&text[..], &noise, &text].concat())), [0xE0, 2, 0xA0]);
        assert_eq!(kinds(&pack(&options, &[&noise[..], &text].concat())), [1, 2, 0xC0]);
        assert_eq!(pack(&options, &noise).len(), noise.len() + 3 * 3 + 1);
        // Too short to be recognised, this is parsed and then stored all the same.
        assert_eq!(pack(&options, &noise[..60_000]).len(), 60_000 + 3 + 1);
    }
}

#[test]
fn what_only_looks_like_noise_is_compressed() {
    let rng = &mut Rng::new(2);
    let noise = data::random(rng, 1 << 17);
    let walk = noise.iter().scan(0_u8, |sum, &step| {
        *sum = sum.wrapping_add(step / 4);
        Some(*sum)
    });
    for (plain, percent) in [
        (noise.repeat(2), 51),
        (walk.collect(), 90),
        (noise.iter().map(|byte| byte % 200).collect(), 99),
    ] {
        for mode in [Mode::Fast, Mode::Normal] {
            assert!(
                pack(&options(mode), &plain).len() * 100 < plain.len() * percent,
                "{percent}% in {mode:?}"
            );
        }
    }
}

#[test]
fn chunks_are_filled_to_two_mebibytes() {
    let sizes: Vec<_> = chunks(&pack(&options(Mode::Fast), &vec![0; 5 << 20]))
        .iter()
        .map(|chunk| chunk.unpacked)
        .collect();
    assert!(sizes.len() == 3 && sizes[..2].iter().all(|&size| size > (2 << 20) - 273), "{sizes:?}");
}

#[test]
fn properties_follow_the_data_unless_they_are_fixed() {
    let rng = &mut Rng::new(3);
    let words: Vec<u8> =
        (0..400_000).map(|at| (rng.bits() as u8 & 0xE1) | (at as u8 % 4) << 2).collect();
    let plain = [data::text(rng, 1 << 17), words].concat();
    let used = |stream: &[u8]| {
        chunks(stream).iter().filter_map(|chunk| chunk.properties).collect::<Vec<_>>()
    };
    for mode in [Mode::Fast, Mode::Normal] {
        let (open, fixed) = (
            pack(&options(mode), &plain),
            pack(&options(mode).with_properties(Properties::DEFAULT), &plain),
        );
        assert_eq!(used(&fixed), [Properties::DEFAULT]);
        assert_eq!((used(&open)[0].lp(), used(&open).last().unwrap().lp()), (0, 2));
        assert!(used(&open).iter().all(|properties| properties.lc() + properties.lp() <= 3));
        assert!(open.len() * 100 < fixed.len() * 98, "{} against {}", open.len(), fixed.len());
    }
}

#[test]
fn a_flush_makes_all_input_decodable() {
    for_seeds(40, |rng| {
        let finder = rng.pick(&[
            MatchFinder::Ladder,
            MatchFinder::Ladder,
            MatchFinder::Hc3,
            MatchFinder::Bt4,
        ]);
        let mut encoder =
            Lzma2Encoder::new(&options(rng.pick(&MODES)).with_match_finder(finder)).unwrap();
        let (largest, plain) = (rng.size(3000), data::mixed(rng, 30_000));
        let (mut stream, mut done) = (Vec::new(), 0);
        for _ in 0..10 {
            let len = rng.within(0..=largest);
            let flush = if rng.one_in(5) { Flush::Block } else { Flush::Sync };
            stream.extend(encode_with(
                &mut encoder,
                &plain[done..][..len],
                Split::Random(rng.bits()),
                flush,
            ));
            done += len;
            assert_liblzma_reads(&[&stream[..], &[0]].concat(), &plain[..done]);
        }
    });
}

#[test]
fn a_flush_keeps_the_dictionary_and_a_block_drops_it() {
    let noise = data::random(&mut Rng::new(4), 2000);
    for (flush, expected) in [(Flush::Sync, [1, 0xC0].as_slice()), (Flush::Block, &[1])] {
        let mut encoder = Lzma2Encoder::new(&options(Mode::Normal)).unwrap();
        let mut stream: Vec<u8> = noise
            .chunks(2000)
            .flat_map(|part| encode_with(&mut encoder, part, Split::Whole, flush))
            .collect();
        stream.extend(encode(&mut encoder, &noise, Split::Whole));
        assert_eq!(kinds(&stream), expected);
        assert_liblzma_reads(&stream, &noise.repeat(2));
    }
}

#[test]
fn threads_do_not_change_the_bytes_around_flushes_and_batches() {
    let rng = &mut Rng::new(5);
    // Two threads take 6 MiB at a time, and most of this is quick to parse.
    let mut parts = Vec::new();
    for _ in 0..11 {
        parts.extend([
            data::mixed(rng, 70_000),
            data::periodic(rng, 900, 400_000),
            data::random(rng, 140_000),
        ]);
    }
    let plain = parts.concat();
    for mode in [Mode::Fast, Mode::Normal] {
        let streams = [1, 2, 16].map(|threads| {
            let mut encoder =
                Lzma2Encoder::new(&options(mode).with_threads(Threads::new(threads))).unwrap();
            let mut stream =
                encode_with(&mut encoder, &plain[..300_001], Split::Whole, Flush::Sync);
            stream.extend(encode(&mut encoder, &plain[300_001..], Split::Random(threads as u64)));
            stream
        });
        assert!(streams[0] == streams[1] && streams[0] == streams[2], "{mode:?}");
        assert_liblzma_reads(&streams[0], &plain);
    }
}

#[test]
fn ties_between_matches_do_not_depend_on_when_the_window_slid() {
    // Few words make many matches of one price. One thread slides at every slice, four never do.
    let rng = &mut Rng::new(7);
    let word = |rng: &mut Rng| {
        let letters = (0..rng.within(2..=3)).map(|_| rng.pick(b"etaoinshrdlu"));
        letters.chain(*b" ").collect::<Vec<_>>()
    };
    let words: Vec<_> = (0..40).map(|_| word(rng)).collect();
    let plain: Vec<u8> = (0..340_000).flat_map(|_| rng.pick(&words)).collect();
    let options = LzmaOptions::default().with_dictionary_size(DICTIONARY);
    assert!(pack(&options, &plain) == pack(&options.with_threads(Threads::new(4)), &plain));
}

#[test]
fn a_preset_dictionary_is_not_reset() {
    let preset = data::random(&mut Rng::new(6), 1001);
    let mut encoder =
        Lzma2Encoder::new(&options(Mode::Normal).with_preset_dictionary(&preset[..])).unwrap();
    let stream = encode(&mut encoder, &preset, Split::Whole);
    assert_eq!(kinds(&stream), [0xC0]);
    let options = Lzma2DecoderOptions::new(DICTIONARY).with_preset_dictionary(&preset[..]);
    assert_eq!(
        decode(&mut Lzma2Decoder::new(&options).unwrap(), &stream, Split::Whole).unwrap(),
        preset
    );
}

#[test]
fn more_than_four_literal_bits_are_refused() {
    let options = options(Mode::Fast).with_properties(Properties::new(4, 1, 0).unwrap());
    assert_eq!(Lzma2Encoder::new(&options).unwrap_err().kind(), ErrorKind::InvalidOption);
}

#[test]
fn with_a_block_of_output_each_level_needs_at_most_half_more_than_xz() {
    let xz_mebibytes =
        [[3, 9, 17, 32, 48, 94, 94, 186, 370, 674], [4, 13, 25, 48, 48, 94, 94, 186, 370, 674]];
    for (flag, row) in [0, Level::EXTREME_FLAG].into_iter().zip(xz_mebibytes) {
        for (number, xz) in (0..).zip(row) {
            let level = Level::new(number | flag).unwrap();
            let block = u64::from(3 * level.dictionary_size()).max(1 << 20);
            let need = Lzma2Encoder::memory_usage(&level.into()).unwrap() + block;
            assert!(need <= (xz << 20) * 3 / 2 + (16 << 20), "{} MiB for {level:?}", need >> 20);
        }
    }
}
