use alloc::vec::Vec;
use core::fmt;

use lzmakit_stream::{Encode, Error, ErrorKind, Flush, Result, Status, Threads};

use super::Progress;

/// The least and the most room that an encoder is offered at a time. Room is zeroed first, so a
/// small write is offered little.
const MIN_ROOM: usize = 256;
const MAX_ROOM: usize = 128 << 10;

/// How much input a compressor gets at a time: enough to keep its threads busy, and little
/// enough to notice soon that its block was cancelled.
pub(super) fn piece_size(threads: Threads) -> usize {
    match threads.get() {
        1 => 512 << 10,
        count => count.min(256) * (2 << 20),
    }
}

/// The most that a buffer grows to while it receives the encoding of `size` bytes: an eighth for
/// data that expands, and an eighth for [`grow`].
pub(super) const fn capacity_for(size: u64) -> u64 {
    size.saturating_add(size / 4 + 2 * MAX_ROOM as u64)
}

/// Makes room for `more` bytes. Buffers are block-sized, so they grow by eighths and do not double.
pub(super) fn grow(buffer: &mut Vec<u8>, more: usize) -> Result<()> {
    if buffer.capacity() - buffer.len() >= more {
        return Ok(());
    }
    let more = more.max(buffer.len() / 8);
    buffer.try_reserve_exact(more).map_err(|_| {
        let kind = ErrorKind::OutOfMemory { need: buffer.len() as u64 + more as u64 };
        Error::new(kind, "the system has no more memory for a block")
    })
}

/// Where a [`BlockWriter`](super::BlockWriter) puts its bytes.
pub struct BlockOutput<'a> {
    bytes: &'a mut Vec<u8>,
    piece_size: usize,
    progress: Option<&'a Progress>,
    is_cancelled: &'a dyn Fn() -> bool,
}

impl<'a> BlockOutput<'a> {
    /// Output appended to `bytes`, for a compressor with up to `threads` threads.
    pub fn new(bytes: &'a mut Vec<u8>, threads: Threads) -> Self {
        Self { bytes, piece_size: piece_size(threads), progress: None, is_cancelled: &|| false }
    }

    pub(super) fn reporting_to(self, progress: &'a Progress) -> Self {
        Self { progress: Some(progress), ..self }
    }

    #[cfg(feature = "threads")]
    pub(super) fn until(self, is_cancelled: &'a dyn Fn() -> bool) -> Self {
        Self { is_cancelled, ..self }
    }

    /// The bytes that have not left yet.
    pub fn bytes(&mut self) -> &mut Vec<u8> {
        self.bytes
    }

    /// Puts `bytes` in at `index`, moving up what follows.
    ///
    /// # Errors
    /// [`ErrorKind::OutOfMemory`] if the system has no memory for them.
    pub fn insert(&mut self, index: usize, bytes: &[u8]) -> Result<()> {
        grow(self.bytes, bytes.len())?;
        self.bytes.extend_from_slice(bytes);
        self.bytes[index..].rotate_right(bytes.len());
        Ok(())
    }

    /// Runs all of `input` through `encoder`, completes `flush`, and returns the count of bytes
    /// that this appended.
    ///
    /// # Errors
    /// Those of the encoder, [`ErrorKind::OutOfMemory`] if the system has no memory for the
    /// output, and [`ErrorKind::InvalidOption`] once nobody wants the block any more.
    pub fn encode(
        &mut self,
        encoder: &mut impl Encode,
        mut input: &[u8],
        flush: Flush,
    ) -> Result<u64> {
        let start = self.bytes.len();
        let mut room = input.len().clamp(MIN_ROOM, MAX_ROOM);
        loop {
            if (self.is_cancelled)() {
                return Err(Error::new(ErrorKind::InvalidOption, "the block was cancelled"));
            }
            let piece = &input[..input.len().min(self.piece_size)];
            let is_last = piece.len() == input.len();
            let filled = self.bytes.len();
            grow(self.bytes, room)?;
            self.bytes.resize(filled + room, 0);
            let flush_now = if is_last { flush } else { Flush::None };
            let step = encoder.encode(piece, &mut self.bytes[filled..], flush_now);
            self.bytes.truncate(filled + step.written);
            input = &input[step.read..];
            if let Some(progress) = self.progress {
                progress.add(step.read, step.written);
            }
            match step.status? {
                Status::NeedsOutput => room = MAX_ROOM.min(room * 4),
                _ if is_last => return Ok((self.bytes.len() - start) as u64),
                _ => {}
            }
        }
    }
}

impl fmt::Debug for BlockOutput<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BlockOutput").field("len", &self.bytes.len()).finish_non_exhaustive()
    }
}
