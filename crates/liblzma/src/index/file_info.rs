//! `lzma_file_info_decoder`: reads the index of every stream, from the end of the file backwards.

use core::ops::Range;

use super::coders::IndexReader;
use super::{Index, MakesIndex};
use crate::abi::LZMA_VLI_MAX;
use crate::boundary::Allocator;
use crate::coder::{Action, Buffers, Coder, MemoryLimit, Outcome};
use crate::error::{Error, Result};
use crate::format::stream_flags::{self, StreamFlags};

const FRAME_LEN: u64 = stream_flags::LEN as u64;
/// How much is read after a seek. That usually holds the padding, the footer and the index.
const CACHE_LEN: u64 = 8 << 10;

pub(crate) struct FileInfoDecoder {
    file: File,
    stage: Stage,
    /// Everything from here on has been accounted for.
    end: u64,
    /// The zeros after the stream being read.
    padding: u64,
    /// The streams so far, the last of the file first.
    streams: Vec<Index>,
    streams_memory: u64,
    memory: MemoryLimit,
    allocator: Allocator,
}

enum Stage {
    FirstHeader,
    Padding(StreamFlags),
    Footer(StreamFlags),
    Index { first: StreamFlags, footer: StreamFlags, reader: IndexReader, unread: Range<u64> },
    Header { first: StreamFlags, footer: StreamFlags, index: Index },
}

/// Why a step cannot be completed in this call.
enum Pause {
    Return(Outcome),
    Fail(Error),
}

impl From<Error> for Pause {
    fn from(error: Error) -> Self {
        Self::Fail(error)
    }
}

/// The caller's file, seen through the input of each call.
struct File {
    size: u64,
    /// The offset of the caller's next input.
    position: u64,
    /// The range that the cache is being filled with.
    cached: Range<u64>,
    cache: Vec<u8>,
}

/// The input of one call, and its offset in the file.
struct Offer<'a> {
    bytes: &'a [u8],
    start: u64,
}

impl Offer<'_> {
    fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }
}

impl File {
    /// The bytes of `range`, which is no longer than the cache.
    fn read(&mut self, range: Range<u64>, offer: &Offer<'_>) -> core::result::Result<&[u8], Pause> {
        if range.start < self.cached.start || range.end > self.cached.end {
            let is_next = range.start == self.position;
            let start = if is_next { range.start } else { range.end.saturating_sub(CACHE_LEN) };
            self.cached = start..range.end;
            self.cache.clear();
            self.position = start;
            if !(offer.start..=offer.end()).contains(&start) {
                return Err(Pause::Return(Outcome::Seek(start)));
            }
        }
        if self.cache.len() as u64 != self.cached.end - self.cached.start {
            let end = self.cached.end.min(offer.end());
            let fresh = (self.position - offer.start) as usize..(end - offer.start) as usize;
            self.cache.extend_from_slice(&offer.bytes[fresh]);
            self.position = end;
            if end < self.cached.end {
                return Err(Pause::Return(Outcome::Unfinished));
            }
        }
        let start = (range.start - self.cached.start) as usize;
        Ok(&self.cache[start..][..(range.end - range.start) as usize])
    }

    /// Where a read that ends at `end` may start without another seek, if it can be spared one.
    fn start_for(&self, end: u64) -> u64 {
        let is_cached = self.cached.start < end && end <= self.cached.end;
        if is_cached { self.cached.start } else { end.saturating_sub(CACHE_LEN) }
    }
}

impl FileInfoDecoder {
    pub(crate) fn new(allocator: Allocator, memory_limit: u64, file_size: u64) -> Self {
        Self {
            file: File { size: file_size, position: 0, cached: 0..0, cache: Vec::new() },
            stage: Stage::FirstHeader,
            end: file_size,
            padding: 0,
            streams: Vec::new(),
            streams_memory: 0,
            memory: MemoryLimit::with_usage(memory_limit, Index::memory_usage(1, 0)),
            allocator,
        }
    }

    fn advance(&mut self, offer: &Offer<'_>) -> core::result::Result<(), Pause> {
        match &mut self.stage {
            Stage::FirstHeader => {
                Error::Format.unless(self.file.size >= FRAME_LEN)?;
                let first = StreamFlags::parse_header(self.file.read(0..FRAME_LEN, offer)?)?;
                Error::Data
                    .unless(self.file.size <= LZMA_VLI_MAX && self.file.size.is_multiple_of(4))?;
                self.stage = Stage::Padding(first);
            }
            &mut Stage::Padding(first) => {
                Error::Data.unless(self.end >= 2 * FRAME_LEN)?;
                let bytes = self.file.read(self.file.start_for(self.end)..self.end, offer)?;
                let zeros = bytes.iter().rev().take_while(|&&byte| byte == 0).count();
                self.padding += zeros as u64;
                self.end -= zeros as u64;
                if zeros < bytes.len() {
                    Error::Data
                        .unless(self.padding.is_multiple_of(4) && self.end >= 2 * FRAME_LEN)?;
                    self.stage = Stage::Footer(first);
                }
            }
            &mut Stage::Footer(first) => {
                let index_end = self.end - FRAME_LEN;
                let bytes = self.file.read(index_end..self.end, offer)?;
                let footer = StreamFlags::parse_footer(bytes).map_err(Error::inside_file)?;
                let size = footer.backward_size.ok_or(Error::Program)?;
                Error::Data.unless(index_end >= FRAME_LEN + size)?;
                self.end = index_end - size;
                let reader = IndexReader::new(self.allocator, size)?;
                self.stage = Stage::Index { first, footer, reader, unread: self.end..index_end };
            }
            Stage::Index { first, footer, reader, unread } => {
                let end = self.end + (unread.start - self.end) / CACHE_LEN * CACHE_LEN + CACHE_LEN;
                let mut bytes = self.file.read(unread.start..end.min(unread.end), offer)?;
                let offered = bytes.len();
                let outcome = reader.read(&mut bytes, &mut self.memory, self.streams_memory);
                unread.start += (offered - bytes.len()) as u64;
                Error::Data.unless((outcome? == Outcome::End) == unread.is_empty())?;
                if unread.is_empty() {
                    let index = reader.index.take().ok_or(Error::Program)?;
                    let before_index = FRAME_LEN + index.totals().blocks_size;
                    self.end = self.end.checked_sub(before_index).ok_or(Error::Data)?;
                    self.stage = Stage::Header { first: *first, footer: *footer, index };
                }
            }
            &mut Stage::Header { first, footer, .. } => {
                let header = match self.end {
                    0 => first,
                    start => {
                        StreamFlags::parse_header(self.file.read(start..start + FRAME_LEN, offer)?)
                            .map_err(Error::inside_file)?
                    }
                };
                header.agree(footer)?;
                if let Stage::Header { index, .. } =
                    core::mem::replace(&mut self.stage, Stage::Padding(first))
                {
                    self.keep(index, footer)?;
                }
                if self.end == 0 {
                    return Err(Pause::Return(Outcome::End));
                }
            }
        }
        Ok(())
    }

    fn keep(&mut self, mut index: Index, footer: StreamFlags) -> Result<()> {
        index.set_flags(footer)?;
        index.set_padding(core::mem::take(&mut self.padding))?;
        self.streams_memory += index.memory_used();
        self.streams.try_reserve(1)?;
        self.streams.push(index);
        Ok(())
    }
}

impl Coder for FileInfoDecoder {
    fn code(&mut self, buffers: &mut Buffers<'_>, _: Action) -> Result<Outcome> {
        let start = self.file.position;
        let len = (self.file.size - start).min(buffers.input.len() as u64) as usize;
        let offer = Offer { bytes: &buffers.input[..len], start };
        let pause = loop {
            if let Err(pause) = self.advance(&offer) {
                break pause;
            }
        };
        let (read, result) = match pause {
            Pause::Return(outcome) => (len, Ok(outcome)),
            Pause::Fail(error) => ((self.file.position - start) as usize, Err(error)),
        };
        buffers.input = &buffers.input[read..];
        result
    }

    fn memory(&self) -> Option<&MemoryLimit> {
        Some(&self.memory)
    }
}

impl MakesIndex for FileInfoDecoder {
    fn take_index(&mut self) -> Result<Index> {
        let mut whole = self.streams.pop().ok_or(Error::Program)?;
        while let Some(mut next) = self.streams.pop() {
            whole.concatenate(&mut next)?;
        }
        Ok(whole)
    }
}
