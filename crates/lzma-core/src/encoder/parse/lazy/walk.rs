//! The lazy parser's loop.

use alloc::vec::Vec;
use core::hint::select_unpredictable;
use core::ops::Range;

use lzmakit_arch::Simd;
use lzmakit_matchfinder::Text;

use super::costs::{Cost, Costs, SHORT_REP};
use super::source::Source;
use crate::encoder::emit::{Distance, Packet, Reps};
use crate::encoder::parse::stretch::usable_reps;
use crate::model::MAX_LEN;

/// The most literals that are spent to keep the last distance.
/// Six made logs and tables larger.
const MAX_GAP: usize = 3;

/// After this many literals in a row, positions are skipped, more of them as the run goes on. A
/// third of that made a font 2% larger.
const SKIP_AFTER: usize = 32;
const MAX_SKIP: usize = 15;

#[derive(Clone, Copy)]
struct Copy {
    gain: Cost,
    len: usize,
    distance: Distance,
    /// As [`Costs`] counts it.
    kind: usize,
}

/// The parser at work on one stretch.
pub(super) struct Walk<'a, S, C> {
    pub(super) simd: S,
    pub(super) source: C,
    pub(super) text: Text<'a>,
    pub(super) costs: &'a mut Costs,
    pub(super) indices: Range<usize>,
    pub(super) nice_len: usize,
}

impl<S: Simd, C: Source> Walk<'_, S, C> {
    /// Appends the packets, and returns the reps after them.
    #[inline(always)]
    pub(super) fn run(mut self, mut reps: Reps, packets: &mut Vec<Packet>) -> Reps {
        let (first_packet, bytes) = (packets.len(), self.text.bytes());
        let (mut index, mut earlier_reps) = (self.indices.start, reps);
        let mut literals_start = index;
        while index < self.indices.end {
            let mut copy = self.best(index, reps);
            if copy.gain <= 0 {
                self.one_byte(index, reps, packets);
                index += 1;
                if index - literals_start > SKIP_AFTER {
                    // The step goes by the bytes, so that two copies of them come to the same places.
                    let most = ((index - literals_start) / SKIP_AFTER).min(MAX_SKIP);
                    let step = usize::from(bytes[index - 1].wrapping_mul(0x9D)) * (most + 1) / 256;
                    let step = step.min(self.indices.end - index);
                    packets.extend(core::iter::repeat_n(Packet::LITERAL, step));
                    index += step;
                }
                continue;
            }
            let mut searched = index;
            self.source.expect(index + copy.len);
            if let Some((gap, len)) = self.better_resumption(index, reps, copy) {
                for &byte in &bytes[index..index + gap] {
                    self.costs.count_byte(byte, false);
                    packets.push(Packet::LITERAL);
                }
                (index, copy) =
                    (index + gap, Copy { len, distance: reps.last(), kind: 0, gain: 0 });
            } else {
                while copy.len < self.nice_len {
                    searched = index + 1;
                    let next = self.best(searched, reps);
                    if next.gain <= copy.gain + self.costs.deferral {
                        break;
                    }
                    self.one_byte(index, reps, packets);
                    (index, copy) = (searched, next);
                }
            }

            // The copy may have begun earlier than it was seen. It takes over any literals there,
            // and an earlier copy if it covers all but a byte of that.
            let mut back = self.len_before(index, copy.distance).min(MAX_LEN - copy.len);
            index += copy.len;
            self.source.pass(searched + 1..index);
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
            self.costs.count_copy(copy.kind, copy.len);
            packets.push(Packet::copy(copy.len, copy.distance));
            (earlier_reps, reps, literals_start) = (reps, reps.after(copy.distance), index);
        }
        reps
    }

    /// Appends a literal, or a short rep if that is possible and cheaper.
    #[inline(always)]
    fn one_byte(&mut self, index: usize, reps: Reps, packets: &mut Vec<Packet>) {
        let bytes = self.text.bytes();
        let repeats = bytes[index] == bytes[index - reps.last().0 as usize];
        let is_cheaper = self.costs.of_copy(SHORT_REP) < self.costs.literal;
        self.costs.count_byte(bytes[index], repeats);
        let short_rep = Packet::copy(1, reps.last());
        packets.push(select_unpredictable(repeats & is_cheaper, short_rep, Packet::LITERAL));
    }

    /// The copy at `index` that gains most.
    #[inline(always)]
    fn best(&mut self, index: usize, reps: Reps) -> Copy {
        let distance = self.source.candidate(index, reps.last());
        let mut usable = usable_reps(self.text, index, &reps.0);
        let mut best = self.measure(index, distance, Costs::kind_of(distance));
        while usable != 0 {
            let rep = usable.trailing_zeros() as usize % 4;
            let copy = self.measure(index, reps.0[rep], rep);
            let is_better = copy.gain > best.gain;
            best = Copy {
                gain: copy.gain.max(best.gain),
                len: select_unpredictable(is_better, copy.len, best.len),
                distance: select_unpredictable(is_better, copy.distance, best.distance),
                kind: select_unpredictable(is_better, copy.kind, best.kind),
            };
            usable &= usable - 1;
        }
        best
    }

    #[inline(always)]
    fn measure(&self, index: usize, distance: Distance, kind: usize) -> Copy {
        let limit = (self.indices.end - index).min(MAX_LEN);
        let len = self.text.wide_match_len(self.simd, index, distance.0, limit);
        Copy { gain: self.costs.worth(len) - self.costs.of_copy(kind), len, distance, kind }
    }

    /// The gap after which the last distance matches again, and for how long, if literals across
    /// that gap cost less than `copy`.
    #[inline(always)]
    fn better_resumption(&self, index: usize, reps: Reps, copy: Copy) -> Option<(usize, usize)> {
        let (equal, end) =
            (self.text.equal_bytes(self.simd, index, reps.last().0), self.indices.end);
        let gap = (equal & (equal >> 1) & (equal >> 2) & (equal >> 3)).trailing_zeros() as usize;
        if (gap > MAX_GAP) | (copy.distance == reps.last()) || index + gap + 4 > end {
            return None;
        }
        let limit = (end - index - gap).min(MAX_LEN);
        let len = self.text.wide_match_len(self.simd, index + gap, reps.last().0, limit);
        // A shorter copy would be followed by the same rep; a longer one saves it.
        let surplus = copy.len.wrapping_sub(gap + len) as Cost;
        let saved = self.costs.of_copy(0) + surplus * self.costs.late_byte;
        let saved = select_unpredictable(surplus >= 0, saved, 0);
        (gap as Cost * self.costs.literal < self.costs.of_copy(copy.kind) - saved)
            .then_some((gap, len))
    }

    /// How many of the 32 bytes before `index` match at `distance`.
    #[inline(always)]
    fn len_before(&self, index: usize, distance: Distance) -> usize {
        let len = self.text.equal_bytes(self.simd, index - 32, distance.0).leading_ones() as usize;
        len.min(index - self.text.first_index() - distance.0 as usize)
    }
}
