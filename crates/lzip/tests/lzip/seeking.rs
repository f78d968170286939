use std::io::{self, Cursor, Read, Seek, SeekFrom};

use lzmakit_checks::Crc32;
use lzmakit_lzip::{Index, SeekDecoder};
use lzmakit_stream::{Error, ErrorKind, Limits};
use lzmakit_testkit::{Rng, data, for_seeds};

use crate::{DEFAULT, encode, fastest, member};

fn kind<T: std::fmt::Debug>(result: io::Result<T>) -> ErrorKind {
    Error::from_io(&result.unwrap_err()).unwrap().kind()
}

fn read_all(file: &[u8]) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    SeekDecoder::new(Cursor::new(file))?.read_to_end(&mut bytes).map(|_| bytes)
}

#[test]
fn the_index_describes_members_and_trailing_data() {
    let members = [member(1, b"hello, "), member(1, b""), member(1, b"world")];
    for trailing in [vec![], vec![0; 10_000], data::random(&mut Rng::new(1), 4090)] {
        let file = [members.concat(), trailing.clone()].concat();
        let index = Index::read(&mut Cursor::new(&file)).unwrap();
        assert_eq!((index.uncompressed_size(), index.trailing_size()), (12, trailing.len() as u64));
        let last = index.member_at(7).unwrap();
        assert_eq!(
            (index.members().len(), last, index.member_at(12)),
            (3, &index.members()[2], None)
        );
        assert_eq!(file[last.range().start as usize..last.range().end as usize], members[2]);
        assert_eq!((last.crc32(), last.dictionary_size()), (Crc32::of(b"world"), 256 << 10));
    }
}

#[test]
fn seeking_agrees_with_the_plain_data() {
    for_seeds(6, |rng| {
        let plain = data::mixed(rng, 200_000);
        let file = encode(&fastest().with_member_size(rng.pick(&[999, 150_000])), &plain);
        let reader = SeekDecoder::new(Cursor::new(file)).unwrap();
        let mut reader = reader.with_cache_size(rng.pick(&[0, 5000, 1 << 20]));
        for _ in 0..25 {
            let (start, len, mut bytes) = (rng.within(0..=plain.len()), rng.size(9000), Vec::new());
            reader.seek(SeekFrom::Start(start as u64)).unwrap();
            reader.by_ref().take(len as u64).read_to_end(&mut bytes).unwrap();
            assert_eq!(bytes, plain[start..plain.len().min(start + len)]);
        }
    });
}

#[test]
fn only_the_member_that_is_read_is_decoded() {
    let mut file = [member(1, b"hello, "), member(1, b"world")].concat();
    file[10] ^= 1;
    let mut reader = SeekDecoder::new(Cursor::new(file)).unwrap();
    assert!(reader.read(&mut [0]).is_err());
    reader.seek(SeekFrom::Start(7)).unwrap();
    assert_eq!(io::read_to_string(reader).unwrap(), "world");
}

#[test]
fn every_cut_and_bit_flip_gives_an_error_or_the_right_bytes() {
    let first = member(1, b"hello, ");
    let mut file = [&first[..], &member(1, b"world")].concat();
    for len in (0..file.len()).filter(|&len| len != first.len()) {
        assert_eq!(kind(read_all(&file[..len])), ErrorKind::Truncated, "{len} bytes");
    }
    for bit in 0..8 * file.len() {
        file[bit / 8] ^= 1 << (bit % 8);
        assert!(read_all(&file).ok().is_none_or(|bytes| bytes == b"hello, world"), "bit {bit}");
        file[bit / 8] ^= 1 << (bit % 8);
    }
}

#[test]
fn version_0_and_limits_are_refused() {
    for versions in [[0, 1], [1, 0]] {
        let file = versions.map(|version| member(version, b"old")).concat();
        assert_eq!(kind(read_all(&file)), ErrorKind::Unsupported);
    }
    let file = member(1, b"hello").repeat(100);
    let open = |limits| SeekDecoder::with_options(Cursor::new(&file), &DEFAULT.with_limits(limits));
    assert_eq!(kind(open(Limits::NONE.with_output(499))), ErrorKind::OutputLimit { limit: 499 });
    assert!(matches!(kind(open(Limits::NONE.with_memory(999))), ErrorKind::MemoryLimit { .. }));
}
