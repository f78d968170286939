use std::io::{self, Read};
use std::ops::Range;

use lzmakit_stream::{ErrorKind, Threads};

#[cfg(feature = "threads")]
use super::read_ahead::ReadAhead;
use super::{Archive, Stage, buffer_size};
use crate::{Error, Result};

/// Decoded bytes that wait to be taken.
#[derive(Default)]
pub(super) struct Chunk {
    buffer: Vec<u8>,
    waiting: Range<usize>,
}

impl Chunk {
    pub(super) fn new(size: usize) -> Self {
        Self { buffer: vec![0; size], waiting: 0..0 }
    }

    pub(super) fn refill(&mut self, from: &mut dyn Read) -> io::Result<()> {
        self.waiting = 0..from.read(&mut self.buffer)?;
        Ok(())
    }
}

enum Decoder {
    Direct(Stage),
    #[cfg(feature = "threads")]
    Ahead(ReadAhead),
    Failed(Error),
}

/// A folder being decoded from front to back. After an error, every call repeats it.
pub(crate) struct FolderStream {
    pub(super) folder: usize,
    pub(super) position: u64,
    decoder: Decoder,
    chunk: Chunk,
}

impl FolderStream {
    /// Starts a folder, with a share of the archive's threads and memory.
    pub(crate) fn new(archive: &Archive, index: usize, threads: Threads, memory: u64) -> Self {
        let (resources, folder) = (&archive.resources, &archive.header().folders[index]);
        let direct = |stage| (Decoder::Direct(stage), Chunk::new(buffer_size(folder.size())));
        #[cfg(feature = "threads")]
        let started = match memory.checked_sub(ReadAhead::MEMORY_USAGE) {
            Some(rest)
                if threads > Threads::ONE
                    && folder.size() > super::BUFFER_SIZE as u64 * 8
                    && rest >= super::memory_usage(folder) =>
            {
                let ahead = resources.decode(folder, threads, rest).map(ReadAhead::new);
                ahead.map(|(ahead, chunk)| (Decoder::Ahead(ahead), chunk))
            }
            _ => resources.decode(folder, threads, memory).map(direct),
        };
        #[cfg(not(feature = "threads"))]
        let started = resources.decode(folder, threads, memory).map(direct);
        let (decoder, chunk) = started.unwrap_or_else(|e| (Decoder::Failed(e), Chunk::default()));
        Self { folder: index, position: 0, decoder, chunk }
    }

    pub(super) fn has_failed_in_io(&self) -> bool {
        matches!(&self.decoder, Decoder::Failed(error) if error.io_error().is_some())
    }

    /// The next bytes: at least one and at most `most`, which must not reach past the folder.
    pub(crate) fn peek(&mut self, most: u64) -> Result<&[u8]> {
        if self.chunk.waiting.is_empty() {
            self.refill().inspect_err(|error| self.decoder = Decoder::Failed(error.clone()))?;
        }
        let waiting = &self.chunk.buffer[self.chunk.waiting.clone()];
        Ok(&waiting[..most.min(waiting.len() as u64) as usize])
    }

    fn refill(&mut self) -> Result<()> {
        match &mut self.decoder {
            Decoder::Direct(stage) => self.chunk.refill(stage)?,
            #[cfg(feature = "threads")]
            Decoder::Ahead(ahead) => ahead.refill(&mut self.chunk)?,
            Decoder::Failed(error) => return Err(error.clone()),
        }
        if self.chunk.waiting.is_empty() {
            return Err(Error::format(ErrorKind::Corrupt, "a block ends before its entries", 0));
        }
        Ok(())
    }

    pub(super) fn consume(&mut self, count: usize) {
        self.chunk.waiting.start += count;
        self.position += count as u64;
    }

    /// Passes over some of the bytes before `offset`, and returns their count: zero once there.
    pub(crate) fn skip_towards(&mut self, offset: u64) -> Result<usize> {
        let count = match offset.saturating_sub(self.position) {
            0 => 0,
            distance => self.peek(distance)?.len(),
        };
        self.consume(count);
        Ok(count)
    }
}
