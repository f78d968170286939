//! The cheapest distance for each length of match, position by position.
//!
//! Each match is priced once, and entered where it starts. What is on offer at one position is on
//! offer at the next for one byte less, so moving on is a shift of two vectors, however many matches
//! overlap there.

use core::hint::select_unpredictable;
use core::ops::Range;

use lzmakit_arch::Simd;
use lzmakit_matchfinder::{CandidateRows, MeasuredRows, NewCandidates};

use super::key::{Prices, eight, match_label};
use super::known::KnownMatches;
use super::limits::{MAX_GAP, SEGMENT, resumes};
use crate::encoder::emit::Distance;
use crate::encoder::price::{PriceKey, UNREACHED, cutoff};
use crate::model::FIRST_HIGH_LEN;

/// How far from a segment's start matches are found before it is parsed.
const HORIZON: usize = SEGMENT + NewCandidates::MAX_BACK;
const FAR_FRAME: usize = HORIZON + NewCandidates::MAX_AHEAD + 16;
/// The size of the ring of events: four for each position of a segment, where most data has under
/// one.
const EVENTS: usize = 4096;
/// An event waits for at most five segments, so no more than this many a segment ensure that none
/// is overwritten.
const EVENTS_PER_SEGMENT: usize = EVENTS / 8;

/// Something to do on reaching a position.
#[derive(Clone, Copy, Debug)]
pub(super) enum Event {
    /// A match too long for the vectors starts.
    LongStart { key: PriceKey, len: u16 },
    /// A match has ended, and its distance matches again a few bytes on.
    Gap { distance: Distance, len: u16 },
}

#[derive(Debug)]
#[repr(align(64))]
pub(super) struct Offers {
    /// For each position, what the short matches that start there offer.
    starting: [[[PriceKey; 8]; 2]; 2 * SEGMENT],
    /// For each position of the segment, what all short matches offer there.
    offered: [[[PriceKey; 8]; 2]; SEGMENT],
    /// For each offset from the segment's start, the cheapest long match that has started and
    /// reaches it.
    far: [PriceKey; FAR_FRAME],
    /// The index at which the last of those ends.
    far_end: usize,
    /// For each offset from the segment's start, the number of its first event; zero for none.
    agenda: [u32; FAR_FRAME],
    /// Each event, with the number of the next for its position.
    events: [(Event, u16); EVENTS],
    event_count: usize,
    new_candidates: NewCandidates,
    long_matches: KnownMatches,
}

impl Offers {
    pub(super) const fn new() -> Self {
        Self {
            starting: [[[UNREACHED; 8]; 2]; 2 * SEGMENT],
            far: [UNREACHED; FAR_FRAME],
            far_end: 0,
            agenda: [0; FAR_FRAME],
            offered: [[[UNREACHED; 8]; 2]; SEGMENT],
            events: [(Event::LongStart { key: UNREACHED, len: 0 }, 0); EVENTS],
            event_count: 0,
            new_candidates: NewCandidates::new(),
            long_matches: KnownMatches::NONE,
        }
    }

    #[inline(always)]
    pub(super) fn restart(
        &mut self,
        simd: impl Simd,
        found_rows: &CandidateRows<'_>,
        rows: MeasuredRows,
        stretch: Range<usize>,
    ) {
        self.starting.fill([[UNREACHED; 8]; 2]);
        self.far.fill(UNREACHED);
        self.agenda.fill(0);
        self.offered[SEGMENT - 1] = [[UNREACHED; 8]; 2];
        self.far_end = 0;
        self.long_matches = KnownMatches::NONE;
        self.new_candidates.gather(
            simd,
            found_rows,
            rows,
            stretch.start..stretch.end.min(stretch.start + HORIZON - SEGMENT),
        );
    }

    /// Enters every match that starts in the segment at the front of `rest`.
    #[inline(always)]
    pub(super) fn take_in(
        &mut self,
        simd: impl Simd,
        found_rows: &CandidateRows<'_>,
        rows: MeasuredRows,
        rest: Range<usize>,
        prices: &Prices,
    ) {
        while self.new_candidates.indices().start < rest.end.min(rest.start + HORIZON) {
            self.enter_matches(simd, found_rows, &rest, prices);
            // The next segment's sources load while this one is parsed.
            self.new_candidates.gather(
                simd,
                found_rows,
                rows,
                self.new_candidates.indices().end..rest.end,
            );
        }
        self.carry_forward(simd, rest.start);
    }

    #[inline(always)]
    fn enter_matches(
        &mut self,
        simd: impl Simd,
        found_rows: &CandidateRows<'_>,
        rest: &Range<usize>,
        prices: &Prices,
    ) {
        let Self { starting, agenda, events, event_count, new_candidates, long_matches, .. } = self;
        let last_event = *event_count + EVENTS_PER_SEGMENT;
        let mut schedule = |index: usize, event| {
            if *event_count < last_event {
                *event_count += 1;
                let first = core::mem::replace(
                    &mut agenda[index - rest.start],
                    (EVENTS + *event_count % EVENTS) as u32,
                );
                events[*event_count % EVENTS] = (event, first as u16);
            }
        };
        for &place in new_candidates.places() {
            let (index, distance) = new_candidates.at(found_rows, place);
            if long_matches.has(index, distance) {
                continue;
            }
            let found = new_candidates.measure(simd, found_rows, place, rest);
            let (distance, is_long) = (Distance(found.distance), found.len >= FIRST_HIGH_LEN);
            let key =
                prices.distance(distance, FIRST_HIGH_LEN) + match_label(found.row, found.found_at);
            let cutoffs = cutoff(select_unpredictable(is_long, 0, found.len.saturating_sub(1)));
            let offers = &mut starting[found.start % (2 * SEGMENT)];
            for half in 0..2 {
                let keys = simd.or(simd.splat(key), simd.load(cutoffs[half]));
                offers[half] = simd.unload(simd.min(simd.load(&offers[half]), keys));
            }
            if is_long {
                long_matches.add(&found);
                schedule(found.start, Event::LongStart { key, len: found.len as u16 });
            }
            // Whether it resumes is known only if the bytes that tell are the stretch's own.
            if resumes(found.beyond) && found.len >= 3 && found.start + found.len + 6 <= rest.end {
                schedule(found.start + found.len, Event::Gap { distance, len: found.len as u16 });
            }
            // No finder reports a short, far match, but one may pay for this match's distance.
            let pairs = found.before & (found.before << 1);
            if pairs >> (31 - MAX_GAP) != 0 {
                let gap = pairs.leading_zeros() as usize;
                let len = (found.before << gap).leading_ones() as usize;
                if found.start
                    >= gap
                        + len
                        + rest.start.max(found_rows.text().first_index() + found.distance as usize)
                {
                    schedule(found.start - gap, Event::Gap { distance, len: len as u16 });
                }
            }
        }
    }

    /// Works out what short matches offer at each position of the segment that starts at `index`.
    #[inline(always)]
    fn carry_forward(&mut self, simd: impl Simd, index: usize) {
        let [mut low, mut high] = self.short(simd, SEGMENT - 1);
        for (index, offered) in (index..).zip(&mut self.offered) {
            let starting =
                core::mem::replace(&mut self.starting[index % (2 * SEGMENT)], [[UNREACHED; 8]; 2]);
            low = simd.min(simd.shift_down(low, high), simd.load(&starting[0]));
            high = simd.min(simd.shift_down(high, simd.splat(UNREACHED)), simd.load(&starting[1]));
            *offered = [simd.unload(low), simd.unload(high)];
        }
    }

    /// The keys of the distances that short matches offer at `offset`, for the lengths 2 to 17.
    #[inline(always)]
    pub(super) fn short<S: Simd>(&self, simd: S, offset: usize) -> [S::Lanes; 2] {
        let [low, high] = &self.offered[offset];
        [simd.load(low), simd.load(high)]
    }

    /// Takes one of the events at `offset`.
    #[inline(always)]
    pub(super) fn next_event(&mut self, offset: usize) -> Option<Event> {
        let first = &mut self.agenda[offset];
        (*first != 0).then(|| {
            let (event, next) = self.events[*first as usize % EVENTS];
            *first = next.into();
            event
        })
    }

    /// A bit for each of the eight positions from `offset` on that has an event.
    #[inline(always)]
    pub(super) fn events_from(&mut self, simd: impl Simd, offset: usize) -> u8 {
        !simd.equal_lanes(simd.load(eight(&mut self.agenda, offset)), simd.splat(0))
    }

    /// Puts on offer a long match that starts at `index`, which is `offset` into the segment.
    #[inline(always)]
    pub(super) fn start_long_match(
        &mut self,
        simd: impl Simd,
        index: usize,
        offset: usize,
        key: PriceKey,
        len: usize,
    ) {
        // A cheaper match already reaches as far.
        if self.far[offset + len] <= key {
            return;
        }
        let last = offset + len - 7;
        let mut group = offset;
        while group < last + 8 {
            let far = eight(&mut self.far, group.min(last));
            *far = simd.unload(simd.min(simd.load(far), simd.splat(key)));
            group += 8;
        }
        self.far_end = self.far_end.max(index + len);
    }

    /// What long matches offer for the eight ends from `offset` on.
    #[inline(always)]
    pub(super) fn far<S: Simd>(&mut self, simd: S, offset: usize) -> S::Lanes {
        simd.load(eight(&mut self.far, offset))
    }

    /// The index up to which some long match reaches.
    #[inline(always)]
    pub(super) fn far_end(&self) -> usize {
        self.far_end
    }

    /// Moves on to the next segment.
    #[inline(always)]
    pub(super) fn advance(&mut self) {
        self.far.copy_within(SEGMENT.., 0);
        self.far[FAR_FRAME - SEGMENT..].fill(UNREACHED);
        self.agenda.copy_within(SEGMENT.., 0);
        self.agenda[FAR_FRAME - SEGMENT..].fill(0);
    }
}
