//! The lazy parser's loop.
//!
//! Each step finds the next position where a copy can start, and chooses among the copies there and
//! just after. Neither can be predicted, so both are done with masks and not with branches.

use alloc::vec::Vec;
use core::hint::{black_box, select_unpredictable};
use core::ops::Range;

use lzmakit_arch::Simd;
use lzmakit_matchfinder::Text;

use super::choice::Choice;
use super::costs::{Cost, Costs, DELAYS};
use super::lookahead::{Lookahead, VIEW};
use super::source::Source;
use crate::encoder::emit::{Distance, Packet, Reps};
use crate::model::MAX_LEN;

/// A step looks for a start among this many positions.
const SPAN: usize = 8;
/// The bytes that one comparison covers.
const COMPARED: usize = 32;
/// The most literals that are spent to keep the last distance. Six made logs and tables larger.
const MAX_GAP: usize = 3;
/// The most packets that a step appends. It writes all of them, and then drops some.
pub(in crate::encoder::parse) const MAX_STEP_PACKETS: usize = SPAN + MAX_GAP + 1;

/// Where a step stands, and what matches there.
#[derive(Clone, Copy)]
struct Step<'a> {
    index: usize,
    /// The offset of the first position where a copy can start.
    start: usize,
    reps: Reps,
    /// For each rep, which bytes match from `index` on.
    equal: [u32; 4],
    candidates: &'a [u32; VIEW],
}

/// The parser at work on one stretch.
pub(super) struct Walk<'a, S> {
    pub(super) simd: S,
    pub(super) text: Text<'a>,
    pub(super) costs: &'a mut Costs,
    pub(super) indices: Range<usize>,
}

impl<S: Simd> Walk<'_, S> {
    /// Appends the packets, and returns the reps after them.
    #[inline(always)]
    pub(super) fn run(
        self,
        source: impl Source,
        mut reps: Reps,
        packets: &mut Vec<Packet>,
    ) -> Reps {
        let (simd, text, Range { start: mut index, end }) =
            (self.simd, self.text, self.indices.clone());
        let mut lookahead = Lookahead::new(source, index, end);
        let (first_packet, mut earlier_reps) = (packets.len(), reps);
        while index < end {
            let (candidates, known) = lookahead.view(index, self.costs);
            let first = simd.load(candidates.first_chunk().expect("a view holds a span"));
            let (mut equal, mut pairs) = ([0; 4], 0);
            for (equal, distance) in equal.iter_mut().zip(reps.0) {
                *equal = text.equal_bytes(simd, index, distance.0);
                pairs |= *equal & *equal >> 1;
            }
            // The byte after the stretch must not complete a pair.
            let starts = pairs & !(u32::MAX << SPAN.min(end - index - 1))
                | equal[0] & self.costs.short_rep_mask
                | u32::from(!simd.equal_lanes(first, simd.splat(0)));

            let (start, span) =
                (starts.trailing_zeros() as usize, SPAN.min(known).min(end - index));
            let count = packets.len();
            packets.extend_from_slice(&[Packet::LITERAL; MAX_STEP_PACKETS]);
            if start >= span {
                packets.truncate(count + span);
                self.costs.count_literals(&text.bytes()[index..], span, equal[0]);
                self.costs.count_packets(span);
                index += span;
                continue;
            }
            let step = Step { index, start, reps, equal, candidates };
            let mut choice = self.best::<false>(step);
            // The comparison was too short, or it went past the stretch.
            if start + choice.delay() + choice.len() >= COMPARED || end - index < 2 * COMPARED {
                // Hiding the start keeps the compiler from saving the first try's values for this one.
                choice = self.best::<true>(Step { start: black_box(start) % SPAN, ..step });
            }
            let choice = self.better_resumption(step, choice).unwrap_or(choice);
            let (gap, mut len, distance) =
                (start + choice.delay(), choice.len(), choice.distance());
            packets.truncate(count + gap);
            self.costs.count_literals(
                &text.bytes()[index..],
                gap + usize::from(len == 1),
                equal[0],
            );
            self.costs.count_copy(Costs::kind(distance, reps), len);
            self.costs.count_packets(gap + 1);
            let back = select_unpredictable(len > 1, self.len_before(index + gap, distance), 0);
            index += gap + len;

            // The copy may have begun earlier than it was seen. It takes over any literals there,
            // and an earlier copy if it covers all but a byte of that.
            let mut back = back.min(MAX_LEN - len);
            while packets.len() > first_packet
                && let Some(last) = packets.pop_if(|last| last.len() <= back + back.min(1))
            {
                let taken = last.len().min(back);
                (len, back) = (len + taken, back - taken);
                if last.len() > 1 {
                    reps = earlier_reps;
                }
                if taken < last.len() {
                    packets.push(Packet::LITERAL);
                }
            }
            packets.push(Packet::copy(len, distance));
            let used = select_unpredictable(distance.0 == 0, reps.last(), distance);
            (earlier_reps, reps) = (reps, reps.after(used));
        }
        reps
    }

    /// The copy that gains most, or else a literal. Unless `IS_EXACT`, it looks no further than one
    /// comparison, and takes no notice of the end of the stretch.
    #[inline(always)]
    fn best<const IS_EXACT: bool>(&self, step: Step<'_>) -> Choice {
        let (Step { index, start, reps, equal, candidates }, costs) = (step, &*self.costs);
        let rep_len =
            |rep: usize, delay: usize| (equal[rep] >> start >> delay).trailing_ones() as usize;
        let mut best =
            Choice::new(0, Packet::LITERAL.len(), 0) + Choice::from(Packet::LITERAL.distance());
        for rep in 0..4 {
            let len = self.extend::<IS_EXACT>(index, start, reps.0[rep], rep_len(rep, 0));
            best = best.max(costs.of_rep(rep, len) + Choice::from(reps.0[rep]));
        }
        let len = self.extend::<IS_EXACT>(index, start + 1, reps.last(), rep_len(0, 1));
        best = best.max(costs.of_rep(0, len) + costs.delays[1] + Choice::from(reps.last()));
        for delay in 0..DELAYS {
            let (at, distance) =
                (index + start + delay, Distance(candidates[start % SPAN + delay]));
            let source = self.text.at(at - distance.0 as usize);
            let len = self.simd.equal_prefix(self.text.at(at), source);
            let len = self.extend::<IS_EXACT>(index, start + delay, distance, len);
            best = best
                .max(costs.of_match(distance, len) + costs.delays[delay] + Choice::from(distance));
        }
        best
    }

    /// The length of a copy at `index + offset`, of which one comparison showed `seen` bytes.
    #[inline(always)]
    fn extend<const IS_EXACT: bool>(
        &self,
        index: usize,
        offset: usize,
        distance: Distance,
        seen: usize,
    ) -> usize {
        let limit = self.indices.end.saturating_sub(index + offset).min(MAX_LEN);
        match IS_EXACT {
            false => seen,
            true if offset + seen < COMPARED || distance.0 == 0 => seen.min(limit),
            true => self.text.wide_match_len(self.simd, index + offset, distance.0, limit),
        }
    }

    /// A copy from the last distance after a few literals, if those cost less than `choice`.
    #[inline(always)]
    fn better_resumption(&self, step: Step<'_>, choice: Choice) -> Option<Choice> {
        let (equal, last, costs) = (step.equal[0] >> step.start, step.reps.last(), &*self.costs);
        let gap = (equal & equal >> 1 & equal >> 2 & equal >> 3).trailing_zeros() as usize;
        let (index, end) = (step.index + step.start, self.indices.end);
        if select_unpredictable(choice.distance() == last, usize::MAX, gap) > MAX_GAP
            || index + MAX_GAP + 4 > end
        {
            return None;
        }
        let len = self.text.wide_match_len(
            self.simd,
            index + gap,
            last.0,
            (end - index - gap).min(MAX_LEN),
        );
        // A shorter copy would be followed by the same rep; a longer one saves it.
        let surplus = (choice.delay() + choice.len()) as Cost - (gap + len) as Cost;
        let saved =
            select_unpredictable(surplus >= 0, costs.of_kind(0) + surplus * costs.late_byte, 0);
        let cost = costs.of_kind(Costs::kind(choice.distance(), step.reps));
        let cost = select_unpredictable(choice.len() == 1, costs.literal, cost);
        ((gap as Cost - choice.delay() as Cost) * costs.literal < cost - saved)
            .then_some(Choice::new(0, len, gap) + Choice::from(last))
    }

    /// How many of the 32 bytes before `index` match at `distance`.
    #[inline(always)]
    fn len_before(&self, index: usize, distance: Distance) -> usize {
        let len = self.text.equal_bytes(self.simd, index - 32, distance.0).leading_ones() as usize;
        len.min(index - self.text.first_index() - distance.0 as usize)
    }
}
