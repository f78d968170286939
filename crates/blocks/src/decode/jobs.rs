//! The calling thread's side of the jobs.

use core::mem;
use std::collections::VecDeque;
use std::panic::resume_unwind;
use std::sync::{Arc, PoisonError};
use std::thread::{self, JoinHandle};
use std::vec::Vec;

use lzmakit_stream::{Result, Threads};

use super::buffer::{BUFFER_SIZE, Buffer, HEADROOM, system_has};
use super::worker::{Closing, Job, MIN_QUEUE, Outcome, Shared, SizedDecoder, State, Stop};
use super::{PieceCost, PieceDecoder, Threading};

/// Buffers of a job beyond its allowance: the least queues, and one in use at each end of each.
const EXTRA_BUFFERS: u64 = 2 * MIN_QUEUE as u64 + 4;
const STACK_SIZE: usize = 512 << 10;

/// What the calling thread waits for, besides output.
#[derive(Clone, Copy)]
pub(super) enum Awaited {
    /// Room in the newest job's input queue.
    InputRoom,
    /// Room for a job of this cost.
    JobRoom(PieceCost),
    /// The point where all input so far has been decoded.
    CaughtUp,
    /// Nothing else.
    Output,
}

/// Why [`Jobs::receive`] returned.
pub(super) enum Received<D> {
    /// No more output is ready.
    Nothing,
    /// More output is ready than there was room for.
    MoreOutput,
    /// The data has ended, or has a fault.
    Final(Result<()>),
    /// No job is left, and the calling thread has to go on.
    Handback(Handback<D>),
}

/// The decoder of a job that stopped, and all the input that was scanned past its position.
pub(super) struct Handback<D> {
    pub(super) decoder: D,
    pub(super) input: VecDeque<Buffer>,
    pub(super) stop: Stop,
    /// The most memory that the decoder needs for that input.
    pub(super) memory: u64,
}

/// The memory that is set aside for one job.
#[derive(Clone, Copy)]
struct Reservation {
    decoder: u64,
    total: u64,
}

/// The jobs in the order of the input, and their workers. Dropping this stops and joins the workers.
///
/// There is one reservation for each job, and their totals add up to at most `budget`.
pub(super) struct Jobs<D> {
    shared: Arc<Shared<D>>,
    handles: Vec<JoinHandle<()>>,
    reservations: VecDeque<Reservation>,
    /// The most workers. It halves whenever the system refuses memory, and at one no job starts.
    threads: usize,
    budget: u64,
    /// The output being delivered.
    delivering: Buffer,
    /// An empty buffer, so that input that has been scanned can always be queued.
    next_input: Option<Buffer>,
}

fn memory_of(cost: PieceCost) -> u64 {
    cost.decoder.saturating_add(cost.backlog).saturating_add(EXTRA_BUFFERS * BUFFER_SIZE as u64)
}

fn buffers_in(bytes: u64) -> usize {
    usize::try_from(bytes / BUFFER_SIZE as u64).unwrap_or(usize::MAX)
}

impl<D: PieceDecoder> Jobs<D> {
    pub(super) fn new(threading: Threading) -> Self {
        Self {
            shared: Arc::new(Shared::new()),
            handles: Vec::new(),
            reservations: VecDeque::new(),
            threads: threading.threads.get(),
            budget: threading.memory,
            delivering: Buffer::default(),
            next_input: None,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.reservations.len()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.reservations.is_empty()
    }

    /// Whether a job of this cost may start now, as far as the budget and the system allow.
    pub(super) fn has_room_for(&mut self, cost: PieceCost) -> bool {
        if !self.admits(&self.shared.lock(), cost) {
            return false;
        }
        let is_granted = system_has(STACK_SIZE + HEADROOM);
        if !is_granted {
            self.use_less_memory();
        }
        is_granted
    }

    fn admits(&self, state: &State<D>, cost: PieceCost) -> bool {
        debug_assert_eq!(state.jobs.len(), self.reservations.len());
        let busy = state.jobs.iter().filter(|job| job.outcome.is_none()).count();
        // So that no core is idle, one job more than there are threads may be unfinished, and
        // finished jobs may queue behind a slow one, up to three for each thread.
        self.threads > 1
            && busy <= self.threads
            && state.jobs.len() / 3 < self.threads
            && memory_of(cost) <= self.free_memory()
    }

    fn free_memory(&self) -> u64 {
        self.budget - self.reservations.iter().map(|reserved| reserved.total).sum::<u64>()
    }

    /// Acts on a refusal of memory. Says whether that freed any.
    pub(super) fn use_less_memory(&mut self) -> bool {
        self.threads = (self.threads / 2).max(1);
        let mut state = self.shared.lock();
        let (buffers, decoders) =
            (mem::take(&mut state.spare_buffers), mem::take(&mut state.spare_decoders));
        self.next_input.take().is_some() || !buffers.is_empty() || !decoders.is_empty()
    }

    /// Undoes [`use_less_memory`](Self::use_less_memory), for a new input.
    pub(super) fn restore_threads(&mut self, threads: Threads) {
        self.threads = threads.get();
    }

    /// A used decoder for a piece of this cost. Other spares are freed as far as the piece needs
    /// their memory.
    pub(super) fn spare_decoder(&mut self, cost: PieceCost) -> Option<D> {
        let mut state = self.shared.lock();
        let spare = state.spare_decoders.pop().filter(|spare| spare.memory <= cost.decoder);
        let mut free = self.free_memory().saturating_sub(memory_of(cost));
        state.spare_decoders.retain(|other| {
            let fits = other.memory <= free;
            free -= if fits { other.memory } else { 0 };
            fits
        });
        // The new job will want its backlog's worth of buffers, and the others may want the rest.
        let backlog = if memory_of(cost) <= self.free_memory() { cost.backlog } else { 0 };
        state.spare_buffers.truncate(buffers_in(free.saturating_add(backlog)));
        spare.map(|spare| spare.decoder)
    }

    /// Starts a job, for which there is room. Gives the decoder back if the system refuses a thread
    /// and no other worker is there to take the job.
    pub(super) fn start(&mut self, decoder: D, cost: PieceCost) -> Option<D> {
        let kept_input = self.room_for_kept_input(cost);
        let mut state = self.shared.lock();
        state.jobs.push_back(Job::new(buffers_in(cost.backlog + kept_input) + MIN_QUEUE));
        state.waiting.push_back(SizedDecoder { decoder, memory: cost.decoder });
        if state.workers < self.threads {
            state.workers += 1;
            drop(state);
            self.handles.retain(|thread| !thread.is_finished());
            let shared = Arc::clone(&self.shared);
            match thread::Builder::new().stack_size(STACK_SIZE).spawn(move || shared.serve()) {
                Ok(thread) => self.handles.push(thread),
                Err(_) => {
                    let mut state = self.shared.lock();
                    state.workers -= 1;
                    if state.workers == 0
                        && let Some(refused) = state.waiting.pop_back()
                    {
                        state.jobs.pop_back();
                        return Some(refused.decoder);
                    }
                }
            }
        }
        let total = memory_of(cost) + kept_input;
        self.reservations.push_back(Reservation { decoder: cost.decoder, total });
        None
    }

    /// What a job gets, on top of its cost, to keep its decoded input in. That is only memory that
    /// no other job could use: without it the job merely pauses sooner, until it is the oldest.
    fn room_for_kept_input(&self, cost: PieceCost) -> u64 {
        let share = (self.budget / (self.threads as u64).saturating_add(1)).min(self.free_memory());
        if self.is_empty() { 0 } else { share.saturating_sub(memory_of(cost)).min(cost.backlog) }
    }

    /// How much input the newest job takes now; `None` if the system has no memory for any.
    pub(super) fn input_room(&mut self) -> Option<usize> {
        if !self.shared.lock().jobs.back().is_some_and(Job::takes_input) {
            return Some(0);
        }
        self.next_input = self.next_input.take().or_else(|| self.shared.empty_buffer());
        self.next_input.as_ref().map(|_| BUFFER_SIZE)
    }

    /// Queues input for the newest job, no more than [`input_room`](Self::input_room).
    pub(super) fn feed(&mut self, mut input: &[u8]) {
        while !input.is_empty() {
            let unfilled = self.with_newest(|job| {
                job.input.back().filter(|buffer| buffer.len < buffer.bytes.len())?;
                job.input.pop_back()
            });
            let buffer = unfilled.or_else(|| self.next_input.take());
            let mut buffer = buffer.expect("input_room has set a buffer aside");
            // The copy is made outside the lock, so that the workers do not wait for it.
            input = buffer.append(input);
            self.with_newest(|job| {
                job.input.push_back(buffer);
                job.is_caught_up = false;
            });
        }
        self.shared.wake_workers.notify_all();
    }

    /// Stops reading ahead in the newest job.
    pub(super) fn withdraw_allowance(&mut self) {
        self.with_newest(|job| job.allowance = 0);
    }

    /// Tells the newest job that it has had all its input.
    pub(super) fn close(&mut self, closing: Closing) {
        self.with_newest(|job| job.closing = Some(closing));
        self.shared.wake_workers.notify_all();
    }

    fn with_newest<T>(&self, work: impl FnOnce(&mut Job<D>) -> T) -> T {
        work(self.shared.lock().jobs.back_mut().expect("input goes to a job only if there is one"))
    }

    /// Appends the output that is ready to `output[..*written]`.
    pub(super) fn receive(&mut self, output: &mut [u8], written: &mut usize) -> Received<D> {
        loop {
            let ready = self.delivering.unread();
            let count = ready.len().min(output.len() - *written);
            output[*written..][..count].copy_from_slice(&ready[..count]);
            *written += count;
            self.delivering.start += count;
            if !self.delivering.unread().is_empty() {
                return Received::MoreOutput;
            }
            let mut state = self.shared.lock();
            state.recycle(mem::take(&mut self.delivering));
            let Some(job) = state.jobs.front_mut() else { return Received::Nothing };
            let was_full = !job.takes_output();
            if let Some(buffer) = job.output.pop_front() {
                self.delivering = buffer;
                if was_full {
                    self.shared.wake_workers.notify_all();
                }
                continue;
            }
            let Some(outcome) = job.outcome.take() else { return Received::Nothing };
            drop(state);
            match outcome.unwrap_or_else(|panic| resume_unwind(panic)) {
                Outcome::Cut => self.remove_oldest(),
                Outcome::Final(result) => {
                    self.remove_oldest();
                    return Received::Final(result);
                }
                Outcome::Stopped(decoder, stop) => {
                    return Received::Handback(self.hand_back(decoder, stop));
                }
            }
        }
    }

    /// Removes the oldest job. The next one can no longer be dropped, so it frees its kept input.
    fn remove_oldest(&mut self) {
        let mut state = self.shared.lock();
        let unread = state.jobs.pop_front().map(|job| job.input);
        let kept = state.jobs.front_mut().map(|next| mem::take(&mut next.decoded_input));
        for buffer in unread.into_iter().flatten().chain(kept.into_iter().flatten()) {
            state.recycle(buffer);
        }
        state.oldest += 1;
        drop(state);
        self.reservations.pop_front();
        self.shared.wake_workers.notify_all();
    }

    /// Drops all the jobs, and collects the input that follows the oldest one's `decoder`.
    fn hand_back(&mut self, decoder: D, stop: Stop) -> Handback<D> {
        self.stop_workers();
        let mut state = self.shared.lock();
        let mut input = VecDeque::new();
        for (index, job) in state.jobs.drain(..).enumerate() {
            debug_assert!(index > 0 || job.decoded_input.is_empty());
            let buffers = job.decoded_input.into_iter().chain(job.input);
            let rewind = |buffer| if index == 0 { buffer } else { Buffer { start: 0, ..buffer } };
            input.extend(buffers.map(rewind).filter(|buffer| !buffer.unread().is_empty()));
        }
        state.is_cancelled = false;
        let memory = self.reservations.drain(..).map(|reserved| reserved.decoder).max();
        Handback { decoder, input, stop, memory: memory.unwrap_or(0) }
    }

    /// Delivers the rest of the buffer that [`receive`](Self::receive) had no room for.
    pub(super) fn take_ready(&mut self) -> &[u8] {
        let Buffer { bytes, start, len } = &mut self.delivering;
        &bytes[mem::replace(start, *len)..*len]
    }

    /// Whether all input so far has been decoded and delivered.
    pub(super) fn is_caught_up(&self) -> bool {
        let state = self.shared.lock();
        let is_idle = |job: &Job<D>| job.is_caught_up && job.output.is_empty();
        state.jobs.len() == 1 && state.jobs.iter().all(is_idle)
    }

    /// Blocks until there is something to [`receive`](Self::receive), or `awaited` has come.
    pub(super) fn wait(&self, awaited: Awaited) {
        let is_blocked = |state: &mut State<D>| {
            let Some((oldest, newest)) = state.jobs.front().zip(state.jobs.back()) else {
                return false;
            };
            let has_come = match awaited {
                Awaited::InputRoom => newest.takes_input(),
                Awaited::JobRoom(cost) => self.admits(state, cost),
                Awaited::CaughtUp => state.jobs.len() == 1 && newest.is_caught_up,
                Awaited::Output => false,
            };
            !has_come && oldest.output.is_empty() && oldest.outcome.is_none()
        };
        let state = self.shared.wake_caller.wait_while(self.shared.lock(), is_blocked);
        drop(state.unwrap_or_else(PoisonError::into_inner));
    }
}

impl<D> Jobs<D> {
    fn stop_workers(&mut self) {
        let mut state = self.shared.lock();
        state.is_cancelled = true;
        state.waiting.clear();
        drop(state);
        self.shared.wake_workers.notify_all();
        for thread in self.handles.drain(..) {
            let _ = thread.join();
        }
    }
}

impl<D> Drop for Jobs<D> {
    fn drop(&mut self) {
        self.stop_workers();
    }
}
