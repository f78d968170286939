use std::io::Cursor;

use lzmakit_stream::ErrorKind;
use lzmakit_testkit::{Rng, data, for_seeds};
use lzmakit_xz::{
    BlockEntry, Check, EncodedBlock, Index, StreamJoiner, XzDecoderOptions, XzOptions,
};

use crate::reference::*;

fn join(check: Check, blocks: impl IntoIterator<Item = (BlockEntry, Vec<u8>)>) -> Vec<u8> {
    let mut joiner = StreamJoiner::new(check).unwrap();
    let mut file = joiner.header().to_vec();
    for (entry, bytes) in blocks {
        joiner.push(&entry).unwrap();
        file.extend(bytes);
    }
    [file, joiner.finish()].concat()
}

fn join_encoded<'a>(parts: impl IntoIterator<Item = &'a [u8]>, options: &XzOptions) -> Vec<u8> {
    let blocks = parts.into_iter().map(|part| {
        let sent = EncodedBlock::encode(part, options).unwrap().into_bytes();
        let block = EncodedBlock::from_bytes(sent, options.check()).unwrap();
        (block.entry(), block.into_bytes())
    });
    join(options.check(), blocks)
}

#[test]
fn blocks_encoded_apart_join_to_the_encoders_own_file() {
    for_seeds(20, |rng| {
        let (data, block_size) = (data::mixed(rng, 9000), rng.within(500..=9000));
        let options = any_filters(rng).into_iter().fold(quick(), XzOptions::with_filter);
        let options = options.with_check(rng.pick(&CHECKS)).with_block_size(block_size as u64);
        assert!(join_encoded(data.chunks(block_size), &options) == encode(&options, &data));
    });
    assert_both_decode(&join_encoded([&b""[..], b"x", b""], &quick()), b"x");
}

#[test]
fn the_blocks_of_other_streams_join_without_recompressing() {
    let data = data::text(&mut Rng::new(1), 4000);
    let file: Vec<_> = data
        .chunks(1500)
        .flat_map(|part| their_stream(part.chunks(700), &[], Check::Crc32))
        .collect();
    let index = Index::read(&mut Cursor::new(&file)).unwrap();
    let bytes = |block: &BlockEntry| {
        file[block.offset() as usize..][..block.total_size() as usize].to_vec()
    };
    let joined = join(Check::Crc32, index.blocks().iter().map(|block| (*block, bytes(block))));
    assert_both_decode(&joined, &data);
    assert_eq!(Index::read(&mut Cursor::new(joined)).unwrap().streams().len(), 1);
}

#[test]
fn the_wrong_bytes_or_the_wrong_check_are_refused() {
    let block = EncodedBlock::encode(b"hello", &quick()).unwrap();
    let (entry, bytes) = (block.entry(), block.bytes());
    let (doubled, with_index) = (bytes.repeat(2), [bytes, &[0]].concat());
    for wrong in (0..bytes.len()).map(|len| &bytes[..len]).chain([&doubled[..], &with_index]) {
        assert!(entry.decode(wrong, &XzDecoderOptions::new()).is_err());
        assert!(EncodedBlock::from_bytes(wrong.to_vec(), Check::Crc64).is_err());
    }
    let refusal = StreamJoiner::new(Check::Crc32).unwrap().push(&entry).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::InvalidOption);
}

#[test]
fn a_stream_cannot_outgrow_the_format() {
    let huge = BlockEntry::new(Check::None, 100, 1 << 62).unwrap();
    let mut joiner = StreamJoiner::new(Check::None).unwrap();
    joiner.push(&huge).unwrap();
    assert_eq!(joiner.push(&huge).unwrap_err().kind(), ErrorKind::InvalidOption);
}
