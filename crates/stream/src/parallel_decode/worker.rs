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

/// A buffer of [`PARCEL`] bytes, and the count of those in use.
#[derive(Default)]
pub(super) struct Parcel {
    pub(super) bytes: Vec<u8>,
    pub(super) len: usize,
}

/// How a piece ended: `NeedsInput` if the next piece goes on from it, else as the data ends.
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
    /// The decoder for a thread that is being started. It is still here if that fails.
    pub(super) starting: VecDeque<(u64, D)>,
    pub(super) is_cancelled: bool,
}

impl<D> Board<D> {
    fn lane(&mut self, number: u64) -> &mut Lane {
        &mut self.lanes[(number - self.oldest) as usize]
    }

    pub(super) fn empty_parcel(&mut self) -> Parcel {
        Parcel { bytes: self.spare_parcels.pop().unwrap_or_else(|| std::vec![0; PARCEL]), len: 0 }
    }

    pub(super) fn recycle(&mut self, parcel: Parcel) {
        if !parcel.bytes.is_empty() {
            self.spare_parcels.push(parcel.bytes);
        }
    }

    pub(super) fn take_starting(&mut self, number: u64) -> Option<D> {
        let index = self.starting.iter().position(|&(lane, _)| lane == number)?;
        self.starting.remove(index).map(|(_, decoder)| decoder)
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
            starting: VecDeque::new(),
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
    /// The body of the thread of lane `number`, whose decoder holds up to `memory` bytes.
    pub(super) fn serve(&self, number: u64, memory: u64) {
        let Some(mut decoder) = self.lock().take_starting(number) else { return };
        // A panic travels to the caller, which would otherwise wait for ever.
        let outcome = catch_unwind(AssertUnwindSafe(|| self.decode_piece(number, &mut decoder)));
        let Some(outcome) = outcome.transpose() else { return };
        let mut board = self.lock();
        board.lane(number).outcome = Some(outcome);
        board.spare_decoders.push((decoder, memory));
        drop(board);
        self.wake_caller.notify_one();
    }

    /// `None` if the work is cancelled.
    fn decode_piece(&self, number: u64, decoder: &mut D) -> Option<Result<Status>> {
        let (mut input, mut read) = (Parcel::default(), 0);
        let mut output = self.lock().empty_parcel();
        // The last call had no input and made no output, so there is nothing left in the decoder.
        let mut is_drained = false;
        loop {
            let mut board = self.wait_for(number, |lane| {
                !is_drained || !lane.input.is_empty() || lane.closed.is_some()
            })?;
            if read == input.len {
                if !board.lane(number).takes_input() {
                    self.wake_caller.notify_one();
                }
                let next = board.lane(number).input.pop_front().unwrap_or_default();
                board.recycle(core::mem::replace(&mut input, next));
                read = 0;
            }
            let lane = board.lane(number);
            let closed = lane.closed.filter(|_| lane.input.is_empty());
            drop(board);

            let offered = &input.bytes[read..input.len];
            let end = closed.unwrap_or(Input::Continues);
            let step = decoder.decode(offered, &mut output.bytes[output.len..], end);
            read += step.read;
            output.len += step.written;
            let needs_input = step.status == Ok(Status::NeedsInput);
            is_drained = needs_input && offered.is_empty() && step.written == 0;
            let is_over = matches!(step.status, Err(_) | Ok(Status::Done))
                || (is_drained && closed.is_some());

            if output.len == PARCEL || is_drained || is_over {
                let mut board = self.wait_for(number, Lane::takes_output)?;
                if output.len > 0 {
                    let next = if is_over { Parcel::default() } else { board.empty_parcel() };
                    board.lane(number).output.push_back(core::mem::replace(&mut output, next));
                }
                if is_over {
                    board.recycle(input);
                    board.recycle(output);
                    return Some(step.status);
                }
                let lane = board.lane(number);
                lane.is_starved = is_drained && lane.input.is_empty();
                drop(board);
                self.wake_caller.notify_one();
            }
        }
    }
}
