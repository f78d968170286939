//! The threads inside one block, by the rules of lzma-core's `pipeline/scheduler.rs`.

use std::ops::Range;
use std::time::Duration;

use lzmakit_blocks::{Core, Cores};

use super::recording::Block;

pub(super) struct Rules {
    /// The most threads in one block.
    pub(super) threads: usize,
    pub(super) batch_slices: usize,
    pub(super) cores: Cores,
}

/// What a thread is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Activity {
    Gathering,
    Preparing {
        slice: usize,
    },
    Scanning {
        slice: usize,
        stage: usize,
    },
    Parsing {
        slice: usize,
    },
    Coding,
    Ending,
    /// For its turn at a stage of the finder, or for the model to parse by.
    Waiting {
        slice: usize,
    },
    /// The block's own thread, at the end of a batch.
    AwaitingHelpers,
    NotStarted,
    Gone,
}

struct Thread {
    activity: Activity,
    core: Option<Core>,
}

/// A stage that takes the slices in order, one thread at a time.
#[derive(Clone, Copy, Default)]
struct OrderedStage {
    next_slice: usize,
    is_taken: bool,
}

impl OrderedStage {
    fn take_for(&mut self, slice: usize) -> bool {
        let is_free = self.next_slice == slice && !self.is_taken;
        self.is_taken |= is_free;
        is_free
    }

    fn give_back(&mut self) {
        *self = Self { next_slice: self.next_slice + 1, is_taken: false };
    }
}

/// A thread's next activity, and how long that takes if it is a task.
type Next = (Activity, Option<Duration>);

pub(super) struct BlockRun<'a> {
    block: &'a Block,
    rules: &'a Rules,
    /// The slices of the current batch that no thread has taken.
    unclaimed: Range<usize>,
    stages: Vec<OrderedStage>,
    is_parsed: Vec<bool>,
    coding: OrderedStage,
    threads: Vec<Thread>,
    working: usize,
}

impl<'a> BlockRun<'a> {
    /// The number of the block's own thread.
    pub(super) const OWN: usize = 0;

    /// The run, and the time of its own thread's first task.
    pub(super) fn start(block: &'a Block, rules: &'a Rules) -> (Self, Duration) {
        let mut run = Self {
            block,
            rules,
            unclaimed: 0..0,
            stages: vec![OrderedStage::default(); block.slices[0].scans.len()],
            is_parsed: vec![false; block.slices.len()],
            coding: OrderedStage::default(),
            threads: vec![Thread { activity: Activity::Gathering, core: None }],
            working: 1,
        };
        let first_task = run.gather();
        (run, first_task)
    }

    pub(super) fn is_finished(&self) -> bool {
        self.threads[Self::OWN].activity == Activity::Gone
    }

    /// Ends the task of `thread`, and gives the tasks that threads start now.
    pub(super) fn finish_task(&mut self, thread: usize) -> Vec<(usize, Duration)> {
        let mut started = Vec::new();
        let mut begin = |run: &mut Self, thread: usize, (activity, time): Next| {
            run.threads[thread].activity = activity;
            started.extend(time.map(|time| (thread, time)));
        };
        let next = self.after_task(thread);
        begin(self, thread, next);
        // The own thread comes last, since it may be waiting for a helper that leaves here.
        for thread in (0..self.threads.len()).rev() {
            if let Some(next) = self.after_wait(thread) {
                begin(self, thread, next);
            }
        }
        started
    }

    fn after_task(&mut self, thread: usize) -> Next {
        match self.threads[thread].activity {
            Activity::Gathering => {
                self.threads[thread].core = Some(self.rules.cores.occupy());
                self.next_slice(thread)
            }
            Activity::Preparing { slice } => self.scan_or_parse(slice),
            Activity::Scanning { slice, stage } => {
                self.stages[stage].give_back();
                self.scan_or_parse(slice)
            }
            Activity::Parsing { slice } => {
                self.is_parsed[slice] = true;
                self.code_or_go_on(thread)
            }
            Activity::Coding => {
                self.coding.give_back();
                self.code_or_go_on(thread)
            }
            Activity::Ending => (Activity::Gone, None),
            activity => unreachable!("{activity:?} is no task"),
        }
    }

    fn after_wait(&mut self, thread: usize) -> Option<Next> {
        match self.threads[thread].activity {
            Activity::Waiting { slice } => Some(self.scan_or_parse(slice)),
            Activity::NotStarted => Some(self.next_slice(thread)),
            Activity::AwaitingHelpers if self.working == 1 => {
                // All helpers have gone, and the own thread gives back its core until the next batch.
                self.threads = vec![Thread { activity: Activity::AwaitingHelpers, core: None }];
                Some(if self.unclaimed.end < self.block.slices.len() {
                    (Activity::Gathering, Some(self.gather()))
                } else {
                    (Activity::Ending, Some(self.block.end))
                })
            }
            _ => None,
        }
    }

    /// Opens the next batch, and gives the time that gathering it takes.
    fn gather(&mut self) -> Duration {
        let start = self.unclaimed.end;
        self.unclaimed = start..self.block.slices.len().min(start + self.rules.batch_slices);
        self.block.slices[self.unclaimed.clone()].iter().map(|slice| slice.gather).sum()
    }

    fn next_slice(&mut self, thread: usize) -> Next {
        while thread == Self::OWN
            && self.working < self.rules.threads.min(self.unclaimed.len())
            && let Some(core) = self.rules.cores.claim_idle(self.working)
        {
            self.threads.push(Thread { activity: Activity::NotStarted, core: Some(core) });
            self.working += 1;
        }
        match self.unclaimed.next() {
            Some(slice) => (Activity::Preparing { slice }, Some(self.block.slices[slice].prepare)),
            None if thread == Self::OWN => (Activity::AwaitingHelpers, None),
            None => self.leave(thread),
        }
    }

    fn leave(&mut self, helper: usize) -> Next {
        self.working -= 1;
        drop(self.threads[helper].core.take());
        (Activity::Gone, None)
    }

    fn scan_or_parse(&mut self, slice: usize) -> Next {
        let (recorded, coded) = (&self.block.slices[slice], self.coding.next_slice);
        // The first stage finds the repeats that the others skip.
        let is_first_due = self.stages.first().is_some_and(|first| first.next_slice <= slice);
        let open = if is_first_due { 1 } else { self.stages.len() };
        if let Some(stage) = self.stages[..open].iter_mut().position(|stage| stage.take_for(slice))
        {
            return (Activity::Scanning { slice, stage }, Some(recorded.scans[stage]));
        }
        let is_scanned = self.stages.iter().all(|stage| stage.next_slice > slice);
        let has_room = slice < coded + 2 * self.working - 1;
        if is_scanned && has_room && coded >= recorded.awaits {
            (Activity::Parsing { slice }, Some(recorded.parse))
        } else {
            (Activity::Waiting { slice }, None)
        }
    }

    fn code_or_go_on(&mut self, thread: usize) -> Next {
        let oldest = self.coding.next_slice;
        if self.is_parsed.get(oldest) == Some(&true) && self.coding.take_for(oldest) {
            (Activity::Coding, Some(self.block.slices[oldest].code))
        } else if thread != Self::OWN && self.rules.cores.is_one_wanted_back(self.working) {
            self.leave(thread)
        } else {
            self.next_slice(thread)
        }
    }
}
