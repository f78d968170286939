use std::io::Cursor;

use lzmakit_checks::Crc32;
use lzmakit_stream::{ErrorKind, Limits};
use lzmakit_testkit::{Split, for_seeds};
use lzmakit_xz::{Check, Filter, Index, XzDecoderOptions};

use crate::craft::Crafted;
use crate::reference::*;

#[test]
fn the_index_accounts_for_every_byte() {
    for_seeds(40, |rng| {
        let (file, data) = any_file(rng, 5000);
        let mut source = Cursor::new(&file);
        let index = Index::read(&mut source).unwrap();
        assert_eq!(
            (index.file_size(), index.uncompressed_size()),
            (file.len() as u64, data.len() as u64)
        );

        let mut offset = 0;
        for stream in index.streams() {
            assert_eq!(stream.offset(), offset);
            let single = XzDecoderOptions::new().with_single_stream();
            let decoded = decode_with(&single, &file[offset as usize..], Split::Whole);
            assert_eq!(decoded.read as u64, stream.compressed_size());
            assert!(
                data[stream.uncompressed_offset() as usize..]
                    [..stream.uncompressed_size() as usize]
                    == decoded.unwrap()
            );
            assert!(index.blocks_of(stream).iter().all(|block| block.check() == stream.check()));
            offset += stream.compressed_size() + stream.padding();
        }
        for block in index.blocks() {
            let bytes = &file[block.offset() as usize..][..block.total_size() as usize];
            let part =
                &data[block.uncompressed_offset() as usize..][..block.uncompressed_size() as usize];
            assert!(block.decode(bytes, &XzDecoderOptions::new()).unwrap() == part);
            assert_eq!(index.block_at(block.uncompressed_range().end - 1), Some(block));
        }
        assert_eq!(index.block_at(data.len() as u64), None);

        let need = index.memory_needed(&mut source).unwrap();
        let fits = |limit| {
            let options = XzDecoderOptions::new().with_limits(Limits::NONE.with_memory(limit));
            decode_with(&options, &file, Split::Whole).result.is_ok()
        };
        assert!(fits(need) && (data.is_empty() || !fits(need - 1)));
    });
}

#[test]
fn details_are_those_of_the_block() {
    let delta = Filter::Delta { distance: 3 };
    let mut source = Cursor::new(their_stream([&b"hello"[..]], &[delta], Check::Crc32));
    let details = Index::read(&mut source).unwrap().blocks()[0].read_details(&mut source).unwrap();
    let header = details.header();
    assert_eq!(
        (header.size(), header.filters(), header.dictionary_size()),
        (12, &[delta][..], DICTIONARY)
    );
    assert_eq!((header.compressed_size(), header.uncompressed_size()), (None, None));
    assert_eq!(
        (details.compressed_size(), details.check_value()),
        (9, &Crc32::of(b"hello").to_le_bytes()[..])
    );
}

#[test]
fn an_index_that_does_not_fit_the_file_is_corrupt() {
    let hello = || Crafted::new(b"hello");
    let (unpadded, most) = (hello().unpadded_size(), u64::MAX >> 1);
    let lies = [
        &[0][..],
        &[most],
        &[1 << 32, unpadded, 5],
        &[1, 0, 5],
        &[1, most, 5],
        &[1, 1 << 40, 5],
        &[1, unpadded + 4, 5],
        &[1, unpadded - 4, 5],
        &[1, unpadded, 5, unpadded, 5, 1],
    ];
    for lie in lies {
        let error = Index::read(&mut Cursor::new(hello().with_index(lie).build())).unwrap_err();
        assert_eq!(kind_of(&error), ErrorKind::Corrupt, "{lie:?}");
    }
    let overflowing = hello().with_index(&[1, unpadded, most]).build().repeat(3);
    assert_eq!(
        kind_of(&Index::read(&mut Cursor::new(overflowing)).unwrap_err()),
        ErrorKind::Corrupt
    );
}

#[test]
fn other_files_are_not_this_format() {
    for file in [&b"x"[..], &[0; 64], b"\x1f\x8b and so on, for longer than the shortest stream"] {
        assert_eq!(
            kind_of(&Index::read(&mut Cursor::new(file)).unwrap_err()),
            ErrorKind::NotThisFormat
        );
    }
}

#[test]
fn limits_cover_the_index_and_the_data() {
    let mut source = Cursor::new(encode(&quick().with_block_size(1), &[0; 500]));
    let mut refusal = |limits| kind_of(&Index::read_with_limits(&mut source, limits).unwrap_err());
    assert!(matches!(
        refusal(Limits::NONE.with_memory(4000)),
        ErrorKind::MemoryLimit { limit: 4000, .. }
    ));
    assert_eq!(refusal(Limits::NONE.with_output(499)), ErrorKind::OutputLimit { limit: 499 });
}
