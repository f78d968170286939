//! Where the lazy parser gets its candidates.

use core::ops::Range;

use lzmakit_arch::Simd;
use lzmakit_matchfinder::DirectLookup;

use super::costs::Costs;
use crate::encoder::parse::stretch::Stretch;

/// Gives one candidate for each position.
pub(super) trait Source {
    /// Writes the distance to try at each index from `start` on, or zero where there is none.
    fn fill(&mut self, costs: &Costs, start: usize, distances: &mut [[u32; 8]]);

    /// Notes that a copy covers `indices`, for which no candidates were asked.
    fn pass(&mut self, indices: Range<usize>);
}

/// The farthest distance at which a key is worth measuring. Its match is mostly somewhat longer.
#[inline(always)]
fn reach(costs: &Costs, key_len: usize) -> u32 {
    costs.reach(key_len + key_len / 2)
}

/// Inside a copy, keys are entered closely for this many bytes, and then one in `SPARSE_STEP`.
/// Entering all keys of long copies pushes out older entries, and makes source text larger.
const DENSE_LEN: usize = 32;
const SPARSE_STEP: usize = 32;
/// Among packets shorter than this on average, long keys take a twentieth of the time and save
/// 0.1%, unless literals are dear.
const LONG_KEYS_FROM: u32 = 6;

/// Tables that are filled as the parser goes.
pub(super) struct Direct<'a, S>(pub(super) DirectLookup<'a, S>);

impl<S: Simd> Source for Direct<'_, S> {
    #[inline(always)]
    fn fill(&mut self, costs: &Costs, start: usize, distances: &mut [[u32; 8]]) {
        let uses_long_keys = costs.mean_len >= LONG_KEYS_FROM || costs.are_literals_dear();
        let long = if uses_long_keys { u32::MAX } else { 0 };
        self.0.swap(start, [reach(costs, 4), reach(costs, 8), long], distances);
    }

    #[inline(always)]
    fn pass(&mut self, Range { start, end }: Range<usize>) {
        let dense_end = end.min(start + DENSE_LEN);
        for index in (start..dense_end).step_by(8) {
            self.0.enter::<1, 4>(index);
            self.0.enter::<2, 2>(index);
        }
        for index in (dense_end..end).step_by(SPARSE_STEP) {
            self.0.enter::<2, 8>(index);
        }
    }
}

/// The rows that a finder has filled.
pub(super) struct Rows<'a>(pub(super) Stretch<'a>);

impl Source for Rows<'_> {
    /// The candidate of the longest key. Only this one is measured, since each measurement may be a
    /// cache miss.
    #[inline(always)]
    fn fill(&mut self, costs: &Costs, start: usize, distances: &mut [[u32; 8]]) {
        let Stretch { candidates, plan, end, .. } = self.0;
        let (distances, first) = (distances.as_flattened_mut(), candidates.stretch().start);
        distances.fill(0);
        for (number, key_len) in plan.method.key_lens().enumerate() {
            let row = &candidates.row(number)[start.min(end) - first..end - first];
            let reach = reach(costs, key_len);
            for (best, &distance) in distances.iter_mut().zip(row) {
                *best = if distance.wrapping_sub(1) < reach { distance } else { *best };
            }
        }
    }

    #[inline(always)]
    fn pass(&mut self, _: Range<usize>) {}
}
