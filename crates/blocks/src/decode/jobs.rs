//! The calling thread's side of the jobs.

use std::collections::VecDeque;
use std::panic::resume_unwind;
use std::sync::{Arc, PoisonError};
use std::thread::{self, JoinHandle};
use std::vec::Vec;

use lzmakit_stream::{Decode, Input, Result, Status, Threads};

use super::PieceCost;
use super::worker::{BUFFER_SIZE, Buffer, Job, MIN_QUEUE, Shared, State};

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

/// Pieces in the order of the input, and the threads that decode them. Dropping this stops and joins the threads.
pub(super) struct Jobs<D> {
    shared: Arc<Shared<D>>,
    handles: Vec<JoinHandle<()>>,
    /// The memory set aside for each job in the queue.
    reserved: VecDeque<u64>,
    threads: Threads,
    budget: u64,
    /// The output being delivered.
    buffer: Buffer,
    /// The input that a recalled job left.
    unread: VecDeque<Buffer>,
}

fn memory_of(cost: PieceCost) -> u64 {
    cost.decoder.saturating_add(cost.backlog).saturating_add(EXTRA_BUFFERS * BUFFER_SIZE as u64)
}

impl<D: Decode + Send + 'static> Jobs<D> {
    pub(super) fn new(threads: Threads, budget: u64) -> Self {
        Self {
            shared: Arc::new(Shared::new()),
            handles: Vec::new(),
            reserved: VecDeque::new(),
            threads,
            budget,
            buffer: Buffer::default(),
            unread: VecDeque::new(),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.reserved.is_empty()
    }

    pub(super) fn has_only_one(&self) -> bool {
        self.reserved.len() == 1
    }

    /// Whether a job of this cost may start now.
    pub(super) fn has_room_for(&self, cost: PieceCost) -> bool {
        self.admits(&self.shared.lock(), cost)
    }

    fn admits(&self, state: &State<D>, cost: PieceCost) -> bool {
        let busy = state.jobs.iter().filter(|job| job.outcome.is_none()).count();
        // So that no core is idle, one job stands ready, and finished ones wait behind a slow one.
        busy <= self.threads.get()
            && state.jobs.len() / 3 < self.threads.get()
            && memory_of(cost) <= self.free_memory()
    }

    fn free_memory(&self) -> u64 {
        self.budget - self.reserved.iter().sum::<u64>()
    }

    /// A used decoder for a piece of this cost. Other spares are freed as far as the piece needs
    /// their memory.
    pub(super) fn spare_decoder(&mut self, cost: PieceCost) -> Option<D> {
        let mut state = self.shared.lock();
        let decoder = state.spare_decoders.pop().filter(|&(_, memory)| memory <= cost.decoder);
        let mut free = self.free_memory().saturating_sub(memory_of(cost));
        state
            .spare_decoders
            .retain(|&(_, memory)| free.checked_sub(memory).map(|f| free = f).is_some());
        // The new job will want its backlog's worth of buffers, and the others may want the rest.
        let fits = if memory_of(cost) <= self.free_memory() { cost.backlog } else { 0 };
        let kept = free.saturating_add(fits) / BUFFER_SIZE as u64;
        state.spare_buffers.truncate(usize::try_from(kept).unwrap_or(usize::MAX));
        decoder.map(|(decoder, _)| decoder)
    }

    /// Starts a job, for which there is room. Gives the decoder back if the system refuses a thread.
    pub(super) fn start(&mut self, decoder: D, cost: PieceCost) -> Option<D> {
        let mut state = self.shared.lock();
        let number = state.oldest + state.jobs.len() as u64;
        // The last of a piece's input is still queued when most of its output is.
        let buffers = cost.backlog / BUFFER_SIZE as u64 + MIN_QUEUE as u64;
        let allowance = usize::try_from(buffers).unwrap_or(usize::MAX);
        state.jobs.push_back(Job { allowance, ..Job::default() });
        state.waiting.push_back((number, decoder, cost.decoder));
        if state.threads_at_work < self.threads.get() {
            state.threads_at_work += 1;
            drop(state);
            self.handles.retain(|thread| !thread.is_finished());
            let shared = Arc::clone(&self.shared);
            match thread::Builder::new().stack_size(STACK_SIZE).spawn(move || shared.serve()) {
                Ok(thread) => self.handles.push(thread),
                Err(_) => {
                    let mut state = self.shared.lock();
                    state.threads_at_work -= 1;
                    if state.threads_at_work == 0
                        && let Some((_, decoder, _)) = state.waiting.pop_back()
                    {
                        state.jobs.pop_back();
                        return Some(decoder);
                    }
                }
            }
        }
        self.reserved.push_back(memory_of(cost));
        None
    }

    /// How much input the newest job takes now.
    pub(super) fn input_room(&self) -> usize {
        if self.shared.lock().jobs.back().is_some_and(Job::takes_input) { BUFFER_SIZE } else { 0 }
    }

    /// Queues input for the newest job, no more than [`input_room`](Self::input_room).
    pub(super) fn feed(&mut self, mut input: &[u8]) {
        while !input.is_empty() {
            let mut state = self.shared.lock();
            let unfilled = state.jobs.back_mut().and_then(|job| {
                job.input.back().filter(|buffer| buffer.len < BUFFER_SIZE)?;
                job.input.pop_back()
            });
            let mut buffer = unfilled.unwrap_or_else(|| state.empty_buffer());
            // The first touch of new memory is slow, and the jobs must not wait for it.
            drop(state);
            let part;
            (part, input) = input.split_at(input.len().min(BUFFER_SIZE - buffer.len));
            buffer.bytes[buffer.len..][..part.len()].copy_from_slice(part);
            buffer.len += part.len();
            if let Some(job) = self.shared.lock().jobs.back_mut() {
                job.input.push_back(buffer);
                job.is_caught_up = false;
            }
        }
        self.shared.wake_jobs.notify_all();
    }

    /// Stops reading ahead in the newest job.
    pub(super) fn withdraw_allowance(&mut self) {
        if let Some(job) = self.shared.lock().jobs.back_mut() {
            job.allowance = 0;
        }
    }

    /// Tells the newest job that it has had all its input.
    pub(super) fn close(&mut self, end: Input) {
        if let Some(job) = self.shared.lock().jobs.back_mut() {
            job.closed = Some(end);
        }
        self.shared.wake_jobs.notify_all();
    }

    /// Asks the only job to stop where it is.
    pub(super) fn recall(&mut self) {
        if let Some(job) = self.shared.lock().jobs.back_mut() {
            job.is_recalled = true;
        }
        self.shared.wake_jobs.notify_all();
    }

    /// The decoder of the recalled job and the input that it left, once all its output is delivered.
    pub(super) fn take_recalled(&mut self) -> Option<(D, VecDeque<Buffer>)> {
        // It was the last to stop.
        let (decoder, _) = self.shared.lock().spare_decoders.pop()?;
        Some((decoder, core::mem::take(&mut self.unread)))
    }

    /// Appends what is ready to `output[..*written]`. Returns `NeedsOutput` if more is ready,
    /// `NeedsInput` if not, or how the data ended.
    pub(super) fn receive(&mut self, output: &mut [u8], written: &mut usize) -> Result<Status> {
        loop {
            let ready = self.buffer.unread();
            let count = ready.len().min(output.len() - *written);
            output[*written..][..count].copy_from_slice(&ready[..count]);
            *written += count;
            self.buffer.start += count;
            if self.buffer.start < self.buffer.len {
                return Ok(Status::NeedsOutput);
            }
            let mut state = self.shared.lock();
            state.recycle(core::mem::take(&mut self.buffer));
            let Some(job) = state.jobs.front_mut() else { return Ok(Status::NeedsInput) };
            let was_full = !job.takes_output();
            if let Some(buffer) = job.output.pop_front() {
                self.buffer = buffer;
                if was_full {
                    self.shared.wake_jobs.notify_all();
                }
                continue;
            }
            let Some(outcome) = job.outcome.take() else { return Ok(Status::NeedsInput) };
            let (unread, is_recalled) = (core::mem::take(&mut job.input), job.is_recalled);
            if is_recalled {
                self.unread = unread;
            } else {
                unread.into_iter().for_each(|buffer| state.recycle(buffer));
            }
            state.jobs.pop_front();
            state.oldest += 1;
            drop(state);
            self.reserved.pop_front();
            match outcome.unwrap_or_else(|panic| resume_unwind(panic)) {
                Ok(Status::NeedsInput) => {}
                ended => return ended,
            }
        }
    }

    /// Delivers the rest of the buffer that [`receive`](Self::receive) had no room for.
    pub(super) fn take_ready(&mut self) -> &[u8] {
        let Buffer { bytes, start, len } = &mut self.buffer;
        &bytes[core::mem::replace(start, *len)..*len]
    }

    /// Whether all input so far has been decoded and delivered.
    pub(super) fn is_caught_up(&self) -> bool {
        let state = self.shared.lock();
        let is_spent = |job: &Job| job.is_caught_up && job.output.is_empty();
        state.jobs.len() == 1 && state.jobs.iter().all(is_spent)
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

impl<D> Drop for Jobs<D> {
    fn drop(&mut self) {
        self.shared.lock().is_cancelled = true;
        self.shared.wake_jobs.notify_all();
        for thread in self.handles.drain(..) {
            let _ = thread.join();
        }
    }
}
