//! What the jobs share with the calling thread, and the loop that each job runs.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::vec::Vec;

use lzmakit_stream::{Decode, Input, Result, Status};

/// The size of the buffers in which input and output travel.
pub(super) const BUFFER_SIZE: usize = 128 << 10;
/// The buffers that a job may queue in each direction, whatever its allowance.
pub(super) const MIN_QUEUE: usize = 3;

/// The buffers of output that the caller is woken for. A wake-up costs both threads time.
const WAKE_BATCH: usize = 8;

/// A buffer of [`BUFFER_SIZE`] bytes, of which those in `start..len` are yet to be used.
#[derive(Default)]
pub(super) struct Buffer {
    pub(super) bytes: Vec<u8>,
    pub(super) start: usize,
    pub(super) len: usize,
}

impl Buffer {
    pub(super) fn unread(&self) -> &[u8] {
        &self.bytes[self.start..self.len]
    }
}

/// How a job ended: `NeedsInput` if another decoder or thread goes on from it, else as the data ends.
pub(super) type Outcome = thread::Result<Result<Status>>;

#[derive(Default)]
pub(super) struct Job {
    pub(super) input: VecDeque<Buffer>,
    pub(super) output: VecDeque<Buffer>,
    /// The buffers that may be queued, in both directions together.
    pub(super) allowance: usize,
    /// Set once no more input will come; `Continues` where another piece follows.
    pub(super) closed: Option<Input>,
    /// All input so far is decoded, and its output queued.
    pub(super) is_caught_up: bool,
    /// The caller wants the decoder and the unread input back.
    pub(super) is_recalled: bool,
    pub(super) outcome: Option<Outcome>,
}

impl Job {
    pub(super) fn takes_input(&self) -> bool {
        self.input.len() < MIN_QUEUE || self.has_allowance()
    }

    pub(super) fn takes_output(&self) -> bool {
        self.output.len() < MIN_QUEUE || self.has_allowance()
    }

    fn has_allowance(&self) -> bool {
        self.input.len() + self.output.len() < self.allowance
    }
}

pub(super) struct State<D> {
    /// The pieces whose output has not all been delivered, oldest first.
    pub(super) jobs: VecDeque<Job>,
    /// The number of the oldest job.
    pub(super) oldest: u64,
    pub(super) spare_buffers: Vec<Vec<u8>>,
    /// Decoders between pieces, each with the memory it may be holding.
    pub(super) spare_decoders: Vec<(D, u64)>,
    /// The jobs that no thread has taken up yet: number, decoder, and the decoder's memory.
    pub(super) waiting: VecDeque<(u64, D, u64)>,
    /// The threads that will look at `waiting` again.
    pub(super) threads_at_work: usize,
    pub(super) is_cancelled: bool,
}

impl<D> State<D> {
    fn job(&mut self, number: u64) -> &mut Job {
        &mut self.jobs[(number - self.oldest) as usize]
    }

    pub(super) fn empty_buffer(&mut self) -> Buffer {
        let bytes = self.spare_buffers.pop().unwrap_or_else(|| std::vec![0; BUFFER_SIZE]);
        Buffer { bytes, start: 0, len: 0 }
    }

    pub(super) fn recycle(&mut self, buffer: Buffer) {
        if !buffer.bytes.is_empty() {
            self.spare_buffers.push(buffer.bytes);
        }
    }
}

pub(super) struct Shared<D> {
    state: Mutex<State<D>>,
    pub(super) wake_jobs: Condvar,
    pub(super) wake_caller: Condvar,
}

impl<D> Shared<D> {
    pub(super) fn new() -> Self {
        let state = State {
            jobs: VecDeque::new(),
            oldest: 0,
            spare_buffers: Vec::new(),
            spare_decoders: Vec::new(),
            waiting: VecDeque::new(),
            threads_at_work: 0,
            is_cancelled: false,
        };
        Self { state: Mutex::new(state), wake_jobs: Condvar::new(), wake_caller: Condvar::new() }
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, State<D>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Blocks a job until `is_ready`; `None` if the work is cancelled first.
    fn wait_for(
        &self,
        number: u64,
        is_ready: impl Fn(&Job) -> bool,
    ) -> Option<MutexGuard<'_, State<D>>> {
        let is_blocked = |state: &mut State<D>| !state.is_cancelled && !is_ready(state.job(number));
        let state = self.wake_jobs.wait_while(self.lock(), is_blocked);
        Some(state.unwrap_or_else(PoisonError::into_inner)).filter(|state| !state.is_cancelled)
    }
}

impl<D: Decode> Shared<D> {
    /// The body of a thread: it goes from job to job, and ends when none is waiting.
    pub(super) fn serve(&self) {
        let mut state = self.lock();
        while let Some((number, mut decoder, memory)) = state.waiting.pop_front() {
            drop(state);
            // A panic travels to the caller, which would otherwise wait for ever.
            let outcome =
                catch_unwind(AssertUnwindSafe(|| self.decode_piece(number, &mut decoder)));
            let Some(outcome) = outcome.transpose() else { return };
            state = self.lock();
            state.job(number).outcome = Some(outcome);
            state.spare_decoders.push((decoder, memory));
            self.wake_caller.notify_one();
        }
        state.threads_at_work -= 1;
    }

    /// `None` if the work is cancelled.
    fn decode_piece(&self, number: u64, decoder: &mut D) -> Option<Result<Status>> {
        let (mut input, mut output) = (Buffer::default(), self.lock().empty_buffer());
        // The last call had no input and made no output, so there is nothing left in the decoder.
        let mut is_drained = false;
        let status = loop {
            let mut state = self.wait_for(number, |job| {
                !is_drained || !job.input.is_empty() || job.closed.is_some() || job.is_recalled
            })?;
            if state.job(number).is_recalled {
                break Ok(Status::NeedsInput);
            }
            if input.unread().is_empty() {
                if !state.job(number).takes_input() {
                    self.wake_caller.notify_one();
                }
                let next = state.job(number).input.pop_front().unwrap_or_default();
                state.recycle(core::mem::replace(&mut input, next));
            }
            let job = state.job(number);
            let closed = job.closed.filter(|_| job.input.is_empty());
            drop(state);

            let end = closed.unwrap_or(Input::Continues);
            let step = decoder.decode(input.unread(), &mut output.bytes[output.len..], end);
            is_drained = step.status == Ok(Status::NeedsInput) && step.read + step.written == 0;
            input.start += step.read;
            output.len += step.written;
            if matches!(step.status, Err(_) | Ok(Status::Done)) || (is_drained && closed.is_some())
            {
                break step.status;
            }
            if output.len == BUFFER_SIZE || is_drained {
                self.publish(number, &mut output, is_drained)?;
            }
        };
        let mut state = self.lock();
        state.job(number).input.push_front(input);
        state.job(number).output.push_back(output);
        Some(status)
    }

    /// Queues `output`, and puts an empty buffer in its place.
    fn publish(&self, number: u64, output: &mut Buffer, is_drained: bool) -> Option<()> {
        let mut state = self.wait_for(number, Job::takes_output)?;
        if output.len > 0 {
            let full = core::mem::replace(output, state.empty_buffer());
            state.job(number).output.push_back(full);
        }
        let is_oldest = number == state.oldest;
        let job = state.job(number);
        job.is_caught_up = is_drained && job.input.is_empty();
        let is_urgent = is_drained || !job.takes_output() || job.output.len() >= WAKE_BATCH;
        drop(state);
        if is_oldest && is_urgent {
            self.wake_caller.notify_one();
        }
        Some(())
    }
}
