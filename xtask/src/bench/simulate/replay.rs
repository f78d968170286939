//! Replays recorded blocks on a machine with any count of cores.
//!
//! This follows the rules of the block encoder, and [`BlockRun`] those inside a block. The count of
//! blocks, the size of a batch and the division of the cores come from the encoder's own code.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::time::Duration;

use anyhow::{Context, Result};
use lzmakit::{LzmaOptions, Threads, xz::XzOptions};
use lzmakit_blocks::Cores;
use lzmakit_blocks::encode::{BlockBudget, BlockSize};

use super::block_run::{BlockRun, Rules};
use super::recording::Block;

/// How the encoder divides its work on one machine.
pub(super) struct Machine {
    pub(super) budget: BlockBudget,
    rules: Rules,
}

impl Machine {
    pub(super) fn new(options: &LzmaOptions, cores: Threads) -> Result<Self> {
        let size = XzOptions::new(options.clone()).block_size().context("there are no blocks")?;
        let per_block = options.threads_per_block(size);
        let budget =
            BlockBudget::fit(cores, u64::MAX, BlockSize::Held(size), per_block, |_| Ok(0))?;
        let (threads, batch_slices) =
            options.clone().with_threads(cores).threads_and_batch_slices()?;
        Ok(Self { budget, rules: Rules { threads, batch_slices, cores: Cores::new(cores) } })
    }

    /// The time from reading the first of `blocks` to writing the last.
    pub(super) fn replay<'a>(&'a self, blocks: impl Iterator<Item = &'a Block>) -> Duration {
        let mut replay = Replay {
            machine: self,
            unread: blocks.collect(),
            in_flight: VecDeque::new(),
            written: 0,
            caller: Caller::Waiting,
            clock: Clock::default(),
        };
        loop {
            replay.employ_caller();
            replay.start_blocks();
            let Some(thread) = replay.clock.next_to_finish(self.budget.threads) else { break };
            replay.finish_task(thread);
        }
        assert!(replay.in_flight.is_empty(), "the replay has stalled");
        replay.clock.elapsed
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Thread {
    Caller,
    InBlock { block: usize, thread: usize },
}

/// The running tasks. Where there are more of them than cores, all slow down alike.
#[derive(Default)]
struct Clock {
    /// Each task with the value of `progress` at which it ends.
    running: BinaryHeap<Reverse<(Duration, Thread)>>,
    /// The CPU time that a thread would have had, had it always run.
    progress: Duration,
    elapsed: Duration,
}

impl Clock {
    fn start(&mut self, thread: Thread, time: Duration) {
        self.running.push(Reverse((self.progress + time, thread)));
    }

    fn next_to_finish(&mut self, cores: Threads) -> Option<Thread> {
        let slowdown = (self.running.len() as f64 / cores.get() as f64).max(1.0);
        let Reverse((end, thread)) = self.running.pop()?;
        self.elapsed += (end - self.progress).mul_f64(slowdown);
        self.progress = end;
        Some(thread)
    }
}

#[derive(Clone, Copy)]
enum Caller<'a> {
    Waiting,
    Reading(&'a Block),
    Writing,
}

enum Progress<'a> {
    Queued,
    Running(BlockRun<'a>),
    Finished,
}

struct Replay<'a> {
    machine: &'a Machine,
    unread: VecDeque<&'a Block>,
    /// The blocks that are read and not yet written, oldest first.
    in_flight: VecDeque<(&'a Block, Progress<'a>)>,
    /// The count of blocks before those in flight.
    written: usize,
    caller: Caller<'a>,
    clock: Clock,
}

impl Replay<'_> {
    fn count(&self, counts: impl Fn(&Progress<'_>) -> bool) -> usize {
        self.in_flight.iter().filter(|(_, progress)| counts(progress)).count()
    }

    fn employ_caller(&mut self) {
        let (Caller::Waiting, budget) = (self.caller, self.machine.budget) else { return };
        if let Some(&(block, Progress::Finished)) = self.in_flight.front() {
            self.in_flight.pop_front();
            self.written += 1;
            self.caller = Caller::Writing;
            self.clock.start(Thread::Caller, block.write);
        } else if self.in_flight.len() < budget.blocks_in_flight()
            && self.count(|progress| !matches!(progress, Progress::Finished)) <= budget.blocks.get()
            && let Some(block) = self.unread.pop_front()
        {
            self.caller = Caller::Reading(block);
            self.clock.start(Thread::Caller, block.read);
        }
    }

    fn start_blocks(&mut self) {
        let running = self.count(|progress| matches!(progress, Progress::Running(_)));
        let blocks = self.in_flight.iter_mut().zip(self.written..);
        let queued = blocks.filter(|((_, progress), _)| matches!(progress, Progress::Queued));
        for ((block, progress), number) in queued.take(self.machine.budget.blocks.get() - running) {
            let (run, first_task) = BlockRun::start(block, &self.machine.rules);
            *progress = Progress::Running(run);
            self.clock.start(Thread::InBlock { block: number, thread: BlockRun::OWN }, first_task);
        }
    }

    fn finish_task(&mut self, thread: Thread) {
        let Thread::InBlock { block, thread } = thread else {
            if let Caller::Reading(block) = self.caller {
                self.in_flight.push_back((block, Progress::Queued));
            }
            self.caller = Caller::Waiting;
            return;
        };
        let (_, progress) = &mut self.in_flight[block - self.written];
        if let Progress::Running(run) = progress {
            for (thread, time) in run.finish_task(thread) {
                self.clock.start(Thread::InBlock { block, thread }, time);
            }
            if run.is_finished() {
                *progress = Progress::Finished;
            }
        }
    }
}
