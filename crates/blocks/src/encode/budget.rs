use lzmakit_stream::{Limits, Result, Threads};

use super::output::{capacity_for, piece_size};

/// The most input in one block, and what becomes of the block's output meanwhile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockSize {
    /// A block may be of any size, so blocks are written one at a time.
    Unbounded,
    /// Output leaves as it is made.
    Streamed(u64),
    /// Output is [held](super::BlockWriter::holds_output) until the block ends.
    Held(u64),
}

/// How many threads a [`BlockEncoder`](super::BlockEncoder) uses, and the memory that takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockBudget {
    /// The most threads busy at once, in all blocks together.
    pub threads: Threads,
    /// The most blocks being encoded at once.
    pub blocks: Threads,
    /// The most bytes in use.
    pub memory: u64,
}

impl BlockBudget {
    /// The most parallelism, up to `threads`, that stays within `limit` bytes.
    ///
    /// `writer_memory` gives the need of one writer that may use so many threads.
    ///
    /// # Errors
    /// [`MemoryLimit`](lzmakit_stream::ErrorKind::MemoryLimit) if one thread does not fit, and the errors
    /// of `writer_memory`.
    pub fn fit(
        threads: Threads,
        limit: u64,
        blocks: BlockSize,
        writer_memory: impl Fn(Threads) -> Result<u64>,
    ) -> Result<Self> {
        let threads = if cfg!(feature = "threads") { threads } else { Threads::ONE };
        // Threads inside a block cost far less than more blocks, so blocks are given up first.
        if let BlockSize::Streamed(size) | BlockSize::Held(size) = blocks {
            let buffers = size.saturating_add(capacity_for(size));
            let each = writer_memory(threads)?.saturating_add(buffers);
            // Beside the blocks at work, one is being read and one is being written out.
            let room = limit.saturating_sub(buffers) / each;
            let blocks = room.min(threads.get() as u64);
            if blocks > 1 {
                let memory = blocks * each + buffers;
                return Ok(Self { threads, blocks: Threads::new(blocks as usize), memory });
            }
        }
        let one_block = |count| -> Result<Self> {
            let threads = Threads::new(count);
            let waiting = match blocks {
                BlockSize::Unbounded => piece_size(threads) as u64,
                BlockSize::Streamed(size) => size.min(piece_size(threads) as u64),
                BlockSize::Held(size) => size,
            };
            let memory = writer_memory(threads)?.saturating_add(capacity_for(waiting));
            Ok(Self { threads, blocks: Threads::ONE, memory })
        };
        // Bisects for the highest count that fits, or one.
        let (mut fits, mut at_most) = (1, threads.get());
        while fits < at_most {
            let middle = at_most - (at_most - fits) / 2;
            if one_block(middle)?.memory <= limit {
                fits = middle;
            } else {
                at_most = middle - 1;
            }
        }
        let budget = one_block(fits)?;
        Limits::NONE.with_memory(limit).allow_memory(budget.memory)?;
        Ok(budget)
    }
}
