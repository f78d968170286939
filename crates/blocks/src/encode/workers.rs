use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::vec::Vec;

use lzmakit_stream::Result;

use super::{BlockBudget, BlockOutput, BlockWriter, Progress};
use crate::{Cancelled, OrderedPool};

struct Job<W: BlockWriter> {
    settings: W::Settings,
    input: Vec<u8>,
    output: Vec<u8>,
}

struct Finished<W: BlockWriter> {
    summary: Result<W::Summary>,
    input: Vec<u8>,
    output: Vec<u8>,
}

/// Writers between blocks. The calling thread draws on them too, so that there are never more
/// writers than blocks at work.
type IdleWriters<W> = Arc<Mutex<Vec<W>>>;

/// Encodes whole blocks on other threads.
pub(super) struct Workers<W: BlockWriter> {
    pool: OrderedPool<Job<W>, Finished<W>>,
    idle_writers: IdleWriters<W>,
    spare_inputs: Vec<Vec<u8>>,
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
        Self { pool, idle_writers, spare_inputs: Vec::new(), spare_outputs: Vec::new(), budget }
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
            .and_then(|()| writer.write(&input, &mut output))
            .and_then(|()| writer.end(&mut output));
        lock(idle_writers).push(writer);
        Finished { summary, input, output: bytes }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.pool.in_flight() == 0
    }

    pub(super) fn is_full(&self) -> bool {
        self.pool.in_flight() >= self.budget.blocks.get()
    }

    /// An empty buffer to gather a block in.
    pub(super) fn input_buffer(&mut self) -> Vec<u8> {
        let mut buffer = self.spare_inputs.pop().unwrap_or_default();
        buffer.clear();
        buffer
    }

    pub(super) fn recycle_input(&mut self, buffer: Vec<u8>) {
        self.spare_inputs.push(buffer);
    }

    pub(super) fn borrow_writer(&mut self) -> Option<W> {
        lock(&self.idle_writers).pop()
    }

    /// Queues a block. `idle_writer` is one that the calling thread no longer needs.
    pub(super) fn submit(&mut self, settings: W::Settings, input: Vec<u8>, idle_writer: Option<W>) {
        lock(&self.idle_writers).extend(idle_writer);
        let output = self.spare_outputs.pop().unwrap_or_default();
        self.pool.submit(Job { settings, input, output });
    }

    /// If the oldest block is done, swaps its bytes into the empty `output`.
    pub(super) fn poll(&mut self, output: &mut Vec<u8>) -> Option<Result<W::Summary>> {
        self.pool.poll().map(|finished| self.deliver(finished, output))
    }

    /// As [`poll`](Self::poll), waiting for the oldest block if there is one.
    pub(super) fn wait(&mut self, output: &mut Vec<u8>) -> Option<Result<W::Summary>> {
        self.pool.wait().map(|finished| self.deliver(finished, output))
    }

    fn deliver(&mut self, finished: Finished<W>, output: &mut Vec<u8>) -> Result<W::Summary> {
        self.spare_inputs.push(finished.input);
        self.spare_outputs.push(core::mem::replace(output, finished.output));
        finished.summary
    }
}

fn lock<W>(writers: &IdleWriters<W>) -> MutexGuard<'_, Vec<W>> {
    writers.lock().unwrap_or_else(PoisonError::into_inner)
}
