//! An index to bytes, and back.

use lzmakit_stream::Outbox;

use super::Index;
use super::parser::{Item, Parser};
use crate::boundary::Allocator;
use crate::coder::{Action, Buffers, Coder, MemoryLimit, Outcome};
use crate::error::{Error, Result};

pub(crate) struct IndexEncoder(Outbox);

impl IndexEncoder {
    pub(crate) fn new(index: &Index) -> Result<Self> {
        let mut outbox = Outbox::default();
        index.encode(outbox.buffer())?;
        Ok(Self(outbox))
    }
}

impl Coder for IndexEncoder {
    fn code(&mut self, buffers: &mut Buffers<'_>, _: Action) -> Result<Outcome> {
        Ok(if buffers.send(&mut self.0) { Outcome::End } else { Outcome::Unfinished })
    }
}

/// A decoder whose result is an index.
pub(crate) trait MakesIndex: Coder {
    /// The index, once the decoder has reached its end.
    fn take_index(&mut self) -> Result<Index>;
}

/// Reads a stored index into an [`Index`].
pub(super) struct IndexReader {
    parser: Parser,
    pub(super) index: Option<Index>,
    /// The most bytes that the stored index can have.
    most_size: u64,
    count: Option<u64>,
}

impl IndexReader {
    pub(super) fn new(allocator: Allocator, most_size: u64) -> Result<Self> {
        let index = Some(Index::new(allocator)?);
        Ok(Self { parser: Parser::default(), index, most_size, count: None })
    }

    /// `other_memory` counts against the limit beside this index.
    pub(super) fn read(
        &mut self,
        input: &mut &[u8],
        memory: &mut MemoryLimit,
        other_memory: u64,
    ) -> Result<Outcome> {
        loop {
            if let Some(count) = self.count {
                memory.require(Index::memory_usage(1, count).saturating_add(other_memory))?;
            }
            match self.parser.next(input)? {
                None => return Ok(Outcome::Unfinished),
                Some(Item::Count(count)) => {
                    // A record has at least two bytes.
                    Error::Data.unless(count <= self.most_size / 2)?;
                    self.count = Some(count);
                }
                Some(Item::Record(record)) => {
                    self.index.as_mut().ok_or(Error::Program)?.append(record)?;
                }
                Some(Item::ListEnd) => {}
                Some(Item::End) => return Ok(Outcome::End),
            }
        }
    }
}

pub(crate) struct IndexDecoder {
    reader: IndexReader,
    memory: MemoryLimit,
}

impl IndexDecoder {
    /// A decoder of an index that has at most `most_size` bytes.
    pub(crate) fn new(allocator: Allocator, memory_limit: u64, most_size: u64) -> Result<Self> {
        let reader = IndexReader::new(allocator, most_size.min(crate::LZMA_BACKWARD_SIZE_MAX))?;
        Ok(Self { reader, memory: MemoryLimit::with_usage(memory_limit, 1) })
    }
}

impl Coder for IndexDecoder {
    fn code(&mut self, buffers: &mut Buffers<'_>, _: Action) -> Result<Outcome> {
        self.reader.read(&mut buffers.input, &mut self.memory, 0)
    }

    fn memory(&self) -> Option<&MemoryLimit> {
        Some(&self.memory)
    }
}

impl MakesIndex for IndexDecoder {
    fn take_index(&mut self) -> Result<Index> {
        self.reader.index.take().ok_or(Error::Program)
    }
}
