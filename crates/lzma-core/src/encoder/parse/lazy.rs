//! The fast parser: the best match at hand, unless the next position has a better one.
//!
//! It has no model. A copy is rated by its *gain*: a rough worth of its bytes, less a rough cost
//! of its distance, in quarter bits.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use lzmakit_arch::{Kernel, Simd, dispatch};
use lzmakit_matchfinder::Text;

use super::stretch::{Stretch, usable_reps};
use crate::encoder::emit::{Distance, Packet, Reps};
use crate::model::{MAX_LEN, MIN_LEN};

/// A copy's first bytes would otherwise be literals; its later ones, part of another copy.
const BYTE_WORTH: i32 = 20;
const EARLY_BYTES: usize = 6;
const LATE_BYTE_WORTH: i32 = 12;
/// A match is on average somewhat longer than its key.
const PROMISED_BYTE_WORTH: i32 = 24;
/// A candidate is measured if it would win by gaining this much more than it promises.
const MEASURE_MARGIN: i32 = 160;
/// The most literals that are spent to keep the last distance.
const MAX_GAP: usize = 3;
/// A new distance costs this, and four more for each of its bits.
const MATCH_COST: i32 = 26;
const REP_COSTS: [i32; 4] = [24, 28, 32, 36];
/// How much more the next position must gain, to be worth a literal.
const LITERAL_COST: i32 = 8;

pub(super) fn parse(stretch: Stretch<'_>, packets: &mut Vec<Packet>) {
    match stretch.candidates.rows() {
        ..=3 => dispatch!(Job::<3> { stretch, packets }),
        4 | 5 => dispatch!(Job::<5> { stretch, packets }),
        _ => dispatch!(Job::<8> { stretch, packets }),
    }
}

struct Job<'a, const ROWS: usize> {
    stretch: Stretch<'a>,
    packets: &'a mut Vec<Packet>,
}

#[derive(Clone, Copy)]
struct Copy {
    gain: i32,
    len: usize,
    distance: Distance,
}

impl Copy {
    const NONE: Self = Self { gain: 0, len: 0, distance: Distance::ONE };
}

struct CopyChooser<'a, S, const ROWS: usize> {
    simd: S,
    text: Text<'a>,
    /// Each row from `start` on, and the worth of its key's bytes.
    rows: [(&'a [u32], i32); ROWS],
    start: usize,
    end: usize,
}

impl<const ROWS: usize> Kernel for Job<'_, ROWS> {
    type Output = ();

    #[inline(always)]
    fn run(self, simd: impl Simd) {
        let Self { stretch: Stretch { text, candidates, start, end, mut reps, plan }, packets } =
            self;
        let mut rows: [(&[u32], i32); ROWS] = [(&[], 0); ROWS];
        let mut key_lens = plan.method.key_lens();
        for (number, row) in rows.iter_mut().enumerate() {
            let cells = candidates.row(number.min(candidates.rows() - 1));
            let worth = key_lens.next().unwrap_or(0) as i32 * PROMISED_BYTE_WORTH;
            *row = (&cells[start - candidates.stretch().start..][..end - start], worth);
        }
        let chooser = CopyChooser { simd, text, rows, start, end };

        let first_packet = packets.len();
        let (mut index, mut earlier_reps) = (start, reps);
        while index < end {
            let mut copy = chooser.best(index, reps, 0);
            if copy.len < MIN_LEN {
                packets.push(Packet::LITERAL);
                index += 1;
                continue;
            }
            if let Some((gap, len)) = chooser.better_resumption(index, reps, copy) {
                packets.extend(core::iter::repeat_n(Packet::LITERAL, gap));
                packets.push(Packet::copy(len, reps.last()));
                (index, earlier_reps) = (index + gap + len, reps);
                continue;
            }
            while copy.len < plan.nice_len {
                let next = chooser.best(index + 1, reps, copy.gain + LITERAL_COST);
                if next.len < MIN_LEN {
                    break;
                }
                packets.push(Packet::LITERAL);
                (index, copy) = (index + 1, next);
            }

            // The copy may have begun earlier than it was seen. It takes over any literals there,
            // and an earlier copy if it covers all but a byte of that.
            let mut back = chooser.len_before(index, copy.distance).min(MAX_LEN - copy.len);
            index += copy.len;
            while back > 0 && packets.len() > first_packet {
                let last = packets[packets.len() - 1];
                if last.len() > back + 1 {
                    break;
                }
                packets.pop();
                let taken = last.len().min(back);
                (copy.len, back) = (copy.len + taken, back - taken);
                if last.len() > 1 {
                    reps = earlier_reps;
                }
                if taken < last.len() {
                    packets.push(Packet::LITERAL);
                }
            }
            packets.push(Packet::copy(copy.len, copy.distance));
            (earlier_reps, reps) = (reps, reps.after(copy.distance));
        }
    }
}

impl<S: Simd, const ROWS: usize> CopyChooser<'_, S, ROWS> {
    /// The copy at `index` that gains most, if that is more than `bar`.
    #[inline(always)]
    fn best(&self, index: usize, reps: Reps, bar: i32) -> Copy {
        let mut usable = usable_reps(self.text, index, &reps.0);
        let mut best = Copy { gain: bar, ..Copy::NONE };
        let (promise, distance) = self.most_promising(index);
        if (distance != 0) & (promise + MEASURE_MARGIN > bar) {
            best = self.better(best, index, Distance(distance), match_cost(distance));
        }
        while usable != 0 {
            let rep = usable.trailing_zeros() as usize % 4;
            best = self.better(best, index, reps.0[rep], REP_COSTS[rep]);
            usable &= usable - 1;
        }
        best
    }

    /// The gap after which the last distance matches again, and for how long, if literals across
    /// that gap cost less than `copy`.
    #[inline(always)]
    fn better_resumption(&self, index: usize, reps: Reps, copy: Copy) -> Option<(usize, usize)> {
        let equal = self.text.equal_bytes(self.simd, index, reps.last().0);
        let gap = (equal & (equal >> 1) & (equal >> 2) & (equal >> 3)).trailing_zeros() as usize;
        if gap > MAX_GAP || copy.distance == reps.last() || index + gap + 4 > self.end {
            return None;
        }
        let len = self.text.wide_match_len(
            self.simd,
            index + gap,
            reps.last().0,
            (self.end - index - gap).min(MAX_LEN),
        );
        let cost =
            if reps.contains(copy.distance) { REP_COSTS[2] } else { match_cost(copy.distance.0) };
        // A shorter copy would be followed by the same rep; a longer one saves it.
        let saved = copy
            .len
            .checked_sub(gap + len)
            .map_or(0, |surplus| REP_COSTS[0] + surplus as i32 * LATE_BYTE_WORTH);
        (gap as i32 * BYTE_WORTH < cost - saved).then_some((gap, len))
    }

    /// The candidate that gains most if it matches just its key, and that gain. Only this one is
    /// measured, since each measurement may be a cache miss.
    #[inline(always)]
    fn most_promising(&self, index: usize) -> (i32, u32) {
        let mut best = (i32::MIN, 0);
        for (row, worth) in self.rows {
            let distance = row[index - self.start];
            let promise =
                select_unpredictable(distance == 0, i32::MIN, worth - match_cost(distance));
            best = select_unpredictable(promise > best.0, (promise, distance), best);
        }
        best
    }

    #[inline(always)]
    fn better(&self, best: Copy, index: usize, distance: Distance, cost: i32) -> Copy {
        let len =
            self.text.wide_match_len(self.simd, index, distance.0, (self.end - index).min(MAX_LEN));
        let gain = worth(len) - cost;
        let is_better = gain > best.gain;
        Copy {
            gain: gain.max(best.gain),
            len: select_unpredictable(is_better, len, best.len),
            distance: select_unpredictable(is_better, distance, best.distance),
        }
    }

    /// How many of the 32 bytes before `index` match at `distance`.
    #[inline(always)]
    fn len_before(&self, index: usize, distance: Distance) -> usize {
        let len = self.text.equal_bytes(self.simd, index - 32, distance.0).leading_ones() as usize;
        len.min(index - self.text.first_index() - distance.0 as usize)
    }
}

#[inline(always)]
fn worth(len: usize) -> i32 {
    len as i32 * LATE_BYTE_WORTH + len.min(EARLY_BYTES) as i32 * (BYTE_WORTH - LATE_BYTE_WORTH)
}

#[inline(always)]
fn match_cost(distance: u32) -> i32 {
    MATCH_COST + 4 * (distance | 1).ilog2() as i32
}
