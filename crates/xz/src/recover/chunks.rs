//! Going over a block's LZMA2 data from one chunk header to the next.

use std::io;

use lzmakit_blocks::recover::DamagedFile;
use lzmakit_lzma2::Chunk;

/// A place between two chunks.
#[derive(Clone, Copy, Debug)]
pub(super) struct ChunkWalk {
    pub(super) offset: u64,
    /// The count of chunks so far, and of the bytes that they decode to.
    pub(super) chunks: u64,
    pub(super) size: u64,
    /// The count of stored chunks in a row that lead up to here.
    stored_in_a_row: u64,
    /// The walk is past the byte that ends the data.
    pub(super) has_ended: bool,
}

impl ChunkWalk {
    /// The walk over the data that starts at `offset`.
    pub(super) fn new(offset: u64) -> Self {
        Self { offset, chunks: 0, size: 0, stored_in_a_row: 0, has_ended: false }
    }

    /// Goes on until the data ends, a header is invalid, or the offset reaches `limit`.
    pub(super) fn advance_to(&mut self, file: &mut DamagedFile<'_>, limit: u64) -> io::Result<()> {
        while !self.has_ended && self.offset < limit {
            let chunk = Chunk::parse(file.peek(self.offset, Chunk::MAX_HEADER_LEN)?);
            let may_be_here = |it: &Chunk| self.chunks > 0 || it.resets_dictionary || it.size == 0;
            let Some(chunk) = chunk.filter(may_be_here) else { break };
            self.offset += u64::from(chunk.len);
            self.chunks += 1;
            self.size += u64::from(chunk.size);
            self.stored_in_a_row = if chunk.is_stored { self.stored_in_a_row + 1 } else { 0 };
            self.has_ended = chunk.size == 0;
        }
        Ok(())
    }

    /// Whether the last chunk is the only stored one since a compressed one. One random byte in 128
    /// passes for that, so it may be damage.
    pub(super) fn is_after_lone_stored_chunk(&self) -> bool {
        self.stored_in_a_row == 1 && self.chunks > 1
    }

    /// Whether `offset` is inside a stored chunk. Later calls must ask about later offsets.
    pub(super) fn stores(&mut self, file: &mut DamagedFile<'_>, offset: u64) -> io::Result<bool> {
        self.advance_to(file, offset + 1)?;
        Ok(self.stored_in_a_row > 0 && offset < self.offset)
    }
}
