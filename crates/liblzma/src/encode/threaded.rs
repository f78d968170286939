//! `lzma_stream_encoder_mt`: blocks of a fixed size, compressed side by side.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lzmakit_blocks::{Cancelled, Cores, OrderedPool};
use lzmakit_stream::Threads;

use super::buffer::block_bound;
use super::frame::Frame;
use super::{BlockEncoder, Recipe};
use crate::abi::*;
use crate::coder::{Action, Buffers, Coder, Counts, Outcome};
use crate::error::{Error, Result};
use crate::filters::{Entry, LzmaKind};
use crate::format::CheckId;
use crate::format::block::Block;
use crate::format::stream_flags;
use crate::index::Record;
use crate::workers::{Timeout, code_block, thread_count};

/// Keeps the sums over all threads within 64 bits.
const LARGEST_BLOCK: u64 = u64::MAX >> 14;

/// A block this long is gathered while all threads are busy, so that none waits for it. A shorter one
/// waits for a free thread, as in liblzma.
const SLOW_TO_GATHER: usize = 64 << 10;

/// `lzma_mt_block_size`: long enough that starting with an empty dictionary costs little.
pub(crate) fn default_block_size(filters: &[Entry]) -> Result<u64> {
    Error::Options.unless(filters.iter().all(Entry::is_supported))?;
    let mut largest = None;
    for filter in filters {
        if let Entry::Lzma(LzmaKind::Lzma2, lzma) = filter {
            let dictionary_size = lzma.as_ref().ok_or(Error::Options)?.valid_dictionary_size()?;
            largest = largest.max(Some((3 * u64::from(dictionary_size)).max(1 << 20)));
        }
    }
    largest.ok_or(Error::Options)
}

/// The options of an `lzma_mt`, checked.
pub(crate) struct ThreadedPlan {
    recipe: Recipe,
    threads: Threads,
    block_size: u64,
}

impl ThreadedPlan {
    pub(crate) fn new(options: &lzma_mt, filters: Option<Vec<Entry>>) -> Result<Self> {
        Error::Options.unless(options.flags == 0)?;
        let threads = thread_count(options)?;
        let recipe =
            filters.map_or_else(|| Recipe::of_preset(options.preset), |it| Recipe::new(&it));
        let recipe = recipe.map_err(|_| Error::Options)?;
        let block_size = match options.block_size {
            0 => default_block_size(&recipe.entries)?,
            size => size,
        };
        Error::Options.unless(block_size <= LARGEST_BLOCK)?;
        Ok(Self { recipe, threads, block_size })
    }

    /// What one thread may use for compressing, helpers inside its block included. Those get a part
    /// of what liblzma spends on a second output buffer.
    fn compressor_memory(&self, recipe: &Recipe) -> Result<u64> {
        let alone = recipe.clone().with_options(|options| options.with_threads(Threads::ONE));
        let saved_buffer = if self.threads == Threads::ONE { 0 } else { self.block_size / 2 };
        Ok(alone.memory_usage()? + saved_buffer)
    }

    pub(crate) fn memory_usage(&self) -> Result<u64> {
        let buffers = self.block_size + block_bound(self.block_size).ok_or(Error::Options)?;
        let each = self.compressor_memory(&self.recipe)? + buffers;
        // One more block is being gathered.
        Ok(each.saturating_mul(self.threads.get() as u64).saturating_add(self.block_size))
    }

    /// `recipe`, made to take idle cores for threads inside its blocks.
    fn share(&self, recipe: Recipe, cores: &Cores) -> Result<Arc<Recipe>> {
        let memory = self.compressor_memory(&recipe)? - recipe.memory_beside_compressor();
        Ok(Arc::new(recipe.with_options(|options| {
            let options = options.with_threads(self.threads).with_memory_limit(memory);
            options.with_shared_cores(cores.clone())
        })))
    }
}

pub(crate) struct ThreadedEncoder {
    plan: ThreadedPlan,
    frame: Frame,
    /// The chain of the next block.
    recipe: Arc<Recipe>,
    cores: Cores,
    pool: OrderedPool<Job, Result<Finished>>,
    /// The input of the next block so far.
    gathered: Vec<u8>,
    spare_input: Vec<u8>,
    timeout: Timeout,
    progress: Progress,
}

struct Job {
    recipe: Arc<Recipe>,
    input: Vec<u8>,
}

struct Finished {
    record: Record,
    bytes: Vec<u8>,
    input: Vec<u8>,
}

/// The bytes that have been compressed, and the bytes of the stream that exist.
#[derive(Clone, Default)]
struct Progress(Arc<Mutex<Counts>>);

impl Progress {
    fn counts(&self) -> MutexGuard<'_, Counts> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn add(&self, read: usize, written: usize) {
        let mut counts = self.counts();
        counts.input += read as u64;
        counts.output += written as u64;
    }
}

/// What a thread keeps from one block to the next.
struct Worker {
    check: CheckId,
    progress: Progress,
    last: Option<(Arc<Recipe>, BlockEncoder)>,
}

impl Worker {
    fn encode(&mut self, Job { recipe, input }: Job, cancelled: &Cancelled) -> Result<Finished> {
        let mut encoder = match self.last.take().filter(|(last, _)| Arc::ptr_eq(last, &recipe)) {
            Some((_, encoder)) => encoder,
            None => BlockEncoder::new(&recipe, self.check)?,
        };
        let mut bytes = Vec::new();
        let report = |read, written| self.progress.add(read, written);
        code_block(&mut encoder, &input, &mut bytes, cancelled, report)?;

        let mut block = Block::new(self.check).ended(&encoder)?;
        block.fit_header(&recipe.entries)?;
        let header = block.header(&recipe.entries)?;
        self.progress.add(0, header.len());
        bytes.try_reserve(header.len())?;
        bytes.splice(..0, header);
        encoder.reset();
        self.last = Some((recipe, encoder));
        Ok(Finished { record: block.record()?, bytes, input })
    }
}

impl ThreadedEncoder {
    pub(crate) fn new(plan: ThreadedPlan, options: &lzma_mt) -> Result<Self> {
        let check = CheckId::supported(options.check)?;
        let (cores, progress) = (Cores::new(plan.threads), Progress::default());
        progress.add(0, stream_flags::LEN);
        let shared = progress.clone();
        let pool = OrderedPool::new(plan.threads, move || {
            let mut worker = Worker { check, progress: shared.clone(), last: None };
            move |job, cancelled: &Cancelled| worker.encode(job, cancelled)
        });
        Ok(Self {
            recipe: plan.share(plan.recipe.clone(), &cores)?,
            plan,
            frame: Frame::new(check)?,
            cores,
            pool,
            gathered: Vec::new(),
            spare_input: Vec::new(),
            timeout: Timeout::of(options),
            progress,
        })
    }

    /// Puts a block in the outbox, which is empty.
    fn accept(&mut self, Finished { record, bytes, mut input }: Finished) -> Result<()> {
        self.frame.index.append(record)?;
        *self.frame.outbox.buffer() = bytes;
        input.clear();
        self.spare_input = input;
        Ok(())
    }

    fn submit(&mut self) {
        let input = core::mem::replace(&mut self.gathered, core::mem::take(&mut self.spare_input));
        self.pool.submit(Job { recipe: Arc::clone(&self.recipe), input });
    }
}

impl Coder for ThreadedEncoder {
    fn code(&mut self, buffers: &mut Buffers<'_>, action: Action) -> Result<Outcome> {
        let deadline = self.timeout.deadline();
        let block_size = usize::try_from(self.plan.block_size).map_err(|_| Error::Memory)?;
        loop {
            let is_blocked = !buffers.send(&mut self.frame.outbox);
            if self.frame.is_finished {
                return Ok(if is_blocked { Outcome::Unfinished } else { Outcome::End });
            }
            if !is_blocked && let Some(finished) = self.pool.poll() {
                self.accept(finished?)?;
                continue;
            }
            let is_flushing = action != Action::Run && buffers.input.is_empty();
            let is_due =
                self.gathered.len() == block_size || (is_flushing && !self.gathered.is_empty());
            // A block holds its share of the memory until it has left the outbox.
            let in_flight = self.pool.in_flight() + usize::from(is_blocked);
            if is_due {
                if in_flight < self.plan.threads.get() {
                    self.submit();
                    continue;
                }
            } else if !buffers.input.is_empty() {
                if in_flight < self.plan.threads.get() || block_size >= SLOW_TO_GATHER {
                    buffers.gather(&mut self.gathered, block_size)?;
                    continue;
                }
            } else if action == Action::Run {
                return Ok(Outcome::Unfinished);
            } else if action == Action::FullBarrier {
                return Ok(Outcome::End);
            } else if in_flight == 0 {
                if action == Action::FullFlush {
                    return Ok(Outcome::End);
                }
                self.frame.finish()?;
                self.progress.add(0, self.frame.outbox.buffer().len());
                continue;
            }
            // Only a finished block lets the work go on.
            if is_blocked {
                return Ok(Outcome::Unfinished);
            }
            match self.pool.wait_until(deadline) {
                Some(finished) => self.accept(finished?)?,
                None => return Ok(Outcome::TimedOut),
            }
        }
    }

    fn supports(&self, action: Action) -> bool {
        action != Action::SyncFlush
    }

    fn update_filters(&mut self, filters: &[Entry]) -> Result<()> {
        let recipe = Recipe::new(filters).map_err(|_| Error::Options)?;
        Error::Program.unless(self.gathered.is_empty() && !self.frame.is_finished)?;
        self.recipe = self.plan.share(recipe, &self.cores)?;
        Ok(())
    }

    fn progress(&self, _: Counts) -> Counts {
        *self.progress.counts()
    }
}
