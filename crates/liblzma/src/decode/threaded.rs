//! The threads of `lzma_stream_decoder_mt`. They take the blocks whose headers state both sizes.

use std::collections::VecDeque;
use std::time::Instant;

use lzmakit_blocks::{Cancelled, OrderedPool};
use lzmakit_stream::{Outbox, Threads};

use super::BlockDecoder;
use crate::abi::*;
use crate::boundary::Allocator;
use crate::coder::{Buffers, Counts};
use crate::error::Result;
use crate::filters::Chain;
use crate::format::block::Block;
use crate::workers::{Timeout, code_block, thread_count};

/// A block whose header has been read.
pub(super) struct Job {
    pub(super) block: Block,
    pub(super) chain: Chain,
    pub(super) ignores_check: bool,
    /// What follows the header, as far as it has come.
    pub(super) input: Vec<u8>,
}

/// What a thread would need for a block.
#[derive(Clone, Copy)]
pub(super) struct Cost {
    pub(super) input_len: usize,
    memory: u64,
}

struct Decoded {
    /// The bytes up to the end, or up to the error.
    bytes: Vec<u8>,
    result: Result<()>,
}

pub(super) struct Workers {
    pool: OrderedPool<(Job, Vec<u8>), Decoded>,
    threads: Threads,
    memory_limit: u64,
    pub(super) timeout: Timeout,
    /// One for each block that has not been delivered in full, the oldest first.
    costs: VecDeque<Cost>,
    /// The oldest block's bytes, once it is decoded, and how it ended.
    outbox: Outbox,
    result: Option<Result<()>>,
}

impl Workers {
    /// `None` for one thread, which is the caller's.
    pub(super) fn new(options: &lzma_mt) -> Result<Option<Self>> {
        let threads = thread_count(options)?;
        Ok((threads > Threads::ONE).then(|| Self {
            pool: OrderedPool::new(threads, || decode),
            threads,
            memory_limit: options.memlimit_threading,
            timeout: Timeout::of(options),
            costs: VecDeque::new(),
            outbox: Outbox::default(),
            result: None,
        }))
    }

    /// The cost of a block, if a thread can take it within both limits on memory.
    pub(super) fn cost(&self, block: &Block, decoder_memory: u64, limit: u64) -> Option<Cost> {
        let input = block.total_size().ok()? - u64::from(block.header_size);
        let memory = decoder_memory.checked_add(input)?.checked_add(block.uncompressed_size)?;
        let fits = memory <= self.memory_limit.min(limit).min(isize::MAX as u64);
        fits.then_some(Cost { input_len: input as usize, memory })
    }

    pub(super) fn memory_with(&self, next: Cost) -> u64 {
        self.costs.iter().fold(next.memory, |sum, cost| sum.saturating_add(cost.memory))
    }

    /// Whether one more block may be read. It waits for a thread if all are busy.
    pub(super) fn has_room_for(&self, cost: Cost, limit: u64) -> bool {
        self.pool.in_flight() <= self.threads.get()
            && self.memory_with(cost) <= self.memory_limit.min(limit)
    }

    pub(super) fn is_idle(&self) -> bool {
        self.costs.is_empty()
    }

    pub(super) fn submit(&mut self, job: Job, cost: Cost) {
        // A buffer that has been used costs no page faults.
        let mut output = Vec::new();
        if self.outbox.is_empty() {
            output = core::mem::take(self.outbox.buffer());
            output.shrink_to(job.block.uncompressed_size as usize);
        }
        self.costs.push_back(cost);
        self.pool.submit((job, output));
    }

    /// Moves decoded bytes to the output, and says whether some had no room.
    pub(super) fn deliver(&mut self, buffers: &mut Buffers<'_>) -> Result<bool> {
        loop {
            if !buffers.send(&mut self.outbox) {
                return Ok(true);
            }
            if let Some(result) = self.result.take() {
                self.costs.pop_front();
                result?;
            }
            let Some(decoded) = self.pool.poll() else { return Ok(false) };
            self.accept(decoded);
        }
    }

    /// Waits for the oldest block, and says whether it came in time. Nothing is left to deliver.
    pub(super) fn wait(&mut self, deadline: Option<Instant>) -> bool {
        self.pool.wait_until(deadline).map(|decoded| self.accept(decoded)).is_some()
    }

    /// Frees the buffer that was kept for the next block.
    pub(super) fn release_memory(&mut self) {
        self.outbox = Outbox::default();
    }

    /// `totals` without the input that was read ahead.
    pub(super) fn progress(&self, totals: Counts, gathered: usize) -> Counts {
        let ahead = self.costs.iter().map(|cost| cost.input_len as u64).sum::<u64>();
        Counts { input: totals.input.saturating_sub(ahead + gathered as u64), ..totals }
    }

    fn accept(&mut self, Decoded { bytes, result }: Decoded) {
        *self.outbox.buffer() = bytes;
        self.result = Some(result);
    }
}

fn decode((job, mut bytes): (Job, Vec<u8>), cancelled: &Cancelled) -> Decoded {
    let mut decoder = BlockDecoder::idle(Allocator::SYSTEM);
    let result = (decoder.start(&job.block, &job.chain, job.ignores_check))
        .and_then(|()| code_block(&mut decoder, &job.input, &mut bytes, cancelled, |_, _| {}));
    Decoded { bytes, result }
}
