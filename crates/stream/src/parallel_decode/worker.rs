//! What the lanes share with the calling thread, and the loop that each lane runs.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::vec::Vec;

use crate::{Decode, Input, Result, Status};

/// The size of the buffers in which input and output travel.
pub(super) const PARCEL: usize = 128 << 10;
/// The parcels that a lane may queue in each direction, whatever its allowance.
pub(super) const MIN_QUEUE: usize = 3;

/// The parcels of output that the caller is woken for. A wake-up costs both threads time.
const WAKE_BATCH: usize = 8;

/// A buffer of [`PARCEL`] bytes, of which those in `start..len` are yet to be used.
#[derive(Default)]
pub(super) struct Parcel {
    pub(super) bytes: Vec<u8>,
    pub(super) start: usize,
    pub(super) len: usize,
}

impl Parcel {
    pub(super) fn unread(&self) -> &[u8] {
        &self.bytes[self.start..self.len]
    }
}

/// How a lane ended: `NeedsInput` if another decoder or thread goes on from it, else as the data ends.
pub(super) type Outcome = thread::Result<Result<Status>>;

#[derive(Default)]
pub(super) struct Lane {
    pub(super) input: VecDeque<Parcel>,
    pub(super) output: VecDeque<Parcel>,
    /// The parcels that may be queued, in both directions together.
    pub(super) allowance: usize,
    /// Set once no more input will come; `Continues` where another piece follows.
    pub(super) closed: Option<Input>,
    /// All input so far is decoded, and its output queued.
    pub(super) is_starved: bool,
    /// The caller wants the decoder and the unread input back.
    pub(super) is_recalled: bool,
    pub(super) outcome: Option<Outcome>,
}

impl Lane {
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

pub(super) struct Board<D> {
    /// The pieces whose output has not all been delivered, oldest first.
    pub(super) lanes: VecDeque<Lane>,
    /// The number of the oldest lane.
    pub(super) oldest: u64,
    pub(super) spare_parcels: Vec<Vec<u8>>,
    /// Decoders between pieces, each with the memory it may be holding.
    pub(super) spare_decoders: Vec<(D, u64)>,
    /// The lanes that no thread has taken up yet: number, decoder, and the decoder's memory.
    pub(super) waiting: VecDeque<(u64, D, u64)>,
    /// The threads that will look at `waiting` again.
    pub(super) threads_at_work: usize,
    pub(super) is_cancelled: bool,
}

impl<D> Board<D> {
    fn lane(&mut self, number: u64) -> &mut Lane {
        &mut self.lanes[(number - self.oldest) as usize]
    }

    pub(super) fn empty_parcel(&mut self) -> Parcel {
        let bytes = self.spare_parcels.pop().unwrap_or_else(|| std::vec![0; PARCEL]);
        Parcel { bytes, start: 0, len: 0 }
    }

    pub(super) fn recycle(&mut self, parcel: Parcel) {
        if !parcel.bytes.is_empty() {
            self.spare_parcels.push(parcel.bytes);
        }
    }
}

pub(super) struct Shared<D> {
    board: Mutex<Board<D>>,
    pub(super) wake_lanes: Condvar,
    pub(super) wake_caller: Condvar,
}

impl<D> Shared<D> {
    pub(super) fn new() -> Self {
        let board = Board {
            lanes: VecDeque::new(),
            oldest: 0,
            spare_parcels: Vec::new(),
            spare_decoders: Vec::new(),
            waiting: VecDeque::new(),
            threads_at_work: 0,
            is_cancelled: false,
        };
        Self { board: Mutex::new(board), wake_lanes: Condvar::new(), wake_caller: Condvar::new() }
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, Board<D>> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Blocks a lane until `is_ready`; `None` if the work is cancelled first.
    fn wait_for(
        &self,
        number: u64,
        is_ready: impl Fn(&Lane) -> bool,
    ) -> Option<MutexGuard<'_, Board<D>>> {
        let is_blocked =
            |board: &mut Board<D>| !board.is_cancelled && !is_ready(board.lane(number));
        let board = self.wake_lanes.wait_while(self.lock(), is_blocked);
        Some(board.unwrap_or_else(PoisonError::into_inner)).filter(|board| !board.is_cancelled)
    }
}

impl<D: Decode> Shared<D> {
    /// The body of a thread: it goes from lane to lane, and ends when none is waiting.
    pub(super) fn serve(&self) {
        let mut board = self.lock();
        while let Some((number, mut decoder, memory)) = board.waiting.pop_front() {
            drop(board);
            // A panic travels to the caller, which would otherwise wait for ever.
            let outcome =
                catch_unwind(AssertUnwindSafe(|| self.decode_piece(number, &mut decoder)));
            let Some(outcome) = outcome.transpose() else { return };
            board = self.lock();
            board.lane(number).outcome = Some(outcome);
            board.spare_decoders.push((decoder, memory));
            self.wake_caller.notify_one();
        }
        board.threads_at_work -= 1;
    }

    /// `None` if the work is cancelled.
    fn decode_piece(&self, number: u64, decoder: &mut D) -> Option<Result<Status>> {
        let (mut input, mut output) = (Parcel::default(), self.lock().empty_parcel());
        // The last call had no input and made no output, so there is nothing left in the decoder.
        let mut is_drained = false;
        let status = loop {
            let mut board = self.wait_for(number, |lane| {
                !is_drained || !lane.input.is_empty() || lane.closed.is_some() || lane.is_recalled
            })?;
            if board.lane(number).is_recalled {
                break Ok(Status::NeedsInput);
            }
            if input.unread().is_empty() {
                if !board.lane(number).takes_input() {
                    self.wake_caller.notify_one();
                }
                let next = board.lane(number).input.pop_front().unwrap_or_default();
                board.recycle(core::mem::replace(&mut input, next));
            }
            let lane = board.lane(number);
            let closed = lane.closed.filter(|_| lane.input.is_empty());
            drop(board);

            let end = closed.unwrap_or(Input::Continues);
            let step = decoder.decode(input.unread(), &mut output.bytes[output.len..], end);
            is_drained = step.status == Ok(Status::NeedsInput) && step.read + step.written == 0;
            input.start += step.read;
            output.len += step.written;
            if matches!(step.status, Err(_) | Ok(Status::Done)) || (is_drained && closed.is_some())
            {
                break step.status;
            }
            if output.len == PARCEL || is_drained {
                self.publish(number, &mut output, is_drained)?;
            }
        };
        let mut board = self.lock();
        board.lane(number).input.push_front(input);
        board.lane(number).output.push_back(output);
        Some(status)
    }

    /// Queues `output`, and puts an empty parcel in its place.
    fn publish(&self, number: u64, output: &mut Parcel, is_drained: bool) -> Option<()> {
        let mut board = self.wait_for(number, Lane::takes_output)?;
        if output.len > 0 {
            let full = core::mem::replace(output, board.empty_parcel());
            board.lane(number).output.push_back(full);
        }
        let is_oldest = number == board.oldest;
        let lane = board.lane(number);
        lane.is_starved = is_drained && lane.input.is_empty();
        let is_urgent = is_drained || !lane.takes_output() || lane.output.len() >= WAKE_BATCH;
        drop(board);
        if is_oldest && is_urgent {
            self.wake_caller.notify_one();
        }
        Some(())
    }
}
