use lzmakit_stream::{Decode, ErrorKind, Input, Limits, Status};
use lzmakit_testkit::{self as kit, Rng, Split, data, for_seeds};
use lzmakit_xz::{Architecture, BlockHeader, Check, Filter, XzDecoder, XzDecoderOptions};

use crate::craft::{Crafted, LZMA2, integer};
use crate::reference::*;

fn hello() -> Crafted {
    Crafted::new(b"hello")
}

#[test]
fn any_file_decodes_however_it_is_split() {
    for_seeds(60, |rng| {
        let (file, data) = any_file(rng, 6000);
        for split in [Split::Whole, Split::Bytes, Split::Random(rng.bits())] {
            let decoded = decode_with(&XzDecoderOptions::new(), &file, split);
            assert_eq!(decoded.read, file.len());
            assert!(decoded.unwrap() == data);
        }
    });
}

#[test]
fn every_filter_decodes() {
    let data = data::random(&mut Rng::new(1), 40_000);
    for architecture in Architecture::ALL {
        let filters = [Filter::Branch { architecture, start_offset: 4096 }];
        assert!(decode(&their_stream([&data[..]], &filters, Check::Crc64)).unwrap() == data);
    }
}

#[test]
fn headers_may_have_sizes_and_padding() {
    for fields in [&[0x40, 9][..], &[0x80, 5], &[0xC0, 9, 5]] {
        assert_both_decode(&hello().with_fields(&[fields, LZMA2]).build(), b"hello");
    }
    assert_both_decode(&hello().with_fields(&[&[0], LZMA2, &[0; 1015]]).build(), b"hello");
    assert_both_decode(&Crafted::new(b"").with_fields(&[&[1, 0x04, 0], LZMA2]).build(), b"");
}

#[test]
fn what_a_later_version_might_write_is_unsupported() {
    let with_fields = |fields| hello().with_fields(fields);
    let novelties = [
        Crafted { flags: [1, 1], ..hello() },
        Crafted { flags: [0, 0x11], ..hello() },
        with_fields(&[&[0x04], LZMA2]),
        with_fields(&[&[0x20], LZMA2]),
        with_fields(&[&[0], LZMA2, &[0, 1]]),
        with_fields(&[&[0, 0x21, 1, 41]]),
        with_fields(&[&[0, 0x21, 2, 0, 0]]),
        with_fields(&[&[0, 0x03, 1, 0]]),
        with_fields(&[&[1], LZMA2, LZMA2]),
        with_fields(&[&[1, 0x0C, 0], LZMA2]),
        with_fields(&[&[1, 0x84, 0x02, 0], LZMA2]),
        with_fields(&[&[1, 0x03, 0], LZMA2]),
        with_fields(&[&[1, 0x04, 5, 0, 0, 0, 0, 0], LZMA2]),
        with_fields(&[&[1, 0x07, 4, 2, 0, 0, 0], LZMA2]),
    ];
    for novelty in novelties {
        let mut file = novelty.build();
        assert_eq!(failure(&file), ErrorKind::Unsupported, "{novelty:?}");
        assert!(!their_verdict(&file).1);
        // With a wrong CRC32 the same bytes are just damage.
        let crc_at = if novelty.flags == [0, 1] { 12 + usize::from(file[12]) * 4 } else { 8 };
        file[crc_at] ^= 1;
        assert_eq!(failure(&file), ErrorKind::Corrupt, "{novelty:?}");
    }
}

#[test]
fn broken_rules_are_corrupt() {
    let with_fields = |fields| hello().with_fields(fields);
    let unpadded = hello().unpadded_size();
    let broken = [
        with_fields(&[&[0x40, 0], LZMA2]),
        with_fields(&[&[0x40, 8], LZMA2]),
        with_fields(&[&[0x40, 10], LZMA2]),
        with_fields(&[&[0x80, 4], LZMA2]),
        with_fields(&[&[0x80, 6], LZMA2]),
        with_fields(&[&[0x80, 0x85, 0], LZMA2]),
        with_fields(&[&[0x80], &[0x80; 9], &[1], LZMA2]),
        with_fields(&[&[0, 0x21, 1]]),
        Crafted { lzma2: vec![1, 0xFF, 0xFF, 0], ..with_fields(&[&[0x40, 4], LZMA2]) },
        hello().with_index(&[0]),
        hello().with_index(&[2, unpadded, 5, unpadded, 5]),
        hello().with_index(&[1, unpadded + 1, 5]),
        hello().with_index(&[1, unpadded, 6]),
        hello().with_index(&[1, 5, unpadded]),
        hello().with_index(&[1, unpadded, 5 + (1 << 32)]),
    ];
    for crafted in broken {
        assert_eq!(failure(&crafted.build()), ErrorKind::Corrupt, "{crafted:?}");
        assert!(!their_verdict(&crafted.build()).1);
    }
}

#[test]
fn an_unknown_check_decodes_and_is_reported() {
    for id in (0..16).filter(|id| !CHECKS.iter().any(|check| check.id() == *id)) {
        let check = Check::Unknown(id);
        let unknown = Crafted { flags: [0, id], check: vec![7; check.size()], ..hello() }.build();
        let file = [unknown, hello().build()].concat();
        assert_both_decode(&file, b"hellohello");
        for threads in [1, 2] {
            let mut decoder = XzDecoder::new(&on_threads(threads)).unwrap();
            kit::decode(&mut decoder, &file, Split::Whole).unwrap();
            assert_eq!(
                (decoder.unverified_check(), decoder.check()),
                (Some(check), Some(Check::Crc32))
            );
            decoder.reset();
            assert_eq!((decoder.unverified_check(), decoder.check()), (None, None));
        }
    }
}

#[test]
fn a_wrong_check_is_found_unless_ignored() {
    for check in &CHECKS[1..] {
        let good = their_stream([&b"hello"[..]], &[], *check);
        let check_end = good.len() - 12 - 8;
        for at in check_end - check.size()..check_end {
            let mut file = good.clone();
            file[at] ^= 0x10;
            assert_eq!(
                (decode(&file).bytes, failure(&file)),
                (b"hello".to_vec(), ErrorKind::CheckMismatch)
            );
            let ignoring = XzDecoderOptions::new().with_ignored_check();
            assert_eq!(decode_with(&ignoring, &file, Split::Whole).unwrap(), b"hello");
        }
    }
}

#[test]
fn padding_comes_in_fours_and_an_empty_stream_may_come_last() {
    let (stream, empty) = (hello().build(), their_stream([], &[], Check::Crc64));
    for zeros in 0..10 {
        for last in [&[][..], &empty] {
            let file = [&stream, &vec![0; zeros], last].concat();
            match zeros % 4 {
                0 => assert_both_decode(&file, b"hello"),
                _ => assert_eq!(failure(&file), ErrorKind::Corrupt),
            }
        }
    }
    assert_eq!(failure(&[&[0; 4], &stream[..]].concat()), ErrorKind::NotThisFormat);
    assert_eq!(failure(b"abc"), ErrorKind::NotThisFormat);
}

#[test]
fn foreign_data_is_its_own_error_or_left_unread() {
    let stream = hello().build();
    for tail in [&b"070701"[..], b"\0\0\0\0x", b"\0x", &stream] {
        let file = [&stream, tail].concat();
        if tail != stream {
            let decoded = decode(&file);
            let error = decoded.result.unwrap_err();
            assert_eq!(
                (error.kind(), &decoded.bytes[..]),
                (ErrorKind::TrailingData, &b"hello"[..])
            );
            assert_eq!(
                file[stream.len()..].iter().position(|&byte| byte != 0),
                Some(error.offset() as usize - stream.len())
            );
        }
        for split in [Split::Whole, Split::Bytes] {
            let decoded = decode_with(&XzDecoderOptions::new().with_single_stream(), &file, split);
            assert_eq!((decoded.read, decoded.unwrap()), (stream.len(), b"hello".to_vec()));
        }
    }
}

#[test]
fn a_stream_that_ends_at_the_edge_of_a_buffer_is_not_the_end() {
    let (stream, mut decoder, mut output) = (hello().build(), XzDecoder::default(), [0; 5]);
    for _ in 0..2 {
        let step = decoder.decode(&stream, &mut output, Input::Continues);
        assert_eq!((step.written, step.status), (5, Ok(Status::NeedsInput)));
    }
    assert_eq!(decoder.decode(&[], &mut output, Input::Ends).status, Ok(Status::Done));
}

#[test]
fn a_great_many_empty_streams_decode() {
    let file = their_stream([], &[], Check::Crc32).repeat(100_000);
    assert_eq!(decode(&file).unwrap(), b"");
}

#[test]
fn a_huge_dictionary_is_needed_only_as_far_as_the_data_may_go() {
    let limited = XzDecoderOptions::new().with_limits(Limits::NONE.with_memory(1 << 20));
    let sizeless = hello().with_fields(&[&[0, 0x21, 1, 40]]).build();
    assert_eq!(decode(&sizeless).unwrap(), b"hello");
    let need = BlockHeader::first(&sizeless).unwrap().unwrap().memory_needed();
    let refusal = decode_with(&limited, &sizeless, Split::Whole).result.unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::MemoryLimit { need, limit: 1 << 20 });

    let sized = hello().with_fields(&[&[0x80, 5, 0x21, 1, 40]]).build();
    assert_eq!(decode_with(&limited, &sized, Split::Whole).unwrap(), b"hello");
    let boasting = hello().with_fields(&[&[0x80], &integer(1 << 62), &[0x21, 1, 40]]).build();
    assert_eq!(failure(&boasting), ErrorKind::Corrupt);
}

#[test]
fn the_stated_need_is_the_lowest_limit() {
    let file = their_stream([&b"hello"[..]], &[], Check::Crc32);
    let need = BlockHeader::first(&file).unwrap().unwrap().memory_needed();
    for (limit, fits) in [(need, true), (need - 1, false)] {
        let options = XzDecoderOptions::new().with_limits(Limits::NONE.with_memory(limit));
        assert_eq!(decode_with(&options, &file, Split::Whole).result.is_ok(), fits);
    }
}

#[test]
fn the_output_limit_is_exact() {
    for_seeds(20, |rng| {
        let (file, data) = any_file(rng, 3000);
        for limit in [data.len(), data.len().saturating_sub(1), data.len() / 2] {
            let options =
                XzDecoderOptions::new().with_limits(Limits::NONE.with_output(limit as u64));
            let decoded = decode_with(&options, &file, Split::Random(rng.bits()));
            assert!(decoded.bytes == data[..limit]);
            let refusal =
                (limit < data.len()).then_some(ErrorKind::OutputLimit { limit: limit as u64 });
            assert_eq!(decoded.result.err().map(|error| error.kind()), refusal);
        }
    });
}

#[test]
fn filters_stop_at_an_output_limit_however_it_is_split() {
    for_seeds(150, |rng| {
        let architecture = rng.pick(&Architecture::ALL);
        let data = kit::machine_code(rng, architecture, 1500);
        let filters = any_filters(rng).into_iter().take(2).chain([architecture.into()]);
        let file = encode(&filters.fold(quick(), |all, filter| all.with_filter(filter)), &data);
        let limit = rng.within(0..=1499);
        let options = XzDecoderOptions::new().with_limits(Limits::NONE.with_output(limit as u64));
        let refusal =
            lzmakit_stream::Error::new(ErrorKind::OutputLimit { limit: limit as u64 }, "");
        for split in [Split::Whole, Split::Bytes, Split::Random(rng.bits())] {
            let decoded = decode_with(&options, &file, split);
            assert_eq!(decoded.result, Err(refusal));
            assert!(decoded.bytes == data[..limit]);
        }
    });
}

#[test]
fn errors_repeat_until_a_reset() {
    let (mut decoder, file) = (XzDecoder::default(), hello().build());
    let error = kit::decode(&mut decoder, &file[..30], Split::Whole).result.unwrap_err();
    let again = decoder.decode(&file[30..], &mut [0; 9], Input::Ends);
    assert_eq!((again.read, again.written, again.status), (0, 0, Err(error)));
    decoder.reset();
    assert_eq!(kit::decode(&mut decoder, &file, Split::Whole).unwrap(), b"hello");
}
