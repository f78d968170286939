//! The strongest parser: like the optimal one, but it follows several ways to each position.
//!
//! The cheapest way to a position is not always part of the cheapest way past it. A dearer one may
//! end in a distance that matches again a little later, where a rep costs a few bits and a new
//! match twenty. So beside the cheapest arrival this parser keeps *alternatives*, one for each last
//! distance, for as long as a look ahead shows that distance to be of use.

mod arrivals;
mod live;
mod ways;

use alloc::vec::Vec;

use lzmakit_arch::{Kernel, OutOfMemory, Simd, dispatch};
use lzmakit_matchfinder::{Field, Text};

use self::arrivals::{ALTERNATIVES, Arrival, Arrivals};
use self::live::LiveMatches;
use self::ways::{WayId, Ways};
use super::Stretch;
use super::prices::{Key, LengthKeys, UNREACHED, Unit, cutoff};
use super::tutor::{Stale, Tutor};
use crate::Properties;
use crate::encoder::coder::Coder;
use crate::encoder::packet::{Distance, Packet, Reps};
use crate::encoder::plan::Plan;
use crate::encoder::price::Price;
use crate::model::{LONG_LEN, MAX_LEN, MIN_LEN};
use crate::state::State;

/// The positions between two lessons for the model.
const LESSON_INTERVAL: usize = 48;
/// The last bytes of a path often change when more is known, so they count only as a guess.
const UNSETTLED: usize = 128;
/// The count of copies after which prices are renewed.
const PRICE_INTERVAL: u32 = 6;
/// How much dearer than the cheapest an alternative may be: about the price of a far distance.
const MARGIN: Key = Price::bits(17).0;
/// An arrival this close to the cheapest is kept even if its distance is of no use, for its state.
const NARROW_MARGIN: Key = Price::bits(2).0;
/// A new distance pushes an old one out of the reps, at a cost that no price shows.
const MATCH_SURCHARGE: Key = Price::bits(1).0 / 4;
/// A position is passed over if a copy that covers it goes on for this many bytes.
const DEEP_INSIDE: usize = 32;

/// The most positions parsed in one go, which bounds the parser's memory. So many of the dearest
/// literals, at 55 bits each, also stay below 2^32.
fn max_stretch(slice_len: usize) -> usize {
    (slice_len / 2).min(256 << 10)
}

/// Keys are plain prices, summed from the start of the stretch.
#[derive(Debug)]
struct Plain;

impl Unit for Plain {
    #[inline(always)]
    fn key(price: Price) -> Key {
        price.0
    }

    #[inline(always)]
    fn rep_label(_: usize) -> Key {
        0
    }
}

type Prices = super::prices::Prices<Plain>;

/// Which of the 32 bytes from `index` on, and before `end`, match at `distance`.
#[inline(always)]
fn equal_within(
    simd: impl Simd,
    text: Text<'_>,
    index: usize,
    distance: Distance,
    end: usize,
) -> u32 {
    text.equal_bytes(simd, index, distance.0) & ((1_u64 << (end - index).min(32)) - 1) as u32
}

/// Whether a distance with these matching bytes ahead may serve a rep, or soon a short rep.
#[inline(always)]
const fn recurs(equal: u32) -> bool {
    (equal & (equal >> 1) & 0xFFFF) | (equal & (equal >> 1) & (equal >> 2)) | (equal & 0xF) != 0
}

/// What tells alternatives apart.
#[inline(always)]
const fn mark(last: Distance, state: State) -> u32 {
    last.0 << 1 | state.ends_in_literal() as u32
}

#[derive(Debug)]
pub(super) struct Parser {
    arrivals: Arrivals,
    ways: Ways,
    live: LiveMatches,
    prices: Prices,
    /// The model that the prices come from: the tutor's, and what the unsettled packets would add.
    guess: Coder,
}

impl Default for Parser {
    fn default() -> Self {
        Self {
            arrivals: Arrivals::new(),
            ways: Ways::new(),
            live: LiveMatches::new(),
            prices: Prices::new(),
            guess: Coder::new(),
        }
    }
}

impl Parser {
    pub(super) fn memory_usage(slice_len: usize) -> u64 {
        let len = max_stretch(slice_len);
        size_of::<Self>() as u64
            + Arrivals::memory_usage(len)
            + Ways::memory_usage(len + 1)
            + LiveMatches::MEMORY_USAGE
    }

    /// Allocates for a slice of `len` bytes.
    pub(super) fn make_room(&mut self, plan: &Plan, len: usize) -> Result<(), OutOfMemory> {
        let len = len.min(max_stretch(plan.slice_len));
        self.arrivals.make_room(len)?;
        self.ways.make_room(len)
    }

    /// Appends the packets of `stretch`.
    pub(super) fn parse(
        &mut self,
        stretch: Stretch<'_>,
        tutor: &mut Tutor,
        packets: &mut Vec<Packet>,
    ) {
        let len = max_stretch(stretch.plan.slice_len);
        for start in (stretch.start..stretch.end).step_by(len) {
            let stretch = Stretch {
                start,
                end: stretch.end.min(start + len),
                reps: Reps::left_by(packets),
                ..stretch
            };
            dispatch(Job { parser: self, stretch, tutor, packets });
        }
    }
}

struct Job<'a> {
    parser: &'a mut Parser,
    stretch: Stretch<'a>,
    tutor: &'a mut Tutor,
    packets: &'a mut Vec<Packet>,
}

impl Kernel for Job<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, simd: impl Simd) {
        let Self {
            parser,
            stretch: Stretch { text, candidates, start, end, reps, plan },
            tutor,
            packets,
        } = self;
        let (field, properties, len) =
            (Field::new(text, candidates), tutor.coder.properties, end - start);
        parser.arrivals.restart(len);
        parser.ways.restart(reps);
        parser.live.restart(simd, &field, candidates.rows(), start..end);
        tutor.begin(start, reps);
        parser.guess.model.clone_from(&tutor.coder.model);

        let (mut stale, mut last_visit, mut resume) = (Stale::ALL, (Ways::ROOT, 0), 0);
        for block in (0..len).step_by(LESSON_INTERVAL) {
            parser.prices.refresh(&parser.guess.model, 1 << properties.pb(), stale);
            let mut walk = Walk { simd, parser, tutor, text, properties, start, end };
            for offset in block..len.min(block + LESSON_INTERVAL) {
                let Parser { live, prices, .. } = &mut *walk.parser;
                live.advance(simd, &field, candidates.rows(), start + offset..end, prices);
                if offset >= resume && walk.is_worth_a_visit(offset) {
                    let (way, longest) = walk.visit(offset);
                    last_visit = (way, offset);
                    // Where to cut a match of several packets matters, so only a lowered nice length skips.
                    let is_nice = plan.nice_len < MAX_LEN && longest >= plan.nice_len;
                    resume = if is_nice { offset + longest } else { 0 };
                }
                walk.parser.arrivals.leave(offset);
            }
            tutor.lesson.clear();
            let lesson_start =
                parser.ways.trace(last_visit.0, tutor.taught - start, &mut tutor.lesson);
            let unsettled = tutor.learn(
                text,
                start + lesson_start,
                (start + last_visit.1).saturating_sub(UNSETTLED),
            );
            stale = tutor.refresh(PRICE_INTERVAL);
            if stale.common {
                tutor.anticipate(unsettled, &mut parser.guess);
            }
        }
        let way =
            parser.ways.add(parser.arrivals.cheapest(len), len, (Reps::INITIAL, State::INITIAL));
        let first = packets.len();
        parser.ways.trace(way, 0, packets);
        packets[first..].reverse();
    }
}

/// The parser at work between two lessons.
struct Walk<'a, S> {
    simd: S,
    parser: &'a mut Parser,
    tutor: &'a Tutor,
    text: Text<'a>,
    properties: Properties,
    start: usize,
    end: usize,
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
    fn is_worth_a_visit(&self, offset: usize) -> bool {
        let price = |ahead| self.parser.arrivals.price(offset + ahead);
        let is_covered = || {
            price(DEEP_INSIDE) <= price(0) + Price::bits(4).0
                && price(1) <= price(0) + Price::bits(1).0 / 2
        };
        price(0) != UNREACHED && !is_covered()
    }

    /// Continues each way to `offset`. Returns the cheapest, and the length of its longest rep.
    #[inline(always)]
    fn visit(&mut self, offset: usize) -> (WayId, usize) {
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
        let kinds = self.parser.prices.kinds[self.properties.phase(index)][state.index()];
        let equal = equal_within(self.simd, self.text, index, last, self.end);
        let literal = kinds.literal
            + self.tutor.literals.at(self.properties, self.text.bytes(), index, state, last);
        let arrival =
            Arrival { price: price + literal.0, from, distance: Packet::LITERAL.distance() };
        self.offer(offset + 1, arrival, (last, State::Literals), recurs(equal >> 1));
        if equal & 1 == 1 {
            let arrival = Arrival { price: price + kinds.short_rep, from, distance: last };
            self.offer(offset + 1, arrival, (last, State::CopyRep), recurs(equal >> 1));
        }

        let mut usable = super::usable_reps(self.text, index, &reps.0[..rep_count]);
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
        let (phase, lens) = (self.properties.phase(index), &prices.rep_length);
        for (half, cutoff) in
            cutoff(len.min(LONG_LEN) - 1).into_iter().enumerate().take((len + 6) / 8)
        {
            let keys = simd.or(
                simd.add(simd.splat(price), simd.load(&lens.phased[phase][half])),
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
        let whole = Arrival { price: price + lens.get(phase, len), from, distance };
        if len >= LONG_LEN && whole.price < arrivals.price(offset + len).saturating_add(MARGIN / 2)
        {
            offer_long(simd, arrivals, offset, Arrival { price, ..whole }, lens, LONG_LEN..=len);
        }
        let recurs = recurs(equal_within(simd, self.text, index + len, distance, self.end));
        self.offer(offset + len, whole, (distance, State::CopyRep), recurs);
        len
    }

    #[inline(always)]
    fn offer_matches(&mut self, Departure { offset, way: from, price, reps, state }: Departure) {
        let (simd, index, Parser { arrivals, live, prices, .. }) =
            (self.simd, self.start + offset, &mut *self.parser);
        let (phase, lens) = (self.properties.phase(index), &prices.match_length);
        let launch = price + prices.kinds[phase][state.index()].new_distance + MATCH_SURCHARGE;
        // The cheapest distance for each of the lengths 2 to 17, with its price.
        let mut best = [(simd.splat(UNREACHED), simd.splat(0)); 2];
        let mut covered = LONG_LEN - 1;
        for live in &mut live.matches {
            let (len, distance) = (live.end.saturating_sub(index).min(MAX_LEN), live.distance);
            if len < MIN_LEN || reps.contains(distance) {
                continue;
            }
            let halves = [simd.load(&live.prices), simd.splat(live.prices[7])];
            for (half, cutoff) in cutoff(len.min(LONG_LEN) - 1).into_iter().enumerate() {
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
            let price = head.price + lens.get(phase, len);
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
            let sums =
                simd.add(simd.add(keys, simd.splat(launch)), simd.load(&lens.phased[phase][half]));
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
    for group in (wanted.start() - LONG_LEN) / 8..(wanted.end() - LONG_LEN) / 8 + 1 {
        let first = LONG_LEN + 8 * group;
        let keys =
            simd.add(simd.splat(head.price + lens.before_long), simd.load(&lens.long[group]));
        let keys = simd.or(keys, simd.load(cutoff((wanted.end() + 1 - first).min(8))[0]));
        arrivals.offer_eight(simd, offset + first, keys, head.from, simd.splat(head.distance.0));
    }
}
