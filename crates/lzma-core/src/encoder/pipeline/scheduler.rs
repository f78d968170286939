//! Several threads inside one stream.
//!
//! Each thread claims the next slice, passes it through each finder stage when its turn there
//! comes, and parses it. Whichever thread then finds the oldest slice parsed, codes it.
//!
//! `xtask/src/bench/simulate/block_run.rs` models these rules, and has to follow a change to them.

use core::ops::Range;
use std::boxed::Box;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};
use std::vec::Vec;

use lzmakit_blocks::Core;
use lzmakit_matchfinder::{Finder, OutOfMemory, Stage, Text};

use super::coding_stage::CodingStage;
use super::snapshots::ModelSnapshots;
use crate::encoder::config::Plan;
use crate::encoder::emit::{OutputFormat, Parsed};
use crate::encoder::parse::{DirectParser, Worker};

/// Slices whose bytes are all in the window.
pub(super) struct Batch<'a> {
    pub(super) plan: &'a Plan,
    pub(super) text: Text<'a>,
    pub(super) slices: Vec<Range<usize>>,
}

/// A stage that takes the slices in order, one thread at a time.
struct OrderedStage<T> {
    next_slice: usize,
    /// `None` while a thread has it.
    stage: Option<T>,
}

impl<T> OrderedStage<T> {
    fn new(stage: T) -> Self {
        Self { next_slice: 0, stage: Some(stage) }
    }

    fn is_free_for(&self, slice: usize) -> bool {
        self.next_slice == slice && self.stage.is_some()
    }

    fn give_back(&mut self, stage: T) {
        (self.next_slice, self.stage) = (self.next_slice + 1, Some(stage));
    }
}

type Coding<'a, F> = (&'a mut CodingStage<F>, &'a mut Vec<u8>);

/// All that the threads share and change.
struct Shared<'a, F> {
    unclaimed: Range<usize>,
    stages: Vec<OrderedStage<&'a mut Stage>>,
    direct: Option<OrderedStage<&'a mut DirectParser>>,
    /// The slices that wait to be coded.
    parsed: Vec<Option<Box<Parsed>>>,
    coding: OrderedStage<Coding<'a, F>>,
    snapshots: &'a mut ModelSnapshots,
    /// The count of threads, with the calling one.
    working: usize,
    /// Set when a thread fails, so that the others stop waiting for it.
    is_abandoned: bool,
    error: Option<OutOfMemory>,
}

struct Scheduler<'a, F> {
    batch: Batch<'a>,
    /// The number in the stream of the batch's first slice.
    first_slice: u64,
    shared: Mutex<Shared<'a, F>>,
    changed: Condvar,
}

impl<'a> Batch<'a> {
    pub(super) fn run<F: OutputFormat>(
        self,
        (finder, direct): (&'a mut Finder, Option<&'a mut DirectParser>),
        worker: &mut Worker,
        coding: Coding<'a, F>,
        snapshots: &'a mut ModelSnapshots,
    ) -> Result<(), OutOfMemory> {
        let (first_slice, count) = (snapshots.coded(), self.slices.len());
        let shared = Shared {
            unclaimed: 0..count,
            stages: finder.stages().iter_mut().map(OrderedStage::new).collect(),
            direct: direct.map(OrderedStage::new),
            parsed: (0..count).map(|_| None).collect(),
            coding: OrderedStage::new(coding),
            snapshots,
            working: 1,
            is_abandoned: false,
            error: None,
        };
        let scheduler = Scheduler {
            batch: self,
            first_slice,
            shared: Mutex::new(shared),
            changed: Condvar::new(),
        };
        thread::scope(|scope| {
            let _guard = AbandonOnPanic(&scheduler);
            scheduler.start_helpers(scope);
            while scheduler.take_slice(worker).is_some() {
                scheduler.start_helpers(scope);
            }
        });
        scheduler.lock().error.map_or(Ok(()), Err)
    }
}

impl<'a, F: OutputFormat> Scheduler<'a, F> {
    /// Starts helpers on idle cores, as far as there are slices for them.
    fn start_helpers<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        let plan = self.batch.plan;
        let mut shared = self.lock();
        while shared.working < plan.threads.min(shared.unclaimed.len()) {
            let Some(core) = plan.cores.claim_idle(shared.working) else { return };
            if thread::Builder::new().spawn_scoped(scope, move || self.help(core)).is_err() {
                return;
            }
            shared.working += 1;
        }
    }

    /// Takes slices until none is left, or another block needs `core`.
    fn help(&self, core: Core) {
        let _guard = AbandonOnPanic(self);
        let cores = &self.batch.plan.cores;
        let mut worker = cores.take_buffer::<Worker>();
        let mut shared = loop {
            let took_one = self.take_slice(&mut worker).is_some();
            let shared = self.lock();
            if !took_one || cores.is_one_wanted_back(shared.working) {
                break shared;
            }
        };
        // Under the lock, so that no second helper leaves for the same reason.
        shared.working -= 1;
        // A block's own thread has a worker already, so one that it displaces is not needed again.
        if !cores.is_overdrawn() {
            cores.put_back(worker);
        }
        drop(core);
    }

    /// `None` if no slice is left, or the batch was abandoned.
    fn take_slice(&self, worker: &mut Worker) -> Option<()> {
        let Batch { plan, text, ref slices } = self.batch;
        let slice = self.lock().unclaimed.next()?;
        self.or_abandon(worker.prepare(plan, text, slices[slice].clone()))?;
        while let Some((number, stage)) = self.next_stage(slice)? {
            self.or_abandon(stage.scan(text, &mut worker.candidates))?;
            self.lock().stages[number].give_back(stage);
            self.changed.notify_all();
        }

        let number = self.first_slice + slice as u64;
        let mut shared = self.wait_until(|shared| {
            let has_room =
                slice < shared.coding.next_slice + Plan::slices_in_flight(shared.working);
            has_room
                && shared.direct.as_ref().is_none_or(|direct| direct.is_free_for(slice))
                && shared.snapshots.coded() >= shared.snapshots.awaited_by(number)
        })?;
        worker.load_model(plan, shared.snapshots.for_slice(number));
        let mut direct = shared.direct.as_mut().and_then(|direct| direct.stage.take());
        drop(shared);
        let mut parsed = plan.cores.take_buffer::<Parsed>();
        self.or_abandon(worker.parse(plan, text, direct.as_deref_mut(), &mut parsed))?;
        if let Some(parser) = direct {
            self.lock().direct.as_mut()?.give_back(parser);
            self.changed.notify_all();
        }
        self.lock().parsed[slice] = Some(parsed);
        self.code_what_is_ready();
        Some(())
    }

    /// Waits for any finder stage that `slice` has yet to pass; `Some(None)` once there is none.
    fn next_stage(&self, slice: usize) -> Option<Option<(usize, &'a mut Stage)>> {
        // The first stage finds the repeats that the others skip.
        let first_free = |stages: &[OrderedStage<_>]| {
            let open = if stages.first()?.next_slice > slice { stages } else { &stages[..1] };
            open.iter().position(|stage| stage.is_free_for(slice))
        };
        let mut shared = self.wait_until(|Shared { stages, .. }| {
            first_free(stages).is_some() || stages.iter().all(|stage| stage.next_slice > slice)
        })?;
        let free = first_free(&shared.stages);
        Some(free.and_then(|number| Some((number, shared.stages[number].stage.take()?))))
    }

    fn code_what_is_ready(&self) {
        let mut shared = self.lock();
        loop {
            let next = shared.coding.next_slice;
            // While a thread codes a slice, that slice's place is empty, which keeps others out.
            let Some(parsed) = shared.parsed.get_mut(next).and_then(Option::take) else { return };
            let Some((coding_stage, output)) = shared.coding.stage.take() else { return };
            drop(shared);
            coding_stage.write(self.batch.text, &parsed, output);
            self.batch.plan.cores.put_back(parsed);
            shared = self.lock();
            shared.snapshots.record(coding_stage.model());
            shared.coding.give_back((coding_stage, output));
            self.changed.notify_all();
        }
    }

    fn or_abandon(&self, result: Result<(), OutOfMemory>) -> Option<()> {
        if let Err(error) = result {
            self.lock().error = Some(error);
            self.abandon();
        }
        result.ok()
    }
}

impl<'a, F> Scheduler<'a, F> {
    fn lock(&self) -> MutexGuard<'_, Shared<'a, F>> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` if the batch was abandoned.
    fn wait_until(
        &self,
        ready: impl Fn(&Shared<'a, F>) -> bool,
    ) -> Option<MutexGuard<'_, Shared<'a, F>>> {
        let shared =
            self.changed.wait_while(self.lock(), |shared| !shared.is_abandoned && !ready(shared));
        Some(shared.unwrap_or_else(PoisonError::into_inner)).filter(|shared| !shared.is_abandoned)
    }

    fn abandon(&self) {
        self.lock().is_abandoned = true;
        self.changed.notify_all();
    }
}

/// Lets a panic reach the caller, which would otherwise wait for the dead thread's slice.
struct AbandonOnPanic<'c, 'a, F>(&'c Scheduler<'a, F>);

impl<F> Drop for AbandonOnPanic<'_, '_, F> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.abandon();
        }
    }
}
