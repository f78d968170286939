use lzmakit_lzma_alone::{AloneOptions, Header, LzmaDecoderOptions, LzmaEncoder};
use lzmakit_lzma_core::{Level, LzmaOptions, Properties};
use lzmakit_stream::{Encode, ErrorKind, Flush};
use lzmakit_testkit::{Rng, Split, data, encode_with, for_seeds};

use crate::{decode, encode, fastest, liblzma_decode, liblzma_encode};

const FILE: LzmaDecoderOptions = LzmaDecoderOptions::new();

#[test]
fn each_valid_ending_is_written_and_read() {
    for_seeds(12, |rng| {
        let len = rng.pick(&[0, 1, 300, 20_000]);
        let plain = data::mixed(rng, len);
        let unknown = AloneOptions::from(Level::new(rng.within(0..=6) as u32).unwrap());
        let known = unknown.clone().with_size(len as u64);
        let files = [&unknown, &known, &known.clone().with_end_marker()].map(|options| {
            let file = encode(options, &plain);
            assert_eq!(Header::parse(&file).unwrap().size(), options.size());
            assert_eq!(liblzma_decode(&file), plain);
            assert_eq!(decode(&FILE, &file).unwrap(), plain);
            file
        });
        assert!(files[1].len() < files[2].len(), "the marker is left out unless asked for");
    });
}

#[test]
fn liblzmas_files_are_read_with_and_without_a_size() {
    for_seeds(8, |rng| {
        let len = rng.size(30_000) - 1;
        let plain = data::mixed(rng, len);
        let mut file = liblzma_encode(&plain);
        assert_eq!(decode(&FILE, &file).unwrap(), plain);
        file[5..13].copy_from_slice(&(len as u64).to_le_bytes());
        assert_eq!(decode(&FILE, &file).unwrap(), plain);
    });
}

#[test]
fn a_wrong_size_or_a_missing_marker_is_an_error() {
    let plain = b"abcabcabcabcabcabc";
    let (marked, unmarked) = (liblzma_encode(plain), encode(&fastest().with_size(18), plain));
    let cases =
        [(&marked, 0), (&marked, 17), (&marked, 19), (&unmarked, 17), (&unmarked, u64::MAX)];
    for (file, size) in cases {
        let file = [&file[..5], &size.to_le_bytes(), &file[13..]].concat();
        assert!(decode(&FILE, &file).result.is_err(), "size {size}");
    }
}

#[test]
fn every_kind_of_properties_survives() {
    let plain = data::mixed(&mut Rng::new(1), 5000);
    for (lc, lp, pb) in [(0, 0, 0), (4, 0, 4), (0, 4, 1), (8, 0, 2), (8, 4, 4)] {
        let properties = Properties::new(lc, lp, pb).unwrap();
        let lzma = LzmaOptions::new(Level::FASTEST).with_properties(properties);
        let file = encode(&lzma.into(), &plain);
        assert_eq!(Header::parse(&file).unwrap().properties(), properties);
        assert_eq!(decode(&FILE, &file).unwrap(), plain);
        if properties.fits_lzma2() {
            assert_eq!(liblzma_decode(&file), plain);
        }
    }
}

#[test]
fn zero_tiny_odd_and_huge_dictionaries_are_read() {
    let plain = data::text(&mut Rng::new(2), 4000);
    let mut file = liblzma_encode(&plain);
    for size in [0, 1, 4097, 0x7F7F_7F7F, u32::MAX] {
        file[1..5].copy_from_slice(&size.to_le_bytes());
        assert!(Header::parse(&file).unwrap().is_plausible());
        assert_eq!(decode(&FILE, &file).unwrap(), plain, "dictionary {size}");
    }
}

#[test]
fn the_header_names_a_round_dictionary_no_larger_than_needed() {
    let written = |dictionary, size: Option<u64>| {
        let options = AloneOptions::new(LzmaOptions::default().with_dictionary_size(dictionary));
        let options = size.map_or(options.clone(), |size| options.with_size(size));
        let file = encode(&options, &vec![0; size.unwrap_or(0) as usize]);
        Header::parse(&file).unwrap().dictionary_size()
    };
    assert_eq!([4096, 4097, 6144, 6145].map(|size| written(size, None)), [4096, 6144, 6144, 8192]);
    assert_eq!([0, 9000].map(|size| written(1 << 20, Some(size))), [4096, 12288]);
}

#[test]
fn ordinary_files_are_not_plausible() {
    for start in [&[0; 13][..], b"Hello, world!", b"\x7FELF\x02\x01\x01\0\0\0\0\0\0"] {
        assert!(!Header::parse(start).unwrap().is_plausible(), "{start:?}");
    }
    assert_eq!(Header::parse(&[225; 13]).unwrap_err().kind(), ErrorKind::NotThisFormat);
}

#[test]
fn trailing_data_is_refused_or_left_exactly() {
    let plain = data::text(&mut Rng::new(3), 2000);
    for options in
        [fastest(), fastest().with_size(2000), fastest().with_size(2000).with_end_marker()]
    {
        let stream = encode(&options, &plain);
        let image = [&stream[..], &[0; 40]].concat();
        let refused = decode(&FILE, &image);
        let error = refused.result.unwrap_err();
        assert_eq!((error.kind(), error.offset()), (ErrorKind::TrailingData, stream.len() as u64));
        assert_eq!(refused.bytes, plain);
        let carved = decode(&FILE.with_single_stream(), &image);
        assert_eq!((carved.read, carved.unwrap()), (stream.len(), plain.clone()));
    }
}

#[test]
fn writes_flushes_and_resets_do_not_change_the_bytes() {
    let plain = data::mixed(&mut Rng::new(4), 6000);
    let (expected, mut encoder) =
        (encode(&fastest(), &plain), LzmaEncoder::new(&fastest()).unwrap());
    for split in [Split::Bytes, Split::Random(1)] {
        assert_eq!(lzmakit_testkit::encode(&mut encoder, &plain, split), expected);
        encoder.reset();
        let mut file = encode_with(&mut encoder, &plain[..100], split, Flush::Sync);
        file.extend(encode_with(&mut encoder, &plain[100..], split, Flush::Block));
        file.extend(encode_with(&mut encoder, &[], split, Flush::Finish));
        assert_eq!(file, expected);
        encoder.reset();
    }
}

#[test]
fn a_broken_promise_of_size_is_an_error_that_repeats() {
    for input in [&b"ab"[..], b"abcd"] {
        let mut encoder = LzmaEncoder::new(&fastest().with_size(3)).unwrap();
        for input in [input, b"abc"] {
            let step = encoder.encode(input, &mut [0; 100], Flush::Finish);
            assert_eq!(step.status.unwrap_err().kind(), ErrorKind::InvalidOption);
        }
    }
}

#[test]
fn the_first_byte_is_the_usual_one_unless_other_properties_are_asked_for() {
    // A counter is smaller under other properties, which the extreme parser would find.
    let file = encode(&Level::FASTEST.extreme().into(), &data::counter(60_000));
    assert_eq!(file[0], 0x5D);
}
