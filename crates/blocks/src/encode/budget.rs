use lzmakit_stream::{Limits, Result, Threads};

use super::output::{capacity_for, piece_size};

/// The input of a block that waits for a worker is kept in pieces of this length.
pub(super) const INPUT_PIECE_LEN: usize = 1 << 20;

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
    /// Whether blocks are encoded on other threads, while the calling one reads the next and writes
    /// out the last. If not, there is one block at a time.
    pub reads_ahead: bool,
    /// The most bytes in use.
    pub memory: u64,
}

impl BlockBudget {
    /// The most parallelism, up to `threads`, that stays within `limit` bytes.
    ///
    /// Threads inside a block share its tables, so they cost far less memory than more blocks do.
    /// Another block is therefore started only for every `threads_per_block` threads, and under a
    /// limit blocks are given up first.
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
        threads_per_block: Threads,
        writer_memory: impl Fn(Threads) -> Result<u64>,
    ) -> Result<Self> {
        let threads = if cfg!(feature = "threads") { threads } else { Threads::ONE };
        match blocks {
            BlockSize::Streamed(size) | BlockSize::Held(size) if threads != Threads::ONE => {
                let wanted = threads.get().div_ceil(threads_per_block.get());
                let budget = largest_within(limit, wanted, |blocks| {
                    Self::reading_ahead(threads, blocks, size, &writer_memory)
                })?;
                if budget.memory <= limit {
                    return Ok(budget);
                }
            }
            _ => {}
        }
        let budget = largest_within(limit, threads.get(), |threads| {
            let waiting = match blocks {
                BlockSize::Unbounded => piece_size(threads) as u64,
                BlockSize::Streamed(size) => size.min(piece_size(threads) as u64),
                BlockSize::Held(size) => size,
            };
            let memory = writer_memory(threads)?.saturating_add(capacity_for(waiting));
            Ok(Self { threads, blocks: Threads::ONE, reads_ahead: false, memory })
        })?;
        Limits::NONE.with_memory(limit).allow_memory(budget.memory)?;
        Ok(budget)
    }

    /// The most blocks between being read and being written out. Finished blocks wait for a slower
    /// one before them, and meanwhile later blocks have to start, or their threads would be idle.
    pub const fn blocks_in_flight(&self) -> usize {
        self.blocks.get().saturating_mul(2)
    }

    fn reading_ahead(
        threads: Threads,
        blocks: Threads,
        block_size: u64,
        writer_memory: impl Fn(Threads) -> Result<u64>,
    ) -> Result<Self> {
        let budget = Self { threads, blocks, reads_ahead: true, memory: 0 };
        // A new block's own thread starts before another block's helper has left.
        let share = threads.get().div_ceil(blocks.get()).saturating_add(1).min(threads.get());
        let piece = INPUT_PIECE_LEN as u64;
        let input = block_size.div_ceil(piece).saturating_mul(block_size.min(piece));
        let counts_and_sizes = [
            (blocks.get(), writer_memory(Threads::new(share))?),
            (blocks.get().saturating_add(1), input),
            (budget.blocks_in_flight(), capacity_for(block_size)),
        ];
        let parts = counts_and_sizes.map(|(count, size)| size.saturating_mul(count as u64));
        Ok(Self { memory: parts.into_iter().fold(0, u64::saturating_add), ..budget })
    }
}

/// Bisects for the budget with the highest count, up to `most`, that fits `limit`. If there is none,
/// gives that for a count of one.
fn largest_within(
    limit: u64,
    most: usize,
    budget_for: impl Fn(Threads) -> Result<BlockBudget>,
) -> Result<BlockBudget> {
    let (mut fits, mut at_most, mut next) = (1, most, most);
    while fits < at_most {
        if budget_for(Threads::new(next))?.memory <= limit {
            fits = next;
        } else {
            at_most = next - 1;
        }
        next = at_most - (at_most - fits) / 2;
    }
    budget_for(Threads::new(fits))
}
