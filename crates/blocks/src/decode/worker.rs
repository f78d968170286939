//! What the workers share with the calling thread, and the loop that each worker runs.

use core::mem;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::vec::Vec;

use lzmakit_stream::{Error, ErrorKind, Input, Status};

use super::PieceDecoder;
use super::buffer::{BUFFER_SIZE, Buffer};

/// The buffers that a job may queue in each direction, whatever its allowance.
pub(super) const MIN_QUEUE: usize = 3;

/// The buffers of output that the caller is woken for. A wake-up costs both threads time.
const WAKE_BATCH: usize = 8;

/// Why a job will get no more input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Closing {
    /// Another piece follows.
    Cut,
    /// The calling thread wants the decoder back, once the queued input is decoded.
    Last,
    /// The calling thread wants the decoder back at once, with the queued input.
    Recall,
}

/// How a job ended.
pub(super) enum Outcome<D> {
    /// At a cut that its decoder confirmed. The next job's output follows.
    Cut,
    /// With the end of the data, or with a fault in it.
    Final(Result<(), Error>),
    /// The calling thread has to go on with this decoder.
    Stopped(D, Stop),
}

/// Why a job's decoder goes back to the calling thread.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    Requested,
    WrongCut,
    OutOfMemory,
}

/// One piece, from its first input until all its output is delivered.
pub(super) struct Job<D> {
    /// Input that has been decoded, kept in case an earlier job stops. Empty in the oldest job.
    pub(super) decoded_input: Vec<Buffer>,
    pub(super) input: VecDeque<Buffer>,
    pub(super) output: VecDeque<Buffer>,
    /// The most buffers in these three together, apart from [`MIN_QUEUE`].
    pub(super) allowance: usize,
    pub(super) closing: Option<Closing>,
    /// All input so far is decoded, and its output queued.
    pub(super) is_caught_up: bool,
    pub(super) outcome: Option<thread::Result<Outcome<D>>>,
}

impl<D> Job<D> {
    pub(super) fn new(allowance: usize) -> Self {
        Self {
            decoded_input: Vec::new(),
            input: VecDeque::new(),
            output: VecDeque::new(),
            allowance,
            closing: None,
            is_caught_up: false,
            outcome: None,
        }
    }

    pub(super) fn takes_input(&self) -> bool {
        self.decoded_input.len() + self.input.len() < MIN_QUEUE || self.has_allowance()
    }

    pub(super) fn takes_output(&self) -> bool {
        self.output.len() < MIN_QUEUE || self.has_allowance()
    }

    fn has_allowance(&self) -> bool {
        self.decoded_input.len() + self.input.len() + self.output.len() < self.allowance
    }
}

/// A decoder, and the most memory that it may be holding.
pub(super) struct SizedDecoder<D> {
    pub(super) decoder: D,
    pub(super) memory: u64,
}

/// All that is under the lock.
///
/// `waiting.len() <= jobs.len()`, and `waiting` belongs to the newest jobs: workers take jobs in
/// order, so the oldest job never waits for a thread that a later one holds.
pub(super) struct State<D> {
    /// Oldest first.
    pub(super) jobs: VecDeque<Job<D>>,
    /// The number of the oldest job.
    pub(super) oldest: u64,
    /// The decoders of the jobs that no worker has taken up yet.
    pub(super) waiting: VecDeque<SizedDecoder<D>>,
    pub(super) spare_buffers: Vec<Vec<u8>>,
    pub(super) spare_decoders: Vec<SizedDecoder<D>>,
    /// The workers that will look at `waiting` again.
    pub(super) workers: usize,
    pub(super) is_cancelled: bool,
}

impl<D> State<D> {
    fn job(&mut self, number: u64) -> &mut Job<D> {
        &mut self.jobs[(number - self.oldest) as usize]
    }

    fn take_waiting(&mut self) -> Option<(u64, SizedDecoder<D>)> {
        debug_assert!(self.waiting.len() <= self.jobs.len());
        let number = self.oldest + (self.jobs.len() - self.waiting.len()) as u64;
        self.waiting.pop_front().map(|decoder| (number, decoder))
    }

    pub(super) fn recycle(&mut self, buffer: Buffer) {
        if !buffer.bytes.is_empty() {
            self.spare_buffers.push(buffer.bytes);
        }
    }

    /// Puts away `used`, and takes the job's next input.
    fn next_input(&mut self, number: u64, used: Buffer) -> Buffer {
        if number == self.oldest || used.len == 0 {
            self.recycle(used);
        } else {
            self.job(number).decoded_input.push(used);
        }
        self.job(number).input.pop_front().unwrap_or_default()
    }
}

pub(super) struct Shared<D> {
    state: Mutex<State<D>>,
    pub(super) wake_workers: Condvar,
    pub(super) wake_caller: Condvar,
}

impl<D> Shared<D> {
    pub(super) fn new() -> Self {
        let state = State {
            jobs: VecDeque::new(),
            oldest: 0,
            waiting: VecDeque::new(),
            spare_buffers: Vec::new(),
            spare_decoders: Vec::new(),
            workers: 0,
            is_cancelled: false,
        };
        Self { state: Mutex::new(state), wake_workers: Condvar::new(), wake_caller: Condvar::new() }
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, State<D>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// An empty buffer, unless the system is short of memory.
    pub(super) fn empty_buffer(&self) -> Option<Buffer> {
        // New memory is slow to touch, so it is allocated outside the lock.
        let spare = self.lock().spare_buffers.pop();
        spare.map(|bytes| Buffer { bytes, start: 0, len: 0 }).or_else(Buffer::allocate)
    }

    /// Blocks a worker until its job `is_ready`, or the work is cancelled.
    fn wait_for(
        &self,
        number: u64,
        is_ready: impl Fn(&Job<D>) -> bool,
    ) -> Result<MutexGuard<'_, State<D>>, Stop> {
        let is_blocked = |state: &mut State<D>| !state.is_cancelled && !is_ready(state.job(number));
        let state = self.wake_workers.wait_while(self.lock(), is_blocked);
        let state = state.unwrap_or_else(PoisonError::into_inner);
        if state.is_cancelled { Err(Stop::Requested) } else { Ok(state) }
    }
}

/// The buffers that a worker has taken out of the queues.
#[derive(Default)]
struct InUse {
    input: Buffer,
    output: Buffer,
}

impl<D: PieceDecoder> Shared<D> {
    /// The body of a worker: it goes from job to job, and ends when none is waiting.
    pub(super) fn serve(&self) {
        let mut state = self.lock();
        while let Some((number, mut sized)) = state.take_waiting() {
            drop(state);
            let mut in_use = InUse::default();
            // A panic travels to the caller, which would otherwise wait for ever.
            let ending = catch_unwind(AssertUnwindSafe(|| {
                self.decode_piece(number, &mut sized.decoder, &mut in_use)
            }));
            state = self.lock();
            let outcome = ending.map(|ending| match ending {
                Err(stop) => Outcome::Stopped(sized.decoder, stop),
                Ok(outcome) => {
                    state.spare_decoders.push(sized);
                    outcome
                }
            });
            let job = state.job(number);
            job.input.push_front(in_use.input);
            job.output.push_back(in_use.output);
            job.outcome = Some(outcome);
            self.wake_caller.notify_one();
        }
        state.workers -= 1;
    }

    fn decode_piece(
        &self,
        number: u64,
        decoder: &mut D,
        InUse { input, output }: &mut InUse,
    ) -> Result<Outcome<D>, Stop> {
        // The last call had no input and made no output, so there is nothing left in the decoder.
        let mut is_drained = false;
        loop {
            let mut state = self.wait_for(number, |job| {
                !is_drained || !job.input.is_empty() || job.closing.is_some()
            })?;
            if state.job(number).closing == Some(Closing::Recall) {
                return Err(Stop::Requested);
            }
            if input.unread().is_empty() {
                if !state.job(number).takes_input() {
                    self.wake_caller.notify_one();
                }
                *input = state.next_input(number, mem::take(input));
            }
            let job = state.job(number);
            let closing = job.closing.filter(|_| job.input.is_empty());
            drop(state);

            if output.bytes.is_empty() {
                *output = self.empty_buffer().ok_or(Stop::OutOfMemory)?;
            }
            let room = &mut output.bytes[output.len..];
            let step = decoder.decode(input.unread(), room, Input::Continues);
            input.start += step.read;
            output.len += step.written;
            is_drained = step.status == Ok(Status::NeedsInput) && step.read + step.written == 0;
            match (step.status, closing) {
                (Err(error), _) if is_out_of_memory(error) => return Err(Stop::OutOfMemory),
                (Err(_) | Ok(Status::Done), _) => return Ok(Outcome::Final(step.status.map(drop))),
                (_, Some(Closing::Cut)) if is_drained => {
                    return decoder.confirms_cut().then_some(Outcome::Cut).ok_or(Stop::WrongCut);
                }
                (_, Some(_)) if is_drained => return Err(Stop::Requested),
                _ if is_drained || output.len == BUFFER_SIZE => {
                    self.publish(number, output, is_drained)?;
                }
                _ => {}
            }
        }
    }

    /// Moves `output` to the job's queue, if it holds anything.
    fn publish(&self, number: u64, output: &mut Buffer, is_drained: bool) -> Result<(), Stop> {
        let mut state = self.wait_for(number, Job::takes_output)?;
        let is_oldest = number == state.oldest;
        let job = state.job(number);
        if output.len > 0 {
            job.output.push_back(mem::take(output));
        }
        job.is_caught_up = is_drained && job.input.is_empty();
        let is_urgent = is_drained || !job.takes_output() || job.output.len() >= WAKE_BATCH;
        drop(state);
        if is_oldest && is_urgent {
            self.wake_caller.notify_one();
        }
        Ok(())
    }
}

pub(super) fn is_out_of_memory(error: Error) -> bool {
    matches!(error.kind(), ErrorKind::OutOfMemory { .. })
}
