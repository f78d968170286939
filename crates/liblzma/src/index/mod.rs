//! `lzma_index`: where each stream and block of a file lies.

mod coders;
mod file_info;
mod hash;
mod iter;
mod parser;
mod totals;

pub(crate) use coders::{IndexDecoder, IndexEncoder, MakesIndex};
pub(crate) use file_info::FileInfoDecoder;
pub(crate) use hash::IndexHash;
pub(crate) use iter::Position;
use lzmakit_checks::Crc32;
pub(crate) use totals::{Record, Totals};

use crate::abi::*;
use crate::boundary::{Allocator, Array, Owned};
use crate::error::{Error, Result};
use crate::format::stream_flags::StreamFlags;
use crate::format::{padded, vli};

/// One or more streams. Blocks are appended to the last.
pub(crate) struct Index {
    streams: Array<Stream>,
    totals: Totals,
    allocator: Allocator,
}

struct Stream {
    /// The sums over all streams before this one.
    before: Totals,
    file_offset: u64,
    totals: Totals,
    ends: Array<BlockEnd>,
    /// An iterator points to them, so they must not move when the list of streams grows.
    flags: Option<Owned<lzma_stream_flags>>,
    padding: u64,
}

/// Where a block ends, before its padding, counted from its stream's first block.
#[derive(Clone, Copy, Default)]
struct BlockEnd {
    compressed: u64,
    uncompressed: u64,
}

impl Stream {
    fn new(allocator: Allocator) -> Self {
        Self {
            before: Totals::default(),
            file_offset: 0,
            totals: Totals::default(),
            ends: Array::new(allocator),
            flags: None,
            padding: 0,
        }
    }

    /// Where the next stream would start, if this one had these blocks and this padding.
    fn end_with(&self, totals: Totals, padding: u64) -> u64 {
        self.file_offset.saturating_add(totals.stream_size()).saturating_add(padding)
    }

    fn start_of(&self, block: usize) -> BlockEnd {
        let end = block.checked_sub(1).map(|previous| self.ends[previous]).unwrap_or_default();
        BlockEnd { compressed: padded(end.compressed), ..end }
    }

    fn record(&self, block: usize) -> Record {
        let (start, end) = (self.start_of(block), self.ends[block]);
        Record {
            unpadded_size: end.compressed - start.compressed,
            uncompressed_size: end.uncompressed - start.uncompressed,
        }
    }

    fn duplicate(&self, allocator: Allocator) -> Result<Self> {
        let mut ends = Array::new(allocator);
        ends.reserve(self.ends.len())?;
        self.ends.iter().try_for_each(|&end| ends.push(end))?;
        let flags = self.flags.as_deref().map(|&flags| Owned::new(flags, allocator)).transpose()?;
        Ok(Self { ends, flags, ..*self })
    }
}

impl Index {
    /// An index of one empty stream.
    pub(crate) fn new(allocator: Allocator) -> Result<Self> {
        let mut streams = Array::new(allocator);
        streams.push(Stream::new(allocator))?;
        Ok(Self { streams, totals: Totals::default(), allocator })
    }

    /// The most memory that an index of this shape takes; `u64::MAX` if there can be none.
    pub(crate) fn memory_usage(streams: u64, blocks: u64) -> u64 {
        const MALLOC_OVERHEAD: usize = 4 * size_of::<usize>();
        const BASE: usize = size_of::<Index>() + 2 * MALLOC_OVERHEAD;
        const PER_STREAM: usize =
            Array::<Stream>::BYTES_PER_ITEM + size_of::<lzma_stream_flags>() + 2 * MALLOC_OVERHEAD;
        if !(1..=u32::MAX.into()).contains(&streams) {
            return u64::MAX;
        }
        let records = blocks.saturating_mul(Array::<BlockEnd>::BYTES_PER_ITEM as u64);
        records.saturating_add(BASE as u64 + streams * PER_STREAM as u64)
    }

    pub(crate) fn memory_used(&self) -> u64 {
        Self::memory_usage(self.stream_count(), self.totals.block_count)
    }

    pub(crate) fn allocator(&self) -> Allocator {
        self.allocator
    }

    pub(crate) fn totals(&self) -> Totals {
        self.totals
    }

    pub(crate) fn stream_count(&self) -> u64 {
        self.streams.len() as u64
    }

    pub(crate) fn file_size(&self) -> u64 {
        let last = self.last();
        last.end_with(last.totals, last.padding)
    }

    /// A bit for each kind of check that some stream has.
    pub(crate) fn checks(&self) -> u32 {
        let flags = self.streams.iter().filter_map(|stream| stream.flags.as_deref());
        flags.fold(0, |mask, flags| mask | 1 << flags.check)
    }

    fn last(&self) -> &Stream {
        &self.streams[self.streams.len() - 1]
    }

    fn last_mut(&mut self) -> &mut Stream {
        let last = self.streams.len() - 1;
        &mut self.streams[last]
    }

    pub(crate) fn append(&mut self, record: Record) -> Result<()> {
        record.validate()?;
        let in_file = self.totals.plus(Totals::of(record));
        in_file.validate()?;
        let stream = self.last_mut();
        let in_stream = stream.totals.plus(Totals::of(record));
        Error::Data.unless(stream.end_with(in_stream, stream.padding) <= LZMA_VLI_MAX)?;

        let compressed = stream.totals.blocks_size + record.unpadded_size;
        stream.ends.push(BlockEnd { compressed, uncompressed: in_stream.uncompressed_size })?;
        stream.totals = in_stream;
        self.totals = in_file;
        Ok(())
    }

    pub(crate) fn set_flags(&mut self, flags: StreamFlags) -> Result<()> {
        flags.agree(flags)?;
        let allocator = self.allocator;
        let stored = match &mut self.last_mut().flags {
            Some(stored) => stored,
            none => none.insert(Owned::new(lzma_stream_flags::default(), allocator)?),
        };
        flags.store(stored);
        Ok(())
    }

    pub(crate) fn set_padding(&mut self, padding: u64) -> Result<()> {
        Error::Program.unless(padding <= LZMA_VLI_MAX && padding.is_multiple_of(4))?;
        let stream = self.last_mut();
        Error::Data.unless(stream.end_with(stream.totals, padding) <= LZMA_VLI_MAX)?;
        stream.padding = padding;
        Ok(())
    }

    /// Moves the streams of `next` behind these. After an error, neither has changed.
    pub(crate) fn concatenate(&mut self, next: &mut Self) -> Result<()> {
        let (totals, file_size) = (self.totals.plus(next.totals), self.file_size());
        totals.validate()?;
        Error::Data.unless(
            self.stream_count() + next.stream_count() <= u32::MAX.into()
                && file_size + next.file_size() <= LZMA_VLI_MAX,
        )?;
        self.streams.reserve(next.streams.len())?;
        next.streams.reverse();
        while let Some(mut stream) = next.streams.pop() {
            stream.before = self.totals.plus(stream.before);
            stream.file_offset += file_size;
            self.streams.push(stream)?;
        }
        self.totals = totals;
        Ok(())
    }

    pub(crate) fn duplicate(&self, allocator: Allocator) -> Result<Self> {
        let mut streams = Array::new(allocator);
        streams.reserve(self.streams.len())?;
        self.streams.iter().try_for_each(|stream| streams.push(stream.duplicate(allocator)?))?;
        Ok(Self { streams, totals: self.totals, allocator })
    }

    /// Appends the index as a file stores it, with the blocks of all streams as one list.
    pub(crate) fn encode(&self, output: &mut Vec<u8>) -> Result<()> {
        let size = usize::try_from(self.totals.index_size()).map_err(|_| Error::Memory)?;
        output.try_reserve_exact(size)?;
        let start = output.len();
        output.push(0);
        output.extend(vli::bytes(self.totals.block_count));
        for stream in self.streams.iter() {
            for record in (0..stream.ends.len()).map(|block| stream.record(block)) {
                output.extend(vli::bytes(record.unpadded_size));
                output.extend(vli::bytes(record.uncompressed_size));
            }
        }
        output.resize(start + size - 4, 0);
        output.extend(Crc32::of(&output[start..]).to_le_bytes());
        Ok(())
    }
}
