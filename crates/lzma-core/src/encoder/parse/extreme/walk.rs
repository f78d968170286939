//! What is offered from a position, once the paths to it are known.

use lzmakit_arch::Simd;
use lzmakit_matchfinder::Text;

use super::arrivals::{ALTERNATIVES, Arrival, Arrivals, PathId};
use super::lookahead::{equal_within, recurs};
use super::parser::Parser;
use super::paths::PathTree;
use crate::Properties;
use crate::encoder::emit::{Distance, Packet, Reps};
use crate::encoder::parse::stretch::usable_reps;
use crate::encoder::price::{LengthKeys, Price, PriceKey, PriceModel, UNREACHED, cutoff};
use crate::model::{FIRST_HIGH_LEN, MAX_LEN, MIN_LEN};
use crate::state::State;

/// How much dearer than the cheapest an alternative may be: about the price of a far distance.
const MARGIN: PriceKey = Price::bits(17).0;
/// An arrival this close to the cheapest is kept even if its distance is of no use, for its state.
const NARROW_MARGIN: PriceKey = Price::bits(2).0;
/// A new distance pushes an old one out of the reps, which makes some later packet dearer.
/// No price includes that, so a match is charged this much more.
const MATCH_SURCHARGE: PriceKey = Price::bits(1).0 / 4;
/// A position is passed over if a copy that covers it goes on for this many bytes.
const DEEP_INSIDE: usize = 32;

/// A position keeps one alternative for each mark: its last distance, and whether a literal came
/// last.
#[inline(always)]
const fn mark(last: Distance, state: State) -> u32 {
    last.0 << 1 | state.ends_in_literal() as u32
}

/// The parser at work between two updates of the price model.
pub(super) struct Walk<'a, S> {
    pub(super) simd: S,
    pub(super) parser: &'a mut Parser,
    pub(super) price_model: &'a PriceModel,
    pub(super) text: Text<'a>,
    pub(super) properties: Properties,
    pub(super) start: usize,
    pub(super) end: usize,
}

/// One path to the position being visited.
#[derive(Clone, Copy)]
struct Departure {
    offset: usize,
    path: PathId,
    price: PriceKey,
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

    /// Continues each path to `offset`. Returns the cheapest, and the length of its longest rep.
    #[inline(always)]
    pub(super) fn visit(&mut self, offset: usize) -> (PathId, usize) {
        let Parser { arrivals, paths, .. } = &mut *self.parser;
        let arrival = arrivals.cheapest(offset);
        let (reps, state) =
            if offset == 0 { paths.first_context() } else { paths.context_after(arrival, offset) };
        let path =
            if offset == 0 { PathTree::ROOT } else { paths.add(arrival, offset, (reps, state)) };
        let cheapest = Departure { offset, path, price: arrival.price, reps, state };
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
            let paths = &mut self.parser.paths;
            if paths.has_room(offset) {
                let (reps, state) = paths.context_after(arrival, offset);
                let path = paths.add(arrival, offset, (reps, state));
                let departure = Departure { offset, path, price: arrival.price, reps, state };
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
        (cheapest.path, longest)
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
        let Departure { offset, path: from, price, reps, state } = departure;
        let (index, last) = (self.start + offset, reps.last());
        let kinds = self.parser.prices.kinds[self.properties.pos_state(index)][state.index()];
        let equal = equal_within(self.simd, self.text, index, last, self.end);
        let literal = kinds.literal
            + self.price_model.literals.at(self.properties, self.text.bytes(), index, state, last);
        let arrival =
            Arrival { price: price + literal.0, from, distance: Packet::LITERAL.distance() };
        self.offer(offset + 1, arrival, (last, State::Literals), recurs(equal >> 1));
        // Inside a long match, a short rep may be cheap now, but it trains the model against the long
        // reps that follow, and so costs more in the end.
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
        Departure { offset, path: from, price, .. }: Departure,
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
    fn offer_matches(&mut self, Departure { offset, path: from, price, reps, state }: Departure) {
        let (simd, index, Parser { arrivals, live, prices, .. }) =
            (self.simd, self.start + offset, &mut *self.parser);
        let (pos_state, lens) = (self.properties.pos_state(index), &prices.match_length);
        let match_base =
            price + prices.kinds[pos_state][state.index()].new_distance + MATCH_SURCHARGE;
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
                Arrival { price: match_base + live.prices[(len - MIN_LEN).min(7)], from, distance };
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
                simd.add(keys, simd.splat(match_base)),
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
