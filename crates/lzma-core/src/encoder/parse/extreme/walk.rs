//! What is offered from a position, once the ways to it are known.

use lzmakit_arch::Simd;
use lzmakit_matchfinder::Text;

use super::arrivals::{ALTERNATIVES, Arrival, Arrivals};
use super::ways::{WayId, Ways};
use super::{Parser, equal_within, recurs};
use crate::Properties;
use crate::encoder::packet::{Distance, Packet, Reps};
use crate::encoder::parse::prices::{Key, LengthKeys, UNREACHED, cutoff};
use crate::encoder::parse::tutor::Tutor;
use crate::encoder::parse::usable_reps;
use crate::encoder::price::Price;
use crate::model::{FIRST_HIGH_LEN, MAX_LEN, MIN_LEN};
use crate::state::State;

/// How much dearer than the cheapest an alternative may be: about the price of a far distance.
const MARGIN: Key = Price::bits(17).0;
/// An arrival this close to the cheapest is kept even if its distance is of no use, for its state.
const NARROW_MARGIN: Key = Price::bits(2).0;
/// A new distance pushes an old one out of the reps, at a cost that no price shows.
const MATCH_SURCHARGE: Key = Price::bits(1).0 / 4;
/// A position is passed over if a copy that covers it goes on for this many bytes.
const DEEP_INSIDE: usize = 32;

/// What tells alternatives apart.
#[inline(always)]
const fn mark(last: Distance, state: State) -> u32 {
    last.0 << 1 | state.ends_in_literal() as u32
}

/// The parser at work between two lessons.
pub(super) struct Walk<'a, S> {
    pub(super) simd: S,
    pub(super) parser: &'a mut Parser,
    pub(super) tutor: &'a Tutor,
    pub(super) text: Text<'a>,
    pub(super) properties: Properties,
    pub(super) start: usize,
    pub(super) end: usize,
}

/// One way to the position being visited.
#[derive(Clone, Copy)]
struct Departure {
    offset: usize,
    way: WayId,
    price: Key,
    reps: Reps,
    state: State,
}

impl<S: Simd> Walk<'_, S> {
    #[inline(always)]
    pub(super) fn is_worth_a_visit(&self, offset: usize) -> bool {
        let price = |ahead| self.parser.arrivals.price(offset + ahead);
        let is_covered = || {
            price(DEEP_INSIDE) <= price(0) + Price::bits(4).0
                && price(1) <= price(0) + Price::bits(1).0 / 2
        };
        price(0) != UNREACHED && !is_covered()
    }

    /// Continues each way to `offset`. Returns the cheapest, and the length of its longest rep.
    #[inline(always)]
    pub(super) fn visit(&mut self, offset: usize) -> (WayId, usize) {
        let Parser { arrivals, ways, .. } = &mut *self.parser;
        let arrival = arrivals.cheapest(offset);
        let (reps, state) =
            if offset == 0 { ways.first_context() } else { ways.context_after(arrival, offset) };
        let way = if offset == 0 { Ways::ROOT } else { ways.add(arrival, offset, (reps, state)) };
        let cheapest = Departure { offset, way, price: arrival.price, reps, state };
        self.offer_matches(cheapest);
        let longest = self.offer_literal_and_reps(cheapest, 4);

        let Parser { arrivals, .. } = &mut *self.parser;
        let (mut kept, mut count) = ([arrivals.cheapest(offset); ALTERNATIVES], 0);
        for (its_mark, arrival) in arrivals.alternatives(offset).iter() {
            kept[count] = arrival;
            count += usize::from(
                (arrival.price < cheapest.price + MARGIN)
                    & (its_mark != mark(cheapest.reps.last(), cheapest.state)),
            );
        }
        for &arrival in &kept[..count] {
            let ways = &mut self.parser.ways;
            if ways.has_room(offset) {
                let (reps, state) = ways.context_after(arrival, offset);
                let way = ways.add(arrival, offset, (reps, state));
                let departure = Departure { offset, way, price: arrival.price, reps, state };
                // Another state may make a match cheaper by a few bits, but no more.
                if arrival.price < cheapest.price + NARROW_MARGIN
                    && state.ends_in_literal() != cheapest.state.ends_in_literal()
                {
                    self.offer_matches(departure);
                }
                // An alternative's older reps cost much time and gain little.
                self.offer_literal_and_reps(departure, 2);
            }
        }
        (cheapest.way, longest)
    }

    /// Offers a packet that ends at `offset` in `last` and `state`. It is also an alternative if
    /// it is close enough to the cheapest, which depends on whether its distance `recurs`.
    #[inline(always)]
    fn offer(
        &mut self,
        offset: usize,
        arrival: Arrival,
        (last, state): (Distance, State),
        recurs: bool,
    ) {
        let arrivals = &mut self.parser.arrivals;
        arrivals.offer(offset, arrival);
        if arrival.price < arrivals.price(offset) + if recurs { MARGIN } else { NARROW_MARGIN } {
            arrivals.offer_alternative(self.simd, offset, mark(last, state), arrival);
        }
    }

    /// Tries the first `rep_count` reps, and returns the length of the longest.
    #[inline(always)]
    fn offer_literal_and_reps(&mut self, departure: Departure, rep_count: usize) -> usize {
        let Departure { offset, way: from, price, reps, state } = departure;
        let (index, last) = (self.start + offset, reps.last());
        let kinds = self.parser.prices.kinds[self.properties.pos_state(index)][state.index()];
        let equal = equal_within(self.simd, self.text, index, last, self.end);
        let literal = kinds.literal
            + self.tutor.literals.at(self.properties, self.text.bytes(), index, state, last);
        let arrival =
            Arrival { price: price + literal.0, from, distance: Packet::LITERAL.distance() };
        self.offer(offset + 1, arrival, (last, State::Literals), recurs(equal >> 1));
        // Short reps at the head of a long match may look cheap, but make all its packets dearer.
        if equal & 1 == 1 && equal != u32::MAX {
            let arrival = Arrival { price: price + kinds.short_rep, from, distance: last };
            self.offer(offset + 1, arrival, (last, State::CopyRep), recurs(equal >> 1));
        }

        let mut usable = usable_reps(self.text, index, &reps.0[..rep_count]);
        let mut longest = 0;
        while usable != 0 {
            let rep = usable.trailing_zeros() as usize % 4;
            usable &= usable - 1;
            if !reps.0[..rep].contains(&reps.0[rep]) {
                longest = longest.max(self.offer_rep(
                    Departure { price: price + kinds.reps[rep], ..departure },
                    reps.0[rep],
                ));
            }
        }
        longest
    }

    /// Returns the length. The departure's price includes that of choosing the rep.
    #[inline(always)]
    fn offer_rep(
        &mut self,
        Departure { offset, way: from, price, .. }: Departure,
        distance: Distance,
    ) -> usize {
        let (simd, index) = (self.simd, self.start + offset);
        let len =
            self.text.wide_match_len(simd, index, distance.0, (self.end - index).min(MAX_LEN));
        if len < MIN_LEN {
            return 0;
        }
        let Parser { arrivals, prices, .. } = &mut *self.parser;
        let (pos_state, lens) = (self.properties.pos_state(index), &prices.rep_length);
        for (half, cutoff) in
            cutoff(len.min(FIRST_HIGH_LEN) - 1).into_iter().enumerate().take((len + 6) / 8)
        {
            let keys = simd.or(
                simd.add(simd.splat(price), simd.load(&lens.low_and_mid[pos_state][half])),
                simd.load(cutoff),
            );
            arrivals.offer_eight(
                simd,
                offset + MIN_LEN + 8 * half,
                keys,
                from,
                simd.splat(distance.0),
            );
        }
        let whole = Arrival { price: price + lens.get(pos_state, len), from, distance };
        if len >= FIRST_HIGH_LEN
            && whole.price < arrivals.price(offset + len).saturating_add(MARGIN / 2)
        {
            offer_long(
                simd,
                arrivals,
                offset,
                Arrival { price, ..whole },
                lens,
                FIRST_HIGH_LEN..=len,
            );
        }
        let recurs = recurs(equal_within(simd, self.text, index + len, distance, self.end));
        self.offer(offset + len, whole, (distance, State::CopyRep), recurs);
        len
    }

    #[inline(always)]
    fn offer_matches(&mut self, Departure { offset, way: from, price, reps, state }: Departure) {
        let (simd, index, Parser { arrivals, live, prices, .. }) =
            (self.simd, self.start + offset, &mut *self.parser);
        let (pos_state, lens) = (self.properties.pos_state(index), &prices.match_length);
        let launch = price + prices.kinds[pos_state][state.index()].new_distance + MATCH_SURCHARGE;
        // The cheapest distance for each of the lengths 2 to 17, with its price.
        let mut best = [(simd.splat(UNREACHED), simd.splat(0)); 2];
        let mut covered = FIRST_HIGH_LEN - 1;
        for live in &mut live.matches {
            let (len, distance) = (live.end.saturating_sub(index).min(MAX_LEN), live.distance);
            if len < MIN_LEN || reps.contains(distance) {
                continue;
            }
            let halves = [simd.load(&live.prices), simd.splat(live.prices[7])];
            for (half, cutoff) in cutoff(len.min(FIRST_HIGH_LEN) - 1).into_iter().enumerate() {
                let (keys, distances) = best[half];
                let cheaper = simd.min(keys, simd.or(halves[half], simd.load(cutoff)));
                best[half] =
                    (cheaper, simd.where_equal(cheaper, keys, distances, simd.splat(distance.0)));
            }
            let head =
                Arrival { price: launch + live.prices[(len - MIN_LEN).min(7)], from, distance };
            if len > covered {
                offer_long(simd, arrivals, offset, head, lens, covered + 1..=len);
                covered = len;
            }
            let price = head.price + lens.get(pos_state, len);
            if price < live.offered_at
                && price < arrivals.price(offset + len).saturating_add(MARGIN)
            {
                live.offered_at = price;
                arrivals.offer_alternative(
                    simd,
                    offset + len,
                    mark(distance, State::CopyMatch),
                    Arrival { price, ..head },
                );
            }
        }
        for (half, (keys, distances)) in best.into_iter().enumerate() {
            let sums = simd.add(
                simd.add(keys, simd.splat(launch)),
                simd.load(&lens.low_and_mid[pos_state][half]),
            );
            // Where no distance is on offer the sum wraps, and the maximum restores that.
            arrivals.offer_eight(
                simd,
                offset + MIN_LEN + 8 * half,
                simd.max(sums, keys),
                from,
                distances,
            );
        }
    }
}

/// Offers the long lengths `wanted` of a copy, and perhaps a few shorter ones. The price of `head`
/// lacks only that of the length.
#[inline(always)]
fn offer_long(
    simd: impl Simd,
    arrivals: &mut Arrivals,
    offset: usize,
    head: Arrival,
    lens: &LengthKeys,
    wanted: core::ops::RangeInclusive<usize>,
) {
    for group in (wanted.start() - FIRST_HIGH_LEN) / 8..(wanted.end() - FIRST_HIGH_LEN) / 8 + 1 {
        let first = FIRST_HIGH_LEN + 8 * group;
        let keys =
            simd.add(simd.splat(head.price + lens.high_choice), simd.load(&lens.high[group]));
        let keys = simd.or(keys, simd.load(cutoff((wanted.end() + 1 - first).min(8))[0]));
        arrivals.offer_eight(simd, offset + first, keys, head.from, simd.splat(head.distance.0));
    }
}
