use std::io::Cursor;

use lzmakit_lzip::{Index, LzipEncoder, LzipOptions, Member};
use lzmakit_lzma_core::{Level, LzmaOptions, Properties};
use lzmakit_stream::{Encode, ErrorKind, Flush, Threads};
use lzmakit_testkit::{Rng, Split, data, encode_with, for_seeds};

use crate::{encode, fastest, liblzma_decode};

fn listed<T>(file: &[u8], field: fn(&Member) -> T) -> Vec<T> {
    Index::read(&mut Cursor::new(file)).unwrap().members().iter().map(field).collect()
}

#[test]
fn liblzma_reads_the_same_bytes_from_any_threads_and_writes() {
    for_seeds(12, |rng| {
        let len = rng.pick(&[0, 1, 5000, 60_000]);
        let plain = data::mixed(rng, len);
        let level = Level::new(rng.pick(&[0, 3, 6])).unwrap();
        let lzma = LzmaOptions::new(level).with_dictionary_size(rng.pick(&[4096, 5000, 1 << 16]));
        let member_size = rng.pick(&[2500, 20_000, u64::MAX]);
        let file = encode(&LzipOptions::new(lzma.clone()).with_member_size(member_size), &plain);
        assert_eq!(liblzma_decode(&file), plain);
        let threaded = LzipOptions::new(lzma).with_threads(Threads::new(3));
        let mut encoder = LzipEncoder::new(&threaded.with_member_size(member_size)).unwrap();
        for split in [Split::Random(rng.bits()), Split::Bytes] {
            assert_eq!(lzmakit_testkit::encode(&mut encoder, &plain, split), file);
            encoder.reset();
        }
    });
}

#[test]
fn members_are_cut_at_their_size_and_none_is_empty() {
    let sizes = |options: LzipOptions, len| {
        listed(&encode(&options, &vec![0; len]), Member::uncompressed_size)
    };
    assert_eq!(sizes(fastest(), 0), [0]);
    assert_eq!(sizes(fastest().with_member_size(100), 200), [100, 100]);
    assert_eq!(sizes(fastest(), (1 << 20) + 1), [1 << 20, 1]);
    assert_eq!(sizes(fastest().with_single_member(), (1 << 20) + 1), [(1 << 20) + 1]);
}

#[test]
fn a_flush_after_every_byte_makes_it_readable() {
    let (mut encoder, mut file) = (LzipEncoder::new(&fastest()).unwrap(), Vec::new());
    for len in 1..=5 {
        file.extend(encode_with(&mut encoder, &b"hello"[len - 1..len], Split::Whole, Flush::Sync));
        file.extend(encode_with(&mut encoder, &[], Split::Whole, Flush::Block));
        assert_eq!(liblzma_decode(&file), b"hello"[..len]);
    }
    assert_eq!(encode_with(&mut encoder, &[], Split::Whole, Flush::Finish), b"");
    assert_eq!(listed(&file, Member::uncompressed_size), [1; 5]);
}

#[test]
fn a_header_names_no_more_dictionary_than_its_member_needs() {
    let options = LzipOptions::new(LzmaOptions::new(Level::FASTEST).with_dictionary_size(40_000));
    for (len, dictionary) in [(10, 4096), (4097, 4608), (20_480, 20_480), (90_000, 40_960)] {
        let plain = data::periodic(&mut Rng::new(1), len / 2 - 1, len);
        let file = encode(&options, &plain);
        assert_eq!(listed(&file, Member::dictionary_size), [dictionary]);
        assert_eq!(liblzma_decode(&file), plain);
    }
}

#[test]
fn what_the_format_cannot_express_is_refused() {
    let lzma = LzmaOptions::default;
    let refused = [
        fastest().with_member_size(0),
        lzma().with_dictionary_size((512 << 20) + 1).into(),
        lzma().with_properties(Properties::new(0, 0, 0).unwrap()).into(),
        lzma().with_preset_dictionary(&b"words"[..]).into(),
    ];
    for options in refused {
        assert_eq!(LzipEncoder::new(&options).unwrap_err().kind(), ErrorKind::InvalidOption);
    }
}

#[test]
fn a_memory_limit_costs_threads_before_it_fails() {
    let lzma = LzmaOptions::default().with_threads(Threads::new(8));
    let one = LzipEncoder::memory_usage(&LzipOptions::default()).unwrap();
    let limited = LzipOptions::new(lzma.clone()).with_memory_limit(one);
    assert_eq!(LzipEncoder::memory_usage(&limited), Ok(one));
    let kind = LzipEncoder::new(&lzma.with_memory_limit(one - 1).into()).unwrap_err().kind();
    assert_eq!(kind, ErrorKind::MemoryLimit { need: one, limit: one - 1 });
}
