use std::cell::Cell;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use lzmakit_stream::{ErrorKind, Limits};
use lzmakit_testkit::{Rng, data, for_seeds};
use lzmakit_xz::{Check, Index, SeekDecoder, XzDecoderOptions};

use crate::craft::Crafted;
use crate::reference::*;

/// Counts the bytes read, and fails once when the count would pass `fails_at`.
struct Watched {
    file: Cursor<Vec<u8>>,
    read: Cell<usize>,
    fails_at: Cell<usize>,
}

impl Watched {
    fn new(file: Vec<u8>) -> Self {
        Self { file: Cursor::new(file), read: Cell::new(0), fails_at: Cell::new(usize::MAX) }
    }
}

impl Read for Watched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        self.read.set(self.read.get() + count);
        if self.read.get() > self.fails_at.get() {
            self.fails_at.set(usize::MAX);
            return Err(io::ErrorKind::TimedOut.into());
        }
        Ok(count)
    }
}

impl Seek for Watched {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

fn read_at(
    reader: &mut (impl Read + Seek),
    to: SeekFrom,
    len: usize,
) -> io::Result<(u64, Vec<u8>)> {
    let (position, mut bytes) = (reader.seek(to)?, Vec::new());
    reader.take(len as u64).read_to_end(&mut bytes)?;
    Ok((position, bytes))
}

/// The bytes of the source that reading 4 KiB at `position` takes.
fn cost(decoder: &mut SeekDecoder<Watched>, position: u64) -> usize {
    decoder.get_ref().read.set(0);
    read_at(decoder, SeekFrom::Start(position), 4096).unwrap();
    decoder.get_ref().read.get()
}

#[test]
fn seeking_agrees_with_a_cursor_over_the_data() {
    for_seeds(30, |rng| {
        let most = if rng.one_in(6) { 400_000 } else { 8000 };
        let (file, data) = any_file(rng, most);
        let cache_size = rng.pick(&[0, 3000, 200_000, u64::MAX]);
        let mut ours = SeekDecoder::new(Cursor::new(file)).unwrap().with_cache_size(cache_size);
        let (size, mut plain) = (data.len() + 10, Cursor::new(data));
        for _ in 0..30 {
            let offset = rng.within(0..=size) as i64;
            let near = rng.size(size) as i64 * rng.pick(&[1, -1]);
            let to = rng.pick(&[
                SeekFrom::Start(offset as u64),
                SeekFrom::End(5 - offset),
                SeekFrom::Current(near),
            ]);
            let len = rng.size(size) - 1;
            assert!(read_at(&mut ours, to, len).ok() == read_at(&mut plain, to, len).ok());
        }
    });
}

#[test]
fn a_read_costs_one_block_and_the_cache_is_bounded() {
    let file = encode(&quick().with_block_size(50_000), &data::random(&mut Rng::new(1), 500_000));
    let mut decoder = SeekDecoder::new(Watched::new(file)).unwrap().with_cache_size(110_000);
    let block = decoder.index().blocks()[0].total_size() as usize;
    let costs = [5, 1, 5, 1, 8, 1, 5].map(|number| cost(&mut decoder, number * 50_000 + 99));
    assert_eq!(costs, [block, block, 0, 0, block, 0, block]);
}

#[test]
fn a_block_larger_than_the_cache_is_streamed() {
    let data = data::random(&mut Rng::new(2), 2_000_000);
    let file = encode(&quick().with_single_block(), &data);
    let limited = XzDecoderOptions::new().with_limits(Limits::NONE.with_memory(1 << 20));
    let small_cache =
        SeekDecoder::new(Watched::new(file.clone())).unwrap().with_cache_size(1 << 20);
    for mut decoder in
        [small_cache, SeekDecoder::with_options(Watched::new(file), &limited).unwrap()]
    {
        assert!(cost(&mut decoder, 1_000_000) < 1_300_000);
        assert!(cost(&mut decoder, 1_500_000) < 700_000, "going on does not start again");
        assert!(cost(&mut decoder, 0) < 300_000);
    }
}

#[test]
fn a_damaged_block_gives_nothing_and_spares_the_others() {
    let data = data::random(&mut Rng::new(3), 3000);
    let mut file = encode(&quick().with_block_size(1000), &data);
    let damaged = Index::read(&mut Cursor::new(&file)).unwrap().blocks()[1];
    file[damaged.offset() as usize + 900] ^= 1;
    let mut decoder = SeekDecoder::new(Cursor::new(file)).unwrap();
    for _ in 0..2 {
        let error = read_at(&mut decoder, SeekFrom::Start(1000), 1).unwrap_err();
        assert_eq!(kind_of(&error), ErrorKind::CheckMismatch);
        assert!(
            damaged.range().contains(&lzmakit_stream::Error::from_io(&error).unwrap().offset())
        );
    }
    assert!(read_at(&mut decoder, SeekFrom::Start(2000), 1000).unwrap().1 == data[2000..]);
}

#[test]
fn a_read_can_be_retried_after_the_source_fails() {
    let data = data::random(&mut Rng::new(4), 400_000);
    let file = encode(&quick().with_block_size(200_000), &data);
    for (cache_size, fails_at) in
        [0, 1 << 20].into_iter().flat_map(|size| (0..6).map(move |n| (size, n * 65_000)))
    {
        let mut decoder =
            SeekDecoder::new(Watched::new(file.clone())).unwrap().with_cache_size(cache_size);
        decoder.get_ref().read.set(0);
        decoder.get_ref().fails_at.set(fails_at);
        let mut bytes = Vec::new();
        assert_eq!(decoder.read_to_end(&mut bytes).unwrap_err().kind(), io::ErrorKind::TimedOut);
        decoder.read_to_end(&mut bytes).unwrap();
        assert!(bytes == data);
    }
}

#[test]
fn a_lie_about_a_size_is_corrupt_and_reserves_nothing() {
    let hello = Crafted::new(b"hello");
    let unpadded = hello.unpadded_size();
    for lie in [[unpadded, 4], [unpadded, 6], [unpadded, 1 << 62], [unpadded + 1, 5]] {
        let file = hello.clone().with_index(&[1, lie[0], lie[1]]).build();
        for cache_size in [0, u64::MAX] {
            let mut decoder =
                SeekDecoder::new(Cursor::new(&file)).unwrap().with_cache_size(cache_size);
            assert_eq!(
                kind_of(&decoder.read(&mut [0]).unwrap_err()),
                ErrorKind::Corrupt,
                "{lie:?}"
            );
        }
        let block = Index::read(&mut Cursor::new(&file)).unwrap().blocks()[0];
        let error =
            block.decode(&file[12..][..block.total_size() as usize], &XzDecoderOptions::new());
        assert_eq!(error.unwrap_err().kind(), ErrorKind::Corrupt, "{lie:?}");
    }
}

#[test]
fn options_reach_the_seeking_decoder() {
    let unknown = Crafted { flags: [0, 2], ..Crafted::new(b"two") };
    let file = [Crafted::new(b"one").build(), unknown.build()].concat();
    let outcome = |options: XzDecoderOptions| {
        let mut decoder = SeekDecoder::with_options(Cursor::new(&file), &options).unwrap();
        (io::read_to_string(&mut decoder).unwrap(), decoder.unverified_check())
    };
    assert_eq!(outcome(XzDecoderOptions::new()), ("onetwo".into(), Some(Check::Unknown(2))));
    assert_eq!(outcome(XzDecoderOptions::new().with_ignored_check()), ("onetwo".into(), None));
    assert_eq!(outcome(XzDecoderOptions::new().with_single_stream()), ("one".into(), None));
}
