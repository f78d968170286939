//! Several threads inside one stream.
//!
//! Each thread claims the next slice, passes it through each finder stage when its turn there
//! comes, and parses it. Whichever thread then finds the oldest slice parsed, codes it.

use core::ops::Range;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};
use std::vec::Vec;

use lzmakit_matchfinder::{Finder, OutOfMemory, Stage, Text};

use super::parse::{Parsed, Worker};
use super::plan::Plan;
use super::sequel::{Framing, Models, Sequel};

/// Slices whose bytes are all in the window.
pub(super) struct Batch<'a> {
    pub(super) plan: &'a Plan,
    pub(super) text: Text<'a>,
    pub(super) slices: Vec<Range<usize>>,
}

/// Something that takes the slices in order, one thread at a time.
struct Station<T> {
    next_slice: usize,
    /// `None` while a thread has it.
    tool: Option<T>,
}

impl<T> Station<T> {
    fn new(tool: T) -> Self {
        Self { next_slice: 0, tool: Some(tool) }
    }

    fn is_free_for(&self, slice: usize) -> bool {
        self.next_slice == slice && self.tool.is_some()
    }

    fn give_back(&mut self, tool: T) {
        (self.next_slice, self.tool) = (self.next_slice + 1, Some(tool));
    }
}

type Coding<'a, F> = (&'a mut Sequel<F>, &'a mut Vec<u8>);

/// All that the threads share and change.
struct Board<'a, F> {
    unclaimed: Range<usize>,
    stages: Vec<Station<&'a mut Stage>>,
    /// The slices that wait to be coded.
    parsed: Vec<Option<Parsed>>,
    coding: Station<Coding<'a, F>>,
    models: &'a mut Models,
    idle_workers: &'a mut Vec<Worker>,
    spare: &'a mut Vec<Parsed>,
    working: usize,
    /// Set when a thread fails, so that the others stop waiting for it.
    is_abandoned: bool,
    error: Option<OutOfMemory>,
}

struct Crew<'a, F> {
    batch: Batch<'a>,
    /// The number in the stream of the batch's first slice.
    first_slice: u64,
    board: Mutex<Board<'a, F>>,
    changed: Condvar,
}

impl<'a> Batch<'a> {
    pub(super) fn run<F: Framing>(
        self,
        finder: &'a mut Finder,
        workers: &'a mut Vec<Worker>,
        spare: &'a mut Vec<Parsed>,
        coding: Coding<'a, F>,
        models: &'a mut Models,
    ) -> Result<(), OutOfMemory> {
        let (first_slice, count) = (models.coded(), self.slices.len());
        let board = Board {
            unclaimed: 0..count,
            stages: finder.stages().iter_mut().map(Station::new).collect(),
            parsed: (0..count).map(|_| None).collect(),
            coding: Station::new(coding),
            models,
            idle_workers: workers,
            spare,
            working: 1,
            is_abandoned: false,
            error: None,
        };
        let crew =
            Crew { batch: self, first_slice, board: Mutex::new(board), changed: Condvar::new() };
        thread::scope(|scope| {
            crew.work(|| {
                crew.recruit(scope);
                true
            });
        });
        crew.lock().error.map_or(Ok(()), Err)
    }
}

impl<'a, F: Framing> Crew<'a, F> {
    /// Starts a helper for each idle core, as far as there are slices for them.
    fn recruit<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        let plan = self.batch.plan;
        let mut board = self.lock();
        while board.working < plan.threads.min(board.unclaimed.len()) {
            let Some(core) = plan.cores.claim_idle() else { return };
            let help = move || {
                self.work(|| !plan.cores.is_overdrawn());
                drop(core);
            };
            if thread::Builder::new().spawn_scoped(scope, help).is_err() {
                return;
            }
            board.working += 1;
        }
    }

    /// Takes slices for as long as there are any and `stays` agrees.
    fn work(&self, mut stays: impl FnMut() -> bool) {
        let _alarm = AbandonOnPanic(self);
        let mut worker = self.lock().idle_workers.pop().unwrap_or_default();
        while stays() && self.take_slice(&mut worker).is_some() {}
        let mut board = self.lock();
        board.working -= 1;
        board.idle_workers.push(worker);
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
        let mut board = self.wait_until(|board| {
            let has_room = slice < board.coding.next_slice + plan.slices_in_flight();
            has_room && board.models.coded() >= board.models.awaited_by(number)
        })?;
        worker.study(plan, board.models.for_slice(number));
        let mut parsed = board.spare.pop().unwrap_or_default();
        drop(board);
        self.or_abandon(worker.parse(plan, text, &mut parsed))?;
        self.lock().parsed[slice] = Some(parsed);
        self.code_what_is_ready();
        Some(())
    }

    /// Waits for any finder stage that `slice` has yet to pass; `Some(None)` once there is none.
    fn next_stage(&self, slice: usize) -> Option<Option<(usize, &'a mut Stage)>> {
        let mut board = self.wait_until(|Board { stages, .. }| {
            stages.iter().any(|stage| stage.is_free_for(slice))
                || stages.iter().all(|stage| stage.next_slice > slice)
        })?;
        let free = board.stages.iter().position(|stage| stage.is_free_for(slice));
        Some(free.and_then(|number| Some((number, board.stages[number].tool.take()?))))
    }

    fn code_what_is_ready(&self) {
        let mut board = self.lock();
        loop {
            let next = board.coding.next_slice;
            // While a thread codes a slice, that slice's place is empty, which keeps others out.
            let Some(parsed) = board.parsed.get_mut(next).and_then(Option::take) else { return };
            let Some((sequel, output)) = board.coding.tool.take() else { return };
            drop(board);
            sequel.write(self.batch.text, &parsed, output);
            board = self.lock();
            board.models.record(sequel.model());
            board.spare.push(parsed);
            board.coding.give_back((sequel, output));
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

impl<'a, F> Crew<'a, F> {
    fn lock(&self) -> MutexGuard<'_, Board<'a, F>> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` if the batch was abandoned.
    fn wait_until(
        &self,
        ready: impl Fn(&Board<'a, F>) -> bool,
    ) -> Option<MutexGuard<'_, Board<'a, F>>> {
        let board =
            self.changed.wait_while(self.lock(), |board| !board.is_abandoned && !ready(board));
        Some(board.unwrap_or_else(PoisonError::into_inner)).filter(|board| !board.is_abandoned)
    }

    fn abandon(&self) {
        self.lock().is_abandoned = true;
        self.changed.notify_all();
    }
}

/// Lets a panic reach the caller, which would otherwise wait for the dead thread's slice.
struct AbandonOnPanic<'c, 'a, F>(&'c Crew<'a, F>);

impl<F> Drop for AbandonOnPanic<'_, '_, F> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.abandon();
        }
    }
}
