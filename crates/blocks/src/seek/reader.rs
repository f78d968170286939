use core::fmt;
use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::vec::Vec;

use lzmakit_stream::{Decode, Error, ErrorKind, Input, Status};

use super::cache::Cache;
use super::{BlockMap, BlockPlace};

/// The most that is read from the source at a time.
const READ_SIZE: u64 = 64 << 10;
/// The most that is decoded at a time, and all that is kept of a block too large for the cache.
const PAGE_SIZE: u64 = 128 << 10;

/// Reads and seeks in the data that the blocks of `M` decode to.
///
/// A block that fits the cache is decoded and verified whole before any of it is returned. A larger
/// one is streamed: going back in it starts it again, and damage may show only at its end.
/// The cache shrinks when the system refuses memory.
pub struct SeekReader<R, M> {
    source: R,
    map: M,
    position: u64,
    /// The block, or the page of a large block, that was read last, and where it starts.
    current: Vec<u8>,
    current_start: u64,
    is_current_whole: bool,
    cache: Cache,
    cache_size: u64,
    cursor: Option<Cursor>,
    input: Vec<u8>,
}

/// How far the map's decoder has got.
#[derive(Debug)]
struct Cursor {
    /// What is left of the block, to fetch from the source and to decode.
    rest: BlockPlace,
    /// How much of the fetched input is used.
    input_used: usize,
    is_done: bool,
}

impl<R, M> SeekReader<R, M> {
    /// The cache's size unless it is set: two blocks of the default level, with room to spare.
    pub const DEFAULT_CACHE_SIZE: u64 = 64 << 20;

    /// A reader at the start of the data.
    pub fn new(source: R, map: M) -> Self {
        Self {
            source,
            map,
            position: 0,
            current: Vec::new(),
            current_start: 0,
            is_current_whole: false,
            cache: Cache::default(),
            cache_size: Self::DEFAULT_CACHE_SIZE,
            cursor: None,
            input: Vec::new(),
        }
    }

    /// Sets the most memory that decoded blocks take.
    #[must_use]
    pub fn with_cache_size(self, bytes: u64) -> Self {
        Self { cache_size: bytes, ..self }
    }

    /// The index and its decoder.
    pub fn map(&self) -> &M {
        &self.map
    }

    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.source
    }

    /// Gives the source back, at no particular position.
    pub fn into_inner(self) -> R {
        self.source
    }

    /// Frees the decoded blocks, and from now on keeps half as much. Says whether that can help.
    fn use_less_memory(&mut self) -> bool {
        let held = self.cache.memory() + self.current.capacity() as u64;
        let can_help = self.cache_size > 0;
        self.cache_size = self.cache_size.min(held) / 2;
        self.cache.shrink_to(0);
        self.current = Vec::new();
        can_help
    }

    /// The decoded bytes at hand, from the position on.
    fn available(&self) -> &[u8] {
        let skip = self.position.checked_sub(self.current_start).map(usize::try_from);
        skip.and_then(|skip| self.current.get(skip.ok()?..)).unwrap_or_default()
    }
}

impl<R: Read + Seek, M: BlockMap> SeekReader<R, M> {
    /// Makes `current` hold the byte at the position.
    fn load(&mut self) -> io::Result<()> {
        if core::mem::take(&mut self.is_current_whole) {
            self.cache.store(self.current_start, core::mem::take(&mut self.current));
        }
        if let Some(cached) = self.cache.take(self.position) {
            (self.current_start, self.current) = cached;
            self.is_current_whole = true;
            return Ok(());
        }
        let ahead = self.cursor.take().filter(|at| at.rest.decoded.contains(&self.position));
        let mut cursor = match ahead {
            Some(cursor) => cursor,
            None => {
                let mut cursor = self.open()?;
                if self.make_room_for(&cursor.rest) {
                    return self.decode_whole(&mut cursor);
                }
                cursor
            }
        };
        while cursor.rest.decoded.start <= self.position {
            self.current.clear();
            self.current_start = cursor.rest.decoded.start;
            self.decode_page(&mut cursor)?;
        }
        self.cursor = Some(cursor);
        Ok(())
    }

    /// Starts the block at the position, and lets the decoder see its header.
    fn open(&mut self) -> io::Result<Cursor> {
        let rest = self.map.open(self.position)?;
        self.source.seek(SeekFrom::Start(rest.stored.start))?;
        self.input.clear();
        self.current = Vec::new();
        self.current_start = rest.decoded.start;
        let mut cursor = Cursor { rest, input_used: 0, is_done: false };
        self.step(&mut cursor, 0)?;
        Ok(cursor)
    }

    /// Shrinks the cache for a new block, and says whether all of that block can be kept.
    fn make_room_for(&mut self, block: &BlockPlace) -> bool {
        let size = block.decoded.end - block.decoded.start;
        let room = self.cache_size.min(self.map.spare_memory()).min(isize::MAX as u64);
        let fits = size <= room;
        self.cache.shrink_to(if fits { room - size } else { room });
        fits
    }

    fn decode_whole(&mut self, cursor: &mut Cursor) -> io::Result<()> {
        while !cursor.is_done {
            self.decode_page(cursor)?;
        }
        self.is_current_whole = true;
        Ok(())
    }

    /// Appends a page to `current`. The last page comes only if the block then ends as it should.
    fn decode_page(&mut self, cursor: &mut Cursor) -> io::Result<()> {
        let left = cursor.rest.decoded.end - cursor.rest.decoded.start;
        let (len, page) = (self.current.len(), left.min(PAGE_SIZE) as usize);
        if self.current.capacity() - len < page {
            // It grows with the real data, and never past what the index says.
            let more = left.min(len.max(page) as u64) as usize;
            reserve(&mut self.current, more)?;
        }
        let mismatch = Error::new(ErrorKind::Corrupt, "a block's size differs from the index");
        let mismatch = mismatch.at(cursor.rest.stored.end);
        while self.current.len() < len + page {
            if cursor.is_done {
                return Err(mismatch.into());
            }
            self.step(cursor, len + page - self.current.len())?;
        }
        while cursor.rest.decoded.is_empty() && !cursor.is_done {
            if self.step(cursor, 0)? == Status::NeedsOutput {
                return Err(mismatch.into());
            }
        }
        Ok(())
    }

    /// One call to the decoder, appending up to `room` bytes to `current`.
    fn step(&mut self, cursor: &mut Cursor, room: usize) -> io::Result<Status> {
        let stored = &mut cursor.rest.stored;
        if cursor.input_used == self.input.len() {
            let len = (stored.end - stored.start).min(READ_SIZE) as usize;
            let more = len.saturating_sub(self.input.len());
            reserve(&mut self.input, more)?;
            self.input.resize(len, 0);
            self.source.read_exact(&mut self.input)?;
            stored.start += self.input.len() as u64;
            cursor.input_used = 0;
        }
        let end = if stored.is_empty() { Input::Ends } else { Input::Continues };
        let (input, len) = (&self.input[cursor.input_used..], self.current.len());
        self.current.resize(len + room, 0);
        let step = self.map.decoder().decode(input, &mut self.current[len..], end);
        self.current.truncate(len + step.written);
        cursor.input_used += step.read;
        cursor.rest.decoded.start += step.written as u64;
        cursor.is_done = step.status == Ok(Status::Done);
        Ok(step.status?)
    }
}

fn reserve(buffer: &mut Vec<u8>, more: usize) -> Result<(), Error> {
    let kind = ErrorKind::OutOfMemory { need: buffer.len() as u64 + more as u64 };
    buffer.try_reserve_exact(more).map_err(|_| Error::new(kind, "no memory is left for a block"))
}

fn is_refusal_of_memory(error: &io::Error) -> bool {
    Error::from_io(error).is_some_and(|error| matches!(error.kind(), ErrorKind::OutOfMemory { .. }))
}

impl<R: Read + Seek, M: BlockMap> BufRead for SeekReader<R, M> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.available().is_empty() && self.position < self.map.size() {
            while let Err(error) = self.load() {
                // What a failed block has given so far is not to be trusted.
                self.current.clear();
                if !(is_refusal_of_memory(&error) && self.use_less_memory()) {
                    return Err(error);
                }
            }
        }
        Ok(self.available())
    }

    fn consume(&mut self, amount: usize) {
        self.position += amount.min(self.available().len()) as u64;
    }
}

impl<R: Read + Seek, M: BlockMap> Read for SeekReader<R, M> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R, M: BlockMap> Seek for SeekReader<R, M> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.map.size().checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        let invalid =
            Error::new(ErrorKind::InvalidOption, "a seek to before the start or past 2^64");
        self.position = position.ok_or(invalid)?;
        Ok(self.position)
    }
}

impl<R, M> fmt::Debug for SeekReader<R, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SeekReader")
            .field("position", &self.position)
            .field("cache_size", &self.cache_size)
            .finish_non_exhaustive()
    }
}
