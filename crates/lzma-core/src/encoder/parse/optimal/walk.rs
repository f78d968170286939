//! What is offered from a position, once the cheapest path to it is known.

use core::hint::select_unpredictable;
use core::ops::Range;

use lzmakit_arch::Simd;
use lzmakit_matchfinder::{CandidateRows, Text};

use super::filter::VisitFilter;
use super::key::{
    LITERAL, ONE_BIT, PRICE_MASK, SHORT_REP, TAIL, len_label, match_label, price_key,
};
use super::limits::{MAX_GAP, SEGMENT, resumes};
use super::links::Step;
use super::offers::Event;
use super::parser::Parser;
use crate::Properties;
use crate::encoder::emit::{Distance, Reps};
use crate::encoder::parse::stretch::usable_reps;
use crate::encoder::price::{PriceKey, PriceModel, UNREACHED, cutoff};
use crate::model::{FIRST_HIGH_LEN, MAX_LEN, MIN_LEN};
use crate::state::State;

/// A tail is tried only if its head costs at most this much more than the best path to its end.
/// Four bits cost machine code 0.3%; sixteen gain less than 0.1%.
const TAIL_MARGIN: PriceKey = 10 * ONE_BIT;
/// A new distance pushes an old one out of the reps, which makes some later packet dearer.
/// No price includes that, so a match is charged this much more.
/// Both zero and three times as much cost about 0.05%.
const MATCH_SURCHARGE: PriceKey = ONE_BIT / 8;

/// The parser at work on one segment.
pub(super) struct Walk<'a, S> {
    pub(super) simd: S,
    pub(super) parser: &'a mut Parser,
    pub(super) price_model: &'a PriceModel,
    pub(super) text: Text<'a>,
    pub(super) found_rows: CandidateRows<'a>,
    pub(super) properties: Properties,
    /// The index of the segment's first position.
    pub(super) segment: usize,
    pub(super) end: usize,
    pub(super) nice_len: usize,
}

/// A position being visited.
#[derive(Clone, Copy)]
struct Visit {
    offset: usize,
    index: usize,
    pos_state: usize,
    price: PriceKey,
    reps: Reps,
    state: State,
}

/// A copy, perhaps of no bytes, that literals and more of the same copy may follow.
struct Head {
    end: usize,
    len: usize,
    distance: Distance,
    price: PriceKey,
    state: State,
}

/// The rows for matches of two, three and four bytes: each one's number, and its segment.
type ShortRows<'a> = [(usize, &'a [u32; SEGMENT + 8]); 3];

impl<S: Simd> Walk<'_, S> {
    /// Handles the events up to the first of `offsets` that is worth a visit, and gives that.
    #[inline(always)]
    pub(super) fn next_to_visit(
        &mut self,
        filter: VisitFilter,
        offsets: Range<usize>,
    ) -> Option<usize> {
        let mut offset = offsets.start;
        while offset < offsets.end {
            let is_admitted = if filter.looks_far() {
                let admitted = filter.admits_eight(self.simd, &mut self.parser.frontier, offset);
                let wanted = admitted | self.parser.offers.events_from(self.simd, offset);
                offset += wanted.trailing_zeros() as usize;
                if wanted == 0 || offset >= offsets.end {
                    continue;
                }
                self.handle_events(offset);
                admitted >> wanted.trailing_zeros() & 1 == 1
            } else {
                self.handle_events(offset);
                filter.admits(&self.parser.frontier, offset)
            };
            if is_admitted {
                return Some(offset);
            }
            offset += 1;
        }
        None
    }

    #[inline(always)]
    fn handle_events(&mut self, offset: usize) {
        let index = self.segment + offset;
        while let Some(event) = self.parser.offers.next_event(offset) {
            match event {
                Event::LongStart { key, len } => {
                    self.parser.offers.start_long_match(self.simd, index, offset, key, len.into())
                }
                Event::Gap { distance, len } => {
                    self.offer_match_with_tail(offset, distance, len.into())
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn visit(&mut self, offset: usize, short: &ShortRows<'_>) {
        let Parser { frontier, links, .. } = &mut *self.parser;
        let (index, key) = (self.segment + offset, frontier.key(offset));
        let (reps, state) =
            links.arrive(&self.found_rows, index, key, frontier.match_start(offset));
        let visit = Visit {
            offset,
            index,
            pos_state: self.properties.pos_state(index),
            price: key & PRICE_MASK,
            reps,
            state,
        };
        let longest_match = self.offer_matches(&visit, short);
        self.offer_one_byte(&visit);
        let longest = longest_match.max(self.offer_reps(&visit));
        if longest >= self.nice_len {
            self.parser.frontier.skip(offset, longest);
        }
    }

    /// Returns the longest length if that is a long one, and zero if not.
    #[inline(always)]
    fn offer_matches(&mut self, visit: &Visit, short: &ShortRows<'_>) -> usize {
        let (simd, Parser { frontier, offers, links, prices }) = (self.simd, &mut *self.parser);
        let Visit { offset, index, pos_state, price, reps, state } = *visit;
        let match_base =
            price + prices.kinds[pos_state][state.index()].new_distance + MATCH_SURCHARGE;
        links.depart(index, reps, state, frontier.absolute(match_base));

        // The shortest lengths each have their own distance model, and a row that serves them.
        let mut shortest = [UNREACHED; 3];
        for (lane, (row, distances)) in short.iter().enumerate() {
            let key = prices.distance(Distance(distances[offset]), MIN_LEN + lane)
                + match_label(*row, index);
            shortest[lane] = select_unpredictable(distances[offset] == 0, UNREACHED, key);
        }
        let [low, high] = offers.short(simd, offset);
        let distances = [
            simd.with_first_three(simd.min(low, offers.far(simd, offset + MIN_LEN)), shortest),
            simd.min(high, offers.far(simd, offset + MIN_LEN + 8)),
        ];
        for (half, distances) in distances.into_iter().enumerate() {
            let keys = match_keys(
                simd,
                match_base,
                distances,
                &prices.match_length.low_and_mid[pos_state][half],
            );
            frontier.offer_matches(simd, offset + MIN_LEN + 8 * half, keys, index);
        }

        if offers.far_end() < index + FIRST_HIGH_LEN {
            return 0;
        }
        let longest = (offers.far_end() - index).min(MAX_LEN);
        let match_base = match_base + prices.match_length.high_choice;
        for (group, lens) in
            prices.match_length.high[..=(longest - FIRST_HIGH_LEN) / 8].iter().enumerate()
        {
            let first = offset + FIRST_HIGH_LEN + 8 * group;
            frontier.offer_matches(
                simd,
                first,
                match_keys(simd, match_base, offers.far(simd, first), lens),
                index,
            );
        }
        longest
    }

    #[inline(always)]
    fn offer_one_byte(&mut self, visit: &Visit) {
        let Visit { offset, index, pos_state, price, reps, state } = *visit;
        let equal = self.text.equal_bytes(self.simd, index, reps.last().0);
        let short_rep = price
            + self.parser.prices.kinds[pos_state][state.index()].short_rep
            + len_label(1)
            + SHORT_REP;
        let literal = price + self.literal_key(index, state, reps.last()) + len_label(1) + LITERAL;
        let literal_loses = self.parser.frontier.key(offset + 1) < literal;
        self.parser.frontier.offer(
            offset + 1,
            literal.min(select_unpredictable(equal & 1 == 1, short_rep, UNREACHED)),
        );
        // If the literal wins, the next visit finds the same rep by itself.
        if (equal & 1 == 0) & resumes(equal) & literal_loses {
            self.offer_tail(Head { end: index, len: 0, distance: reps.last(), price, state });
        }
    }

    /// Returns the longest length.
    #[inline(always)]
    fn offer_reps(&mut self, visit: &Visit) -> usize {
        let mut usable = usable_reps(self.text, visit.index, &visit.reps.0);
        let mut longest = 0;
        while usable != 0 {
            longest = longest.max(self.offer_rep(visit, usable.trailing_zeros() as usize % 4));
            usable &= usable - 1;
        }
        longest
    }

    /// Returns the length.
    #[inline(always)]
    fn offer_rep(&mut self, visit: &Visit, rep: usize) -> usize {
        let (simd, text, Parser { frontier, prices, .. }) =
            (self.simd, self.text, &mut *self.parser);
        let Visit { offset, index, pos_state, price, reps, state } = *visit;
        let (distance, limit, lens) =
            (reps.0[rep], (self.end - index).min(MAX_LEN), &prices.rep_length);
        let key = price + prices.kinds[pos_state][state.index()].reps[rep] + rep as PriceKey;
        let equal = text.equal_bytes(simd, index, distance.0);
        let mut len = (equal.trailing_ones() as usize).min(limit);
        if len < MIN_LEN {
            return 0;
        }
        for (half, cutoff) in cutoff(len - 1).into_iter().enumerate() {
            let keys = simd.add(simd.splat(key), simd.load(&lens.low_and_mid[pos_state][half]));
            frontier.offer_eight(
                simd,
                offset + MIN_LEN + 8 * half,
                simd.or(keys, simd.load(cutoff)),
            );
        }
        let mut beyond = equal.wrapping_shr(len as u32);
        if len >= FIRST_HIGH_LEN {
            len = text.wide_match_len(simd, index, distance.0, limit);
            beyond = text.equal_bytes(simd, index + len, distance.0);
            for (group, long) in lens.high[..=(len - FIRST_HIGH_LEN) / 8].iter().enumerate() {
                let first = FIRST_HIGH_LEN + 8 * group;
                let keys = simd.add(simd.splat(key + lens.high_choice), simd.load(long));
                frontier.offer_eight(
                    simd,
                    offset + first,
                    simd.or(keys, simd.load(cutoff((len + 1 - first).min(8))[0])),
                );
            }
        }
        if resumes(beyond) {
            let price = (key + lens.get(pos_state, len)) & PRICE_MASK;
            if price < frontier.key(offset + len) + TAIL_MARGIN {
                self.offer_tail(Head {
                    end: index + len,
                    len,
                    distance,
                    price,
                    state: state.after_rep(),
                });
            }
        }
        len
    }

    /// Offers the tail of a match of `len` bytes that ends at `offset`. Prices rise along a path,
    /// so the match is entered at the first of its positions that was visited.
    #[inline(always)]
    fn offer_match_with_tail(&mut self, offset: usize, distance: Distance, len: usize) {
        let Parser { frontier, links, prices, .. } = &*self.parser;
        let (end, best) = (self.segment + offset, frontier.key(offset));
        let entry = (MIN_LEN..=len.min(u8::MAX.into()))
            .rev()
            .find_map(|len| Some((len, links.match_base(end - len)?)));
        let Some((len, match_base)) = entry.filter(|_| best != UNREACHED) else { return };
        let packet = prices.distance(distance, len)
            + prices.match_length.get(self.properties.pos_state(end - len), len);
        let price = frontier.current(match_base.wrapping_add(packet));
        if price < best + TAIL_MARGIN {
            self.offer_tail(Head { end, len, distance, price, state: State::LiteralMatch });
        }
    }

    #[inline(always)]
    fn offer_tail(&mut self, head: Head) {
        let Head { end, len: head_len, distance, mut price, mut state } = head;
        let (Ok(short_head_len), limit) =
            (u8::try_from(head_len), (self.end - end).min(MAX_LEN - head_len))
        else {
            return;
        };
        let equal = self.text.equal_bytes(self.simd, end, distance.0);
        let gap = 1 + ((equal >> 1) & (equal >> 2)).trailing_zeros() as usize;
        if gap > MAX_GAP || gap + MIN_LEN > limit {
            return;
        }
        for index in end..end + gap {
            price += self.literal_key(index, state, distance);
            state = state.after_literal();
        }
        let len = self.text.wide_match_len(self.simd, end + gap, distance.0, limit - gap);
        let (pos_state, target) = (self.properties.pos_state(end + gap), end + gap + len);
        let Parser { frontier, links, prices, .. } = &mut *self.parser;
        price +=
            prices.kinds[pos_state][state.index()].reps[0] + prices.rep_length.get(pos_state, len);
        let key = (price & PRICE_MASK) + TAIL;
        if key < frontier.key(target - self.segment) {
            frontier.offer(target - self.segment, key);
            let len = (head_len + gap + len) as u16;
            links.note_tail(
                target,
                Step { distance, len, head_len: short_head_len, gap: gap as u8 },
            );
        }
    }

    #[inline(always)]
    fn literal_key(&self, index: usize, state: State, last: Distance) -> PriceKey {
        let kind =
            self.parser.prices.kinds[self.properties.pos_state(index)][state.index()].literal;
        price_key(
            kind + self.price_model.literals.at(
                self.properties,
                self.text.bytes(),
                index,
                state,
                last,
            ),
        )
    }
}

/// The keys of eight lengths of match. Where no distance is on offer the sum wraps, and the
/// maximum restores [`UNREACHED`].
#[inline(always)]
fn match_keys<S: Simd>(
    simd: S,
    match_base: PriceKey,
    distances: S::Lanes,
    lens: &[PriceKey; 8],
) -> S::Lanes {
    simd.max(simd.add(simd.add(distances, simd.splat(match_base)), simd.load(lens)), distances)
}
