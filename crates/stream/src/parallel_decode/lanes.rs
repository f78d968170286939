//! The calling thread's side of the lanes.

use std::collections::VecDeque;
use std::panic::resume_unwind;
use std::sync::{Arc, PoisonError};
use std::thread::{self, JoinHandle};
use std::vec::Vec;

use super::PieceCost;
use super::worker::{Board, Lane, MIN_QUEUE, PARCEL, Parcel, Shared};
use crate::{Decode, Input, Result, Status, Threads};

/// Parcels of a lane beyond its allowance: the least queues, and one in use at each end of each.
const EXTRA_PARCELS: u64 = 2 * MIN_QUEUE as u64 + 4;
const STACK_SIZE: usize = 512 << 10;

/// What the calling thread waits for, besides output.
#[derive(Clone, Copy)]
pub(super) enum Awaited {
    /// Room in the newest lane's input queue.
    InputRoom,
    /// Room for a lane of this cost.
    LaneRoom(PieceCost),
    /// The point where all input so far has been decoded.
    Starvation,
    /// Nothing else.
    Output,
}

/// Pieces in the order of the input, and the threads that decode them. Dropping this stops and joins the threads.
pub(super) struct Lanes<D> {
    shared: Arc<Shared<D>>,
    handles: Vec<JoinHandle<()>>,
    /// The memory set aside for each lane on the board.
    reserved: VecDeque<u64>,
    threads: Threads,
    budget: u64,
    /// The output being delivered.
    parcel: Parcel,
    /// The input that a recalled lane left.
    unread: VecDeque<Parcel>,
}

fn memory_of(cost: PieceCost) -> u64 {
    cost.decoder.saturating_add(cost.backlog).saturating_add(EXTRA_PARCELS * PARCEL as u64)
}

impl<D: Decode + Send + 'static> Lanes<D> {
    pub(super) fn new(threads: Threads, budget: u64) -> Self {
        Self {
            shared: Arc::new(Shared::new()),
            handles: Vec::new(),
            reserved: VecDeque::new(),
            threads,
            budget,
            parcel: Parcel::default(),
            unread: VecDeque::new(),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.reserved.is_empty()
    }

    pub(super) fn has_only_one(&self) -> bool {
        self.reserved.len() == 1
    }

    /// Whether a lane of this cost may start now.
    pub(super) fn has_room_for(&self, cost: PieceCost) -> bool {
        self.admits(&self.shared.lock(), cost)
    }

    fn admits(&self, board: &Board<D>, cost: PieceCost) -> bool {
        let busy = board.lanes.iter().filter(|lane| lane.outcome.is_none()).count();
        // So that no core is idle, one lane stands ready, and finished ones wait behind a slow one.
        busy <= self.threads.get()
            && board.lanes.len() / 3 < self.threads.get()
            && memory_of(cost) <= self.free_memory()
    }

    fn free_memory(&self) -> u64 {
        self.budget - self.reserved.iter().sum::<u64>()
    }

    /// A used decoder for a piece of this cost. Other spares are freed as far as the piece needs
    /// their memory.
    pub(super) fn spare_decoder(&mut self, cost: PieceCost) -> Option<D> {
        let mut board = self.shared.lock();
        let decoder = board.spare_decoders.pop().filter(|&(_, memory)| memory <= cost.decoder);
        let mut free = self.free_memory().saturating_sub(memory_of(cost));
        board
            .spare_decoders
            .retain(|&(_, memory)| free.checked_sub(memory).map(|f| free = f).is_some());
        // The new lane will want its backlog's worth of parcels, and the others may want the rest.
        let fits = if memory_of(cost) <= self.free_memory() { cost.backlog } else { 0 };
        let kept = free.saturating_add(fits) / PARCEL as u64;
        board.spare_parcels.truncate(usize::try_from(kept).unwrap_or(usize::MAX));
        decoder.map(|(decoder, _)| decoder)
    }

    /// Starts a lane, for which there is room. Gives the decoder back if the system refuses a thread.
    pub(super) fn start(&mut self, decoder: D, cost: PieceCost) -> Option<D> {
        let mut board = self.shared.lock();
        let number = board.oldest + board.lanes.len() as u64;
        // The last of a piece's input is still queued when most of its output is.
        let parcels = cost.backlog / PARCEL as u64 + MIN_QUEUE as u64;
        let allowance = usize::try_from(parcels).unwrap_or(usize::MAX);
        board.lanes.push_back(Lane { allowance, ..Lane::default() });
        board.waiting.push_back((number, decoder, cost.decoder));
        if board.threads_at_work < self.threads.get() {
            board.threads_at_work += 1;
            drop(board);
            self.handles.retain(|thread| !thread.is_finished());
            let shared = Arc::clone(&self.shared);
            match thread::Builder::new().stack_size(STACK_SIZE).spawn(move || shared.serve()) {
                Ok(thread) => self.handles.push(thread),
                Err(_) => {
                    let mut board = self.shared.lock();
                    board.threads_at_work -= 1;
                    if board.threads_at_work == 0
                        && let Some((_, decoder, _)) = board.waiting.pop_back()
                    {
                        board.lanes.pop_back();
                        return Some(decoder);
                    }
                }
            }
        }
        self.reserved.push_back(memory_of(cost));
        None
    }

    /// How much input the newest lane takes now.
    pub(super) fn input_room(&self) -> usize {
        if self.shared.lock().lanes.back().is_some_and(Lane::takes_input) { PARCEL } else { 0 }
    }

    /// Queues input for the newest lane, no more than [`input_room`](Self::input_room).
    pub(super) fn feed(&mut self, mut input: &[u8]) {
        while !input.is_empty() {
            let mut board = self.shared.lock();
            let unfilled = board.lanes.back_mut().and_then(|lane| {
                lane.input.back().filter(|parcel| parcel.len < PARCEL)?;
                lane.input.pop_back()
            });
            let mut parcel = unfilled.unwrap_or_else(|| board.empty_parcel());
            // The first touch of new memory is slow, and the lanes must not wait for it.
            drop(board);
            let part;
            (part, input) = input.split_at(input.len().min(PARCEL - parcel.len));
            parcel.bytes[parcel.len..][..part.len()].copy_from_slice(part);
            parcel.len += part.len();
            if let Some(lane) = self.shared.lock().lanes.back_mut() {
                lane.input.push_back(parcel);
                lane.is_starved = false;
            }
        }
        self.shared.wake_lanes.notify_all();
    }

    /// Stops reading ahead in the newest lane.
    pub(super) fn withdraw_allowance(&mut self) {
        if let Some(lane) = self.shared.lock().lanes.back_mut() {
            lane.allowance = 0;
        }
    }

    /// Tells the newest lane that it has had all its input.
    pub(super) fn close(&mut self, end: Input) {
        if let Some(lane) = self.shared.lock().lanes.back_mut() {
            lane.closed = Some(end);
        }
        self.shared.wake_lanes.notify_all();
    }

    /// Asks the only lane to stop where it is.
    pub(super) fn recall(&mut self) {
        if let Some(lane) = self.shared.lock().lanes.back_mut() {
            lane.is_recalled = true;
        }
        self.shared.wake_lanes.notify_all();
    }

    /// The decoder of the recalled lane and the input that it left, once all its output is delivered.
    pub(super) fn take_recalled(&mut self) -> Option<(D, VecDeque<Parcel>)> {
        // It was the last to stop.
        let (decoder, _) = self.shared.lock().spare_decoders.pop()?;
        Some((decoder, core::mem::take(&mut self.unread)))
    }

    /// Appends what is ready to `output[..*written]`. Returns `NeedsOutput` if more is ready,
    /// `NeedsInput` if not, or how the data ended.
    pub(super) fn receive(&mut self, output: &mut [u8], written: &mut usize) -> Result<Status> {
        loop {
            let ready = self.parcel.unread();
            let count = ready.len().min(output.len() - *written);
            output[*written..][..count].copy_from_slice(&ready[..count]);
            *written += count;
            self.parcel.start += count;
            if self.parcel.start < self.parcel.len {
                return Ok(Status::NeedsOutput);
            }
            let mut board = self.shared.lock();
            board.recycle(core::mem::take(&mut self.parcel));
            let Some(lane) = board.lanes.front_mut() else { return Ok(Status::NeedsInput) };
            let was_full = !lane.takes_output();
            if let Some(parcel) = lane.output.pop_front() {
                self.parcel = parcel;
                if was_full {
                    self.shared.wake_lanes.notify_all();
                }
                continue;
            }
            let Some(outcome) = lane.outcome.take() else { return Ok(Status::NeedsInput) };
            let (unread, is_recalled) = (core::mem::take(&mut lane.input), lane.is_recalled);
            if is_recalled {
                self.unread = unread;
            } else {
                unread.into_iter().for_each(|parcel| board.recycle(parcel));
            }
            board.lanes.pop_front();
            board.oldest += 1;
            drop(board);
            self.reserved.pop_front();
            match outcome.unwrap_or_else(|panic| resume_unwind(panic)) {
                Ok(Status::NeedsInput) => {}
                ended => return ended,
            }
        }
    }

    /// Delivers the rest of the parcel that [`receive`](Self::receive) had no room for.
    pub(super) fn take_ready(&mut self) -> &[u8] {
        let Parcel { bytes, start, len } = &mut self.parcel;
        &bytes[core::mem::replace(start, *len)..*len]
    }

    /// Whether all input so far has been decoded and delivered.
    pub(super) fn is_starved(&self) -> bool {
        let board = self.shared.lock();
        let is_spent = |lane: &Lane| lane.is_starved && lane.output.is_empty();
        board.lanes.len() == 1 && board.lanes.iter().all(is_spent)
    }

    /// Blocks until there is something to [`receive`](Self::receive), or `awaited` has come.
    pub(super) fn wait(&self, awaited: Awaited) {
        let is_blocked = |board: &mut Board<D>| {
            let Some((oldest, newest)) = board.lanes.front().zip(board.lanes.back()) else {
                return false;
            };
            let has_come = match awaited {
                Awaited::InputRoom => newest.takes_input(),
                Awaited::LaneRoom(cost) => self.admits(board, cost),
                Awaited::Starvation => board.lanes.len() == 1 && newest.is_starved,
                Awaited::Output => false,
            };
            !has_come && oldest.output.is_empty() && oldest.outcome.is_none()
        };
        let board = self.shared.wake_caller.wait_while(self.shared.lock(), is_blocked);
        drop(board.unwrap_or_else(PoisonError::into_inner));
    }
}

impl<D> Drop for Lanes<D> {
    fn drop(&mut self) {
        self.shared.lock().is_cancelled = true;
        self.shared.wake_lanes.notify_all();
        for thread in self.handles.drain(..) {
            let _ = thread.join();
        }
    }
}
