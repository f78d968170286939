use core::mem;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::vec::Vec;

use lzmakit_stream::Result;

use super::gathered::{Gathered, SparePieces};
use super::{BlockBudget, BlockOutput, BlockWriter, Progress, Wait};
use crate::{Cancelled, OrderedPool};

struct Job<W: BlockWriter> {
    settings: W::Settings,
    input: Gathered,
    output: Vec<u8>,
}

struct Finished<W: BlockWriter> {
    summary: Result<W::Summary>,
    output: Vec<u8>,
}

/// Writers between blocks. The calling thread draws on them too, so that there are never more
/// writers than blocks at work.
type IdleWriters<W> = Arc<Mutex<Vec<W>>>;

/// Encodes whole blocks on other threads.
///
/// One block more than there are workers may be unfinished, so that a worker finds its next block
/// waiting whatever the calling thread is doing.
pub(super) struct Workers<W: BlockWriter> {
    pool: OrderedPool<Job<W>, Finished<W>>,
    idle_writers: IdleWriters<W>,
    spare_pieces: SparePieces,
    spare_outputs: Vec<Vec<u8>>,
    budget: BlockBudget,
}

impl<W: BlockWriter> Workers<W> {
    pub(super) fn new(budget: BlockBudget, progress: Progress) -> Self {
        let idle_writers = IdleWriters::default();
        let shared = Arc::clone(&idle_writers);
        let pool = OrderedPool::new(budget.blocks, move || {
            let (idle_writers, progress) = (Arc::clone(&shared), progress.clone());
            move |job, cancelled: &Cancelled| {
                Self::run(job, &idle_writers, budget, &progress, cancelled)
            }
        });
        Self {
            pool,
            idle_writers,
            spare_pieces: SparePieces::default(),
            spare_outputs: Vec::new(),
            budget,
        }
    }

    fn run(
        Job { settings, input, output: mut bytes }: Job<W>,
        idle_writers: &IdleWriters<W>,
        budget: BlockBudget,
        progress: &Progress,
        cancelled: &Cancelled,
    ) -> Finished<W> {
        let mut writer = lock(idle_writers).pop().unwrap_or_default();
        let is_cancelled = || cancelled.is_set();
        let mut output = BlockOutput::new(&mut bytes, budget.threads)
            .reporting_to(progress)
            .until(&is_cancelled);
        let summary = writer
            .begin(settings, &mut output)
            .and_then(|()| input.write_to(|piece| writer.write(piece, &mut output)))
            .and_then(|()| writer.end(&mut output));
        lock(idle_writers).push(writer);
        Finished { summary, output: bytes }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.pool.in_flight() == 0
    }

    /// An empty buffer to gather a block in.
    pub(super) fn input_buffer(&self) -> Gathered {
        Gathered::new(self.spare_pieces.clone())
    }

    pub(super) fn borrow_writer(&mut self) -> Option<W> {
        lock(&self.idle_writers).pop()
    }

    /// Queues a block. `idle_writer` and `idle_output` are what the calling thread no longer needs.
    pub(super) fn submit(
        &mut self,
        settings: W::Settings,
        input: Gathered,
        idle_writer: Option<W>,
        idle_output: &mut Vec<u8>,
    ) {
        lock(&self.idle_writers).extend(idle_writer);
        let output = self.spare_outputs.pop().unwrap_or_else(|| mem::take(idle_output));
        self.pool.submit(Job { settings, input, output });
    }

    /// If the oldest block is done, or gets done during `wait`, swaps its bytes into the empty
    /// `output`.
    pub(super) fn collect(
        &mut self,
        wait: Wait,
        output: &mut Vec<u8>,
    ) -> Option<Result<W::Summary>> {
        let finished = match wait {
            Wait::No => self.pool.poll(),
            Wait::ForRoom if self.pool.in_flight() < self.budget.blocks_in_flight() => {
                self.pool.wait_while_unfinished_exceed(self.budget.blocks.get(), None)
            }
            Wait::ForRoom | Wait::ForOldest => self.pool.wait(),
        }?;
        let emptied = mem::replace(output, finished.output);
        if emptied.capacity() > 0 {
            self.spare_outputs.push(emptied);
        }
        Some(finished.summary)
    }
}

fn lock<W>(writers: &IdleWriters<W>) -> MutexGuard<'_, Vec<W>> {
    writers.lock().unwrap_or_else(PoisonError::into_inner)
}
