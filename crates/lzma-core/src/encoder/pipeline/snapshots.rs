//! Copies of the coder's model, from which the parsers take their prices.

use alloc::vec::Vec;

use crate::encoder::config::Plan;
use crate::encoder::emit::Coder;

/// The coder's model as it was after each of the last slices.
///
/// A parser prefers the packets that its model finds cheap, and the model then finds them cheaper
/// still. Parsers that each started from an empty model would come to prefer different packets,
/// and the one real model would suit none of them. That was measured to cost up to 1%.
///
/// Invariant: `settled <= coded`, and `ring.len()` is `lag + 1` or zero.
#[derive(Debug)]
pub(super) struct ModelSnapshots {
    /// The model after `n` slices is at `n % len`. Empty if the parser has no use for them.
    ring: Vec<Coder>,
    lag: u64,
    coded: u64,
    /// The count of slices that were coded at the last flush.
    settled: u64,
}

impl ModelSnapshots {
    pub(super) fn new(plan: &Plan) -> Self {
        let len = if plan.parse.needs_model() { plan.lag + 1 } else { 0 };
        Self { ring: alloc::vec![Coder::new(); len], lag: plan.lag as u64, coded: 0, settled: 0 }
    }

    /// The count of slices coded, which is also the number of the next.
    pub(super) fn coded(&self) -> u64 {
        self.coded
    }

    /// How many slices must be coded before `slice` is parsed. The lag builds up gradually, since
    /// the model changes most in the first slices.
    pub(super) fn awaited_by(&self, slice: u64) -> u64 {
        let at_full_lag = (slice + 1).saturating_sub(self.lag);
        if self.ring.is_empty() {
            return at_full_lag;
        }
        at_full_lag.max(self.settled + (slice - self.settled).div_ceil(2))
    }

    /// The model that `slice` is priced by, once the slices it awaits are coded.
    pub(super) fn for_slice(&self, slice: u64) -> Option<&Coder> {
        let count = self.awaited_by(slice);
        (count > 0 && !self.ring.is_empty()).then(|| &self.ring[self.place(count)])
    }

    /// Notes that one more slice is coded, and left the coder as `model`.
    pub(super) fn record(&mut self, model: &Coder) {
        debug_assert!(self.settled <= self.coded);
        self.coded += 1;
        if !self.ring.is_empty() {
            let place = self.place(self.coded);
            self.ring[place].copy_from(model);
        }
    }

    /// After a flush no slice is in flight, so the next can have the newest model.
    pub(super) fn settle(&mut self) {
        self.settled = self.coded;
    }

    pub(super) fn reset(&mut self) {
        (self.coded, self.settled) = (0, 0);
    }

    fn place(&self, count: u64) -> usize {
        (count % self.ring.len() as u64) as usize
    }
}
