//! The optimal parser: the cheapest path through a stretch, by the model's prices.
//!
//! It walks forward. On reaching a position, the cheapest way there is known, and so are the reps
//! and the state that it leaves; each packet that could start there is then offered to the position
//! where it would end. Only one way to each position is kept, which would lose a distance that is
//! needed again right after a literal or two. So such a *tail* is offered as one step.

mod frontier;
mod key;
mod offers;
mod trail;

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use lzmakit_arch::{Kernel, OutOfMemory, Simd, dispatch};
use lzmakit_matchfinder::{Field, Sightings, Text};

use self::frontier::{FLOOR, Frontier};
use self::key::{
    Key, LITERAL, MAX_ROWS, ONE_BIT, PRICE_MASK, Prices, SHORT_REP, TAIL, UNREACHED, cutoff,
    len_label, match_label, price_key,
};
use self::offers::{Event, Offered, Offers};
use self::trail::{Step, Trail};
use super::Stretch;
use super::tutor::{Stale, Tutor};
use crate::Properties;
use crate::encoder::packet::{Distance, Packet, Reps};
use crate::encoder::tuning::Effort;
use crate::model::{LONG_LEN, MAX_LEN, MIN_LEN};
use crate::state::State;

/// The positions between two lessons for the model.
const BLOCK: usize = Sightings::BLOCK;
/// The last bytes of a path often change when more is known, so the model does not see them yet.
const UNSETTLED: usize = 24;
/// The count of copies after which prices are renewed.
const PRICE_INTERVAL: u32 = 64;
/// The most literals inside a tail.
const MAX_GAP: usize = 4;
/// A tail is tried only if its head costs at most this much more than the best way to its end.
const TAIL_MARGIN: Key = 10 * ONE_BIT;
/// A new distance pushes an old one out of the reps, at a cost that no price shows.
const MATCH_SURCHARGE: Key = 3 * ONE_BIT / 8;

/// Whether two bytes match again after a gap of one to [`MAX_GAP`], given which bytes match from
/// the start of the gap on.
#[inline(always)]
const fn resumes(equal: u32) -> bool {
    (equal >> 1) & (equal >> 2) & ((1 << MAX_GAP) - 1) != 0
}

#[derive(Debug)]
pub(super) struct Parser {
    frontier: Frontier,
    offers: Offers,
    trail: Trail,
    prices: Prices,
}

impl Default for Parser {
    fn default() -> Self {
        Self {
            frontier: Frontier::new(),
            offers: Offers::new(),
            trail: Trail::new(),
            prices: Prices::new(),
        }
    }
}

impl Parser {
    pub(super) const fn memory_usage(slice_len: usize) -> u64 {
        (size_of::<Self>() + (slice_len + 1) * size_of::<Step>()) as u64
    }

    /// Allocates for stretches of up to `len` bytes.
    pub(super) fn make_room(&mut self, len: usize) -> Result<(), OutOfMemory> {
        self.trail.make_room(len)
    }

    /// Appends the packets of `stretch`.
    pub(super) fn parse(
        &mut self,
        stretch: Stretch<'_>,
        effort: Effort,
        tutor: &mut Tutor,
        packets: &mut Vec<Packet>,
    ) {
        assert!(stretch.candidates.rows() <= MAX_ROWS);
        dispatch(Job { parser: self, stretch, effort, tutor, packets });
    }
}

struct Job<'a> {
    parser: &'a mut Parser,
    stretch: Stretch<'a>,
    effort: Effort,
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
            effort,
            tutor,
            packets,
        } = self;
        let (field, [two, three, four]) = (Field::new(text, candidates), plan.short_rows);
        let rows = if effort.measures_threes { three } else { four }..candidates.rows();
        let slack = effort.slack_bits * ONE_BIT as i32;
        let properties = tutor.coder.properties;
        parser.frontier.restart(FLOOR + LITERAL);
        parser.offers.restart(simd, &field, rows.clone(), start..end);
        parser.trail.restart(start, end, reps);
        tutor.begin(start, reps);

        let (mut offered, mut stale, mut last_visit) =
            ([simd.splat(UNREACHED); 2], Stale::ALL, start);
        let mut block = start;
        loop {
            parser.prices.refresh(&tutor.coder.model, 1 << properties.pb(), stale);
            parser.offers.take_in(simd, &field, rows.clone(), block..end, &parser.prices);
            let short = [
                (two, field.block(two, block)),
                (three, field.block(three, block)),
                (four, field.block(four, block)),
            ];
            let mut walk = Walk {
                simd,
                parser,
                tutor,
                text,
                field,
                properties,
                block,
                end,
                nice_len: plan.nice_len,
            };
            for offset in 0..BLOCK.min(end - block) {
                offered = walk.parser.offers.step(simd, offered, block + offset);
                walk.handle_events(offset);
                let frontier = &walk.parser.frontier;
                if frontier.key(offset + 1).saturating_add_signed(-slack)
                    > frontier.key(offset) | !PRICE_MASK
                {
                    walk.visit(offset, offered, &short);
                    last_visit = block + offset;
                }
            }
            if end - block <= BLOCK {
                break;
            }
            tutor.lesson.clear();
            let lesson_start = parser.trail.trace(last_visit, tutor.taught, &mut tutor.lesson);
            tutor.learn(text, lesson_start, last_visit - UNSETTLED);
            stale = tutor.refresh(PRICE_INTERVAL);
            parser.frontier.advance();
            parser.offers.advance();
            block += BLOCK;
        }
        let Parser { frontier, trail, .. } = parser;
        trail.arrive(&field, end, frontier.key(end - block), frontier.match_start(end - block));
        trail.finish(text, end, packets);
    }
}

/// The parser at work on one block.
struct Walk<'a, S> {
    simd: S,
    parser: &'a mut Parser,
    tutor: &'a Tutor,
    text: Text<'a>,
    field: Field<'a>,
    properties: Properties,
    /// The index of the block's first position.
    block: usize,
    end: usize,
    nice_len: usize,
}

/// A position being visited.
#[derive(Clone, Copy)]
struct Visit {
    offset: usize,
    index: usize,
    phase: usize,
    price: Key,
    reps: Reps,
    state: State,
}

/// A copy, perhaps of no bytes, that literals and more of the same copy may follow.
struct Head {
    end: usize,
    len: usize,
    distance: Distance,
    price: Key,
    state: State,
}

/// The rows for matches of two, three and four bytes: each one's number, and its block.
type ShortRows<'a> = [(usize, &'a [u32; BLOCK + 8]); 3];

impl<S: Simd> Walk<'_, S> {
    #[inline(always)]
    fn handle_events(&mut self, offset: usize) {
        let index = self.block + offset;
        while let Some(event) = self.parser.offers.next_event(index) {
            match event {
                Event::LongRun { key, len } => {
                    self.parser.offers.start_long_run(self.simd, index, offset, key, len.into())
                }
                Event::Gap { distance, len } => {
                    self.offer_match_with_tail(offset, distance, len.into())
                }
            }
        }
    }

    #[inline(always)]
    fn visit(&mut self, offset: usize, offered: Offered<S>, short: &ShortRows<'_>) {
        let Parser { frontier, trail, .. } = &mut *self.parser;
        let (index, key) = (self.block + offset, frontier.key(offset));
        let (reps, state) = trail.arrive(&self.field, index, key, frontier.match_start(offset));
        let visit = Visit {
            offset,
            index,
            phase: self.properties.phase(index),
            price: key & PRICE_MASK,
            reps,
            state,
        };
        let longest_match = self.offer_matches(&visit, offered, short);
        self.offer_one_byte(&visit);
        let longest = longest_match.max(self.offer_reps(&visit));
        if longest >= self.nice_len {
            self.parser.frontier.leap(offset, longest);
        }
    }

    /// Returns the longest length if that is a long one, and zero if not.
    #[inline(always)]
    fn offer_matches(
        &mut self,
        visit: &Visit,
        [low, high]: Offered<S>,
        short: &ShortRows<'_>,
    ) -> usize {
        let (simd, Parser { frontier, offers, trail, prices }) = (self.simd, &mut *self.parser);
        let Visit { offset, index, phase, price, reps, state } = *visit;
        let launch = price + prices.kinds[phase][state.index()].new_distance + MATCH_SURCHARGE;
        trail.depart(index, reps, state, frontier.lasting(launch));

        // The shortest lengths each have their own distance model, and a row that serves them.
        let mut shortest = [UNREACHED; 3];
        for (lane, (row, distances)) in short.iter().enumerate() {
            let key = prices.distance(Distance(distances[offset]), MIN_LEN + lane)
                + match_label(*row, index);
            shortest[lane] = select_unpredictable(distances[offset] == 0, UNREACHED, key);
        }
        let distances = [
            simd.with_first_three(simd.min(low, offers.far(simd, offset + MIN_LEN)), shortest),
            simd.min(high, offers.far(simd, offset + MIN_LEN + 8)),
        ];
        for (half, distances) in distances.into_iter().enumerate() {
            let keys =
                match_keys(simd, launch, distances, &prices.match_length.phased[phase][half]);
            frontier.offer_matches(simd, offset + MIN_LEN + 8 * half, keys, index);
        }

        if offers.far_end() < index + LONG_LEN {
            return 0;
        }
        let longest = (offers.far_end() - index).min(MAX_LEN);
        let launch = launch + prices.match_length.before_long;
        for (group, lens) in
            prices.match_length.long[..=(longest - LONG_LEN) / 8].iter().enumerate()
        {
            let first = offset + LONG_LEN + 8 * group;
            frontier.offer_matches(
                simd,
                first,
                match_keys(simd, launch, offers.far(simd, first), lens),
                index,
            );
        }
        longest
    }

    #[inline(always)]
    fn offer_one_byte(&mut self, visit: &Visit) {
        let Visit { offset, index, phase, price, reps, state } = *visit;
        let equal = self.text.equal_bytes(self.simd, index, reps.last().0);
        let short_rep = price
            + self.parser.prices.kinds[phase][state.index()].short_rep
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
        let mut usable = super::usable_reps(self.text, visit.index, &visit.reps.0);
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
        let Visit { offset, index, phase, price, reps, state } = *visit;
        let (distance, limit, lens) =
            (reps.0[rep], (self.end - index).min(MAX_LEN), &prices.rep_length);
        let key = price + prices.kinds[phase][state.index()].reps[rep] + rep as Key;
        let equal = text.equal_bytes(simd, index, distance.0);
        let mut len = (equal.trailing_ones() as usize).min(limit);
        if len < MIN_LEN {
            return 0;
        }
        for (half, cutoff) in cutoff(len - 1).into_iter().enumerate() {
            let keys = simd.add(simd.splat(key), simd.load(&lens.phased[phase][half]));
            frontier.offer_eight(
                simd,
                offset + MIN_LEN + 8 * half,
                simd.or(keys, simd.load(cutoff)),
            );
        }
        let mut beyond = equal.wrapping_shr(len as u32);
        if len >= LONG_LEN {
            len = text.wide_match_len(simd, index, distance.0, limit);
            beyond = text.equal_bytes(simd, index + len, distance.0);
            for (group, long) in lens.long[..=(len - LONG_LEN) / 8].iter().enumerate() {
                let first = LONG_LEN + 8 * group;
                let keys = simd.add(simd.splat(key + lens.before_long), simd.load(long));
                frontier.offer_eight(
                    simd,
                    offset + first,
                    simd.or(keys, simd.load(cutoff((len + 1 - first).min(8))[0])),
                );
            }
        }
        if resumes(beyond) {
            let price = (key + lens.get(phase, len)) & PRICE_MASK;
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

    /// Offers the tail of a run of `len` bytes that ends at `offset`. Prices rise along a path,
    /// so the run is entered at the first of its positions that was visited.
    #[inline(always)]
    fn offer_match_with_tail(&mut self, offset: usize, distance: Distance, len: usize) {
        let Parser { frontier, trail, prices, .. } = &*self.parser;
        let (end, rival) = (self.block + offset, frontier.key(offset));
        let entry = (MIN_LEN..=len.min(u8::MAX.into()))
            .rev()
            .find_map(|len| Some((len, trail.launch(end - len)?)));
        let Some((len, launch)) = entry.filter(|_| rival != UNREACHED) else { return };
        let packet = prices.distance(distance, len)
            + prices.match_length.get(self.properties.phase(end - len), len);
        let price = frontier.current(launch.wrapping_add(packet));
        if price < rival + TAIL_MARGIN {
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
        let (phase, target) = (self.properties.phase(end + gap), end + gap + len);
        let Parser { frontier, trail, prices, .. } = &mut *self.parser;
        price += prices.kinds[phase][state.index()].reps[0] + prices.rep_length.get(phase, len);
        let key = (price & PRICE_MASK) + TAIL;
        if key < frontier.key(target - self.block) {
            frontier.offer(target - self.block, key);
            let len = (head_len + gap + len) as u16;
            trail.note_tail(
                target,
                Step { distance, len, head_len: short_head_len, gap: gap as u8 },
            );
        }
    }

    #[inline(always)]
    fn literal_key(&self, index: usize, state: State, last: Distance) -> Key {
        let kind = self.parser.prices.kinds[self.properties.phase(index)][state.index()].literal;
        price_key(
            kind + self.tutor.literals.at(self.properties, self.text.bytes(), index, state, last),
        )
    }
}

/// The keys of eight lengths of match. Where no distance is on offer the sum wraps, and the
/// maximum restores [`UNREACHED`].
#[inline(always)]
fn match_keys<S: Simd>(simd: S, launch: Key, distances: S::Lanes, lens: &[Key; 8]) -> S::Lanes {
    simd.max(simd.add(simd.add(distances, simd.splat(launch)), simd.load(lens)), distances)
}
