use lzmakit_lzma_core::{
    EndMarker, Ending, Level, LzmaOptions, MatchFinder, Mode, Properties, RawDecoder,
    RawDecoderOptions, RawEncoder, encode_to_fit,
};
use lzmakit_stream::{Encode, ErrorKind, Flush, Status, Threads};
use lzmakit_testkit::{Rng, Split, data, decode, encode, encode_with, for_seeds, oracle};

const FINDERS: [MatchFinder; 7] = [
    MatchFinder::Ladder,
    MatchFinder::Hc2,
    MatchFinder::Hc3,
    MatchFinder::Hc4,
    MatchFinder::Bt2,
    MatchFinder::Bt3,
    MatchFinder::Bt4,
];
const MODES: [Mode; 3] = [Mode::Fast, Mode::Normal, Mode::Extreme];

fn level(number: u32) -> LzmaOptions {
    LzmaOptions::new(Level::new(number).unwrap())
}

fn any_options(rng: &mut Rng) -> LzmaOptions {
    let mut options =
        level(rng.within(0..=9) as u32).with_dictionary_size(4095 + rng.size(1 << 20) as u32);
    if rng.one_in(2) {
        options = options.with_mode(rng.pick(&MODES));
    }
    if rng.one_in(2) {
        options = options.with_match_finder(rng.pick(&FINDERS)).with_depth(rng.size(40) as u32 - 1);
    }
    if rng.one_in(2) {
        options = options.with_nice_len(1 + rng.size(272) as u32);
    }
    options
}

fn pack(
    options: &LzmaOptions,
    ending: Ending,
    plain: &[u8],
    split: Split,
) -> (Vec<u8>, Properties) {
    let mut encoder = RawEncoder::new(options, ending).unwrap();
    (encode(&mut encoder, plain, split), encoder.properties().unwrap())
}

#[track_caller]
fn assert_decodes(options: RawDecoderOptions, stream: &[u8], plain: &[u8]) {
    let decoded = decode(&mut RawDecoder::new(&options).unwrap(), stream, Split::Whole);
    assert_eq!(decoded.read, stream.len());
    assert!(decoded.unwrap() == plain);
}

fn filters(level: u32, dictionary_size: u32, properties: Properties) -> oracle::Filters {
    let mut filters = oracle::Filters::new();
    filters.lzma1(&oracle::options(
        level,
        dictionary_size,
        [properties.lc(), properties.lp(), properties.pb()],
    ));
    filters
}

#[test]
fn liblzma_reads_every_parser_with_every_finder() {
    for_seeds(150, |rng| {
        let (options, len) = (any_options(rng), rng.size(60_000) - 1);
        let plain = data::mixed(rng, len);
        let (stream, properties) = pack(&options, Ending::Marker, &plain, Split::Random(1));
        // Ours refuses a distance beyond the dictionary exactly; liblzma rounds the size up.
        assert_decodes(
            RawDecoderOptions::new(properties, options.dictionary_size()),
            &stream,
            &plain,
        );
        assert!(
            oracle::decode(&filters(0, options.dictionary_size(), properties), &stream)
                == Some(plain)
        );
    });
}

#[test]
fn every_legal_set_of_properties_works_with_either_ending() {
    let mut rng = Rng::new(1);
    for byte in 0..=224 {
        let properties = Properties::from_byte(byte).unwrap();
        let (plain, ending) =
            (data::mixed(&mut rng, 1500), rng.pick(&[Ending::Marker, Ending::NoMarker]));
        let (stream, used) = pack(
            &level(0).with_mode(rng.pick(&MODES)).with_properties(properties),
            ending,
            &plain,
            Split::Whole,
        );
        assert_eq!(used, properties);
        let rule =
            if ending == Ending::Marker { EndMarker::Required } else { EndMarker::Forbidden };
        assert_decodes(
            RawDecoderOptions::new(properties, 4096).with_size(1500).with_end_marker(rule),
            &stream,
            &plain,
        );
    }
}

#[test]
fn neither_threads_nor_write_sizes_nor_flushes_nor_reuse_change_the_bytes() {
    let rng = &mut Rng::new(2);
    let plain =
        [data::mixed(rng, 500_000), data::random(rng, 140_000), data::text(rng, 130_001)].concat();
    for mode in MODES {
        let options = level(0).with_mode(mode).with_dictionary_size(70_000);
        let (expected, properties) = pack(&options, Ending::Marker, &plain, Split::Whole);
        assert_decodes(RawDecoderOptions::new(properties, 70_000), &expected, &plain);

        let mut encoder =
            RawEncoder::new(&options.with_threads(Threads::new(5)), Ending::Marker).unwrap();
        encode(&mut encoder, &data::records(rng, 50_000), Split::Whole);
        encoder.reset();
        let mut stream = encode_with(&mut encoder, &plain[..1234], Split::Bytes, Flush::Sync);
        stream.extend(encode(&mut encoder, &plain[1234..], Split::Random(3)));
        assert!(stream == expected, "{mode:?}");
    }
}

#[test]
fn long_runs_and_short_periods_shrink_a_thousandfold() {
    for (period, mode) in [1, 2, 3, 7, 31, 300].into_iter().zip(MODES.into_iter().cycle()) {
        let plain = data::periodic(&mut Rng::new(4), period, 700_000);
        let (stream, properties) =
            pack(&level(0).with_mode(mode), Ending::Marker, &plain, Split::Whole);
        assert!(stream.len() < 700, "{} bytes for period {period}", stream.len());
        assert_decodes(RawDecoderOptions::new(properties, 4096), &stream, &plain);
    }
}

#[test]
fn the_strongest_parser_is_no_worse_on_edited_copies() {
    let rng = &mut Rng::new(5);
    let (mut copy, mut plain) = (data::text(rng, 40_000), Vec::new());
    for _ in 0..40 {
        for _ in 0..4 {
            copy[rng.within(0..=39_999)] = rng.bits() as u8;
        }
        plain.extend(&copy);
    }
    let [normal, extreme] = [Mode::Normal, Mode::Extreme]
        .map(|mode| pack(&level(6).with_mode(mode), Ending::Marker, &plain, Split::Whole).0.len());
    assert!(extreme <= normal, "{extreme} against {normal}");
}

#[test]
fn each_parser_is_as_small_as_liblzma_and_smaller_than_the_one_before() {
    let rng = &mut Rng::new(5);
    let plain =
        [data::text(rng, 150_000), data::records(rng, 50_000), data::records(rng, 50_000)].concat();
    let sizes = [1, 6, 6 | Level::EXTREME_FLAG].map(|preset| {
        let ours = pack(&level(preset), Ending::Marker, &plain, Split::Whole).0.len();
        let theirs = oracle::encode(&filters(preset, 1 << 20, Properties::DEFAULT), &plain).len();
        assert!(ours * 100 <= theirs * 101, "{ours} bytes against {theirs} at {preset:#x}");
        ours
    });
    assert!(sizes.is_sorted_by(|larger, smaller| larger > smaller), "{sizes:?}");
}

#[test]
fn only_the_strongest_parse_departs_from_the_usual_properties() {
    // In each word, every byte has its own few values.
    let mut rng = Rng::new(6);
    let plain: Vec<u8> =
        (0..80_000).map(|at| (rng.bits() as u8 & 0xE1) | (at as u8 % 4) << 2).collect();
    assert_eq!(pack(&level(9), Ending::Marker, &plain, Split::Whole).1, Properties::DEFAULT);
    assert_eq!(pack(&Level::SMALLEST.into(), Ending::Marker, &plain, Split::Whole).1.lp(), 2);
}

#[test]
fn a_preset_dictionary_is_matched_against() {
    for_seeds(30, |rng| {
        let len = 600 + rng.size(9000);
        let preset = data::random(rng, len);
        let plain = [&preset[len - 600..], &data::text(rng, 50)].concat();
        let options =
            any_options(rng).with_dictionary_size(4096).with_preset_dictionary(&preset[..]);
        let (stream, properties) = pack(&options, Ending::Marker, &plain, Split::Whole);
        assert!(stream.len() < 200, "{} bytes", stream.len());
        assert_decodes(
            RawDecoderOptions::new(properties, 4096).with_preset_dictionary(preset),
            &stream,
            &plain,
        );
    });
}

#[test]
fn as_much_as_fits_is_encoded() {
    for_seeds(60, |rng| {
        let (options, len, room) = (any_options(rng), rng.size(40_000) - 1, 4 + rng.size(6000));
        let (plain, mut output) = (data::mixed(rng, len), vec![0; room]);
        let fitted = encode_to_fit(&options, &plain, &mut output).unwrap();
        assert!(fitted.read == len || fitted.written + 12 > room, "{fitted:?} in {room}");
        let decoder = RawDecoderOptions::new(fitted.properties, options.dictionary_size())
            .with_size(fitted.read as u64);
        assert_decodes(decoder, &output[..fitted.written], &plain[..fitted.read]);
    });
    let noise = data::random(&mut Rng::new(7), 300_000);
    let mut output = vec![0; 100_000];
    let fitted = encode_to_fit(&level(1), &noise, &mut output).unwrap();
    assert_decodes(
        RawDecoderOptions::new(fitted.properties, 4096).with_size(fitted.read as u64),
        &output[..fitted.written],
        &noise[..fitted.read],
    );
    assert_eq!(
        encode_to_fit(&level(1), b"", &mut [0; 4]).unwrap_err().kind(),
        ErrorKind::OutputLimit { limit: 4 }
    );
}

#[test]
fn the_largest_dictionary_costs_nothing_for_a_small_input() {
    let plain = data::text(&mut Rng::new(8), 5000);
    for finder in [MatchFinder::Ladder, MatchFinder::Bt4] {
        let options = level(9)
            .with_dictionary_size(LzmaOptions::MAX_DICTIONARY_SIZE)
            .with_match_finder(finder);
        let (stream, properties) = pack(&options, Ending::Marker, &plain, Split::Whole);
        assert_decodes(RawDecoderOptions::new(properties, u32::MAX), &stream, &plain);
    }
}

#[test]
fn a_memory_limit_takes_threads_away_before_it_refuses() {
    let need = |options: &LzmaOptions| RawEncoder::memory_usage(options).unwrap();
    let (one, many) = (need(&level(6)), level(6).with_threads(Threads::new(8)));
    let two = need(&level(6).with_threads(Threads::new(2)));
    assert!(one < two && two < need(&many));
    assert_eq!(need(&many.clone().with_memory_limit(two)), two);
    assert!(RawEncoder::new(&many.clone().with_memory_limit(one), Ending::Marker).is_ok());
    let refusal = RawEncoder::new(&many.with_memory_limit(one - 1), Ending::Marker).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::MemoryLimit { need: one, limit: one - 1 });
}

#[test]
fn bad_options_and_late_input_are_errors() {
    let bad = [
        level(6).with_dictionary_size(4095),
        level(6).with_dictionary_size(u32::MAX),
        level(6).with_nice_len(1),
        level(6).with_nice_len(274),
    ];
    for options in bad {
        assert_eq!(
            RawEncoder::new(&options, Ending::Marker).unwrap_err().kind(),
            ErrorKind::InvalidOption
        );
    }
    assert!(Level::new(10).is_err() && Properties::new(9, 0, 0).is_err());

    let mut encoder = RawEncoder::new(&level(0), Ending::Marker).unwrap();
    encode(&mut encoder, b"all", Split::Whole);
    assert_eq!(encoder.encode(b"", &mut [], Flush::Finish).status, Ok(Status::Done));
    for input in [&b"more"[..], b""] {
        assert_eq!(
            encoder.encode(input, &mut [0; 99], Flush::Finish).status.unwrap_err().kind(),
            ErrorKind::InvalidOption
        );
    }
}
