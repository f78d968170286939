//! Where the lazy parser gets its candidates.

use core::hint::select_unpredictable;
use core::ops::Range;

use lzmakit_matchfinder::DirectLookup;

use super::costs::{Cost, Costs};
use crate::encoder::emit::Distance;
use crate::encoder::parse::stretch::Stretch;

/// Gives one candidate for a position.
pub(super) trait Source {
    /// The distance to try at `index`, or `otherwise` if there is none.
    fn candidate(&mut self, index: usize, otherwise: Distance) -> Distance;

    /// Notes that a packet is likely to start at `index`.
    fn expect(&self, index: usize);

    /// Notes that a copy covers `indices`, for which no candidates were asked.
    fn pass(&mut self, indices: Range<usize>);
}

/// Inside a copy, keys are entered closely for this many bytes, and then one in `SPARSE_STEP`.
/// Entering all keys of long copies pushes out older entries, and made source text 10% larger.
const DENSE_LEN: usize = 128;
const SPARSE_STEP: usize = 32;

/// A table that is filled as the parser goes.
pub(super) struct Direct<'a> {
    pub(super) lookup: DirectLookup<'a>,
    /// The step between the keys that are entered in the first part of a copy.
    pub(super) step: usize,
    /// Whether slots are loaded ahead. That costs more hashing, and pays only if packets are
    /// short and the table is larger than the second cache.
    pub(super) prefetches: bool,
}

impl Source for Direct<'_> {
    #[inline(always)]
    fn candidate(&mut self, index: usize, otherwise: Distance) -> Distance {
        if self.prefetches {
            self.lookup.prefetch(index + 2);
        }
        Distance(self.lookup.swap(index, otherwise.0))
    }

    #[inline(always)]
    fn expect(&self, index: usize) {
        if self.prefetches {
            self.lookup.prefetch(index);
            self.lookup.prefetch(index + 1);
        }
    }

    /// The last two keys are always entered: they reach past the copy, so they are new to the table.
    #[inline(always)]
    fn pass(&mut self, Range { start, end }: Range<usize>) {
        let (mut index, dense_end) = (start, start + DENSE_LEN);
        let last_two = end.saturating_sub(2);
        while index < last_two {
            self.lookup.enter(index);
            index += select_unpredictable(index < dense_end, self.step, SPARSE_STEP);
        }
        for index in last_two.max(start)..end {
            self.lookup.enter(index);
        }
    }
}

/// The rows that a finder has filled.
pub(super) struct Rows<'a, const ROWS: usize> {
    /// Each row from the index `start` on, and what its key's bytes are worth.
    rows: [(&'a [u32], Cost); ROWS],
    start: usize,
}

impl<'a, const ROWS: usize> Rows<'a, ROWS> {
    #[inline(always)]
    pub(super) fn new(Stretch { candidates, start, end, plan, .. }: Stretch<'a>) -> Self {
        let mut key_lens = plan.method.key_lens();
        let rows = core::array::from_fn(|number| {
            let cells = candidates.row(number.min(candidates.rows() - 1));
            // A match is on average somewhat longer than its key, so a key's byte counts six bits.
            let worth = key_lens.next().unwrap_or(0) as Cost * 6;
            (&cells[start - candidates.stretch().start..][..end - start], worth)
        });
        Self { rows, start }
    }
}

impl<const ROWS: usize> Source for Rows<'_, ROWS> {
    /// The candidate that gains most if it matches just its key. Only this one is measured, since
    /// each measurement may be a cache miss.
    #[inline(always)]
    fn candidate(&mut self, index: usize, otherwise: Distance) -> Distance {
        let mut best = (Cost::MIN, otherwise.0);
        for (row, worth) in self.rows {
            let distance = row[index - self.start];
            let gain = worth - Costs::kind_of(Distance(distance)) as Cost;
            let gain = select_unpredictable(distance == 0, Cost::MIN, gain);
            best = select_unpredictable(gain > best.0, (gain, distance), best);
        }
        Distance(best.1)
    }

    #[inline(always)]
    fn expect(&self, _: usize) {}

    #[inline(always)]
    fn pass(&mut self, _: Range<usize>) {}
}
