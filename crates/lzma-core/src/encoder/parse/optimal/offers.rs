//! The cheapest distance for each length of match, position by position.
//!
//! Each run is priced once, and entered where it starts. What is on offer at one position is on
//! offer at the next for one byte less, so moving on is a shift of two vectors, however many runs
//! overlap there.

use core::hint::select_unpredictable;
use core::ops::Range;

use lzmakit_arch::Simd;
use lzmakit_matchfinder::{Field, Sightings};

use super::key::{Key, Prices, UNREACHED, cutoff, eight, match_label};
use super::{BLOCK, MAX_GAP, resumes};
use crate::encoder::packet::Distance;
use crate::model::FIRST_HIGH_LEN;

/// How far from a block's start runs are sighted before it is parsed.
const HORIZON: usize = BLOCK + Sightings::MAX_BACK;
const FAR_FRAME: usize = HORIZON + Sightings::MAX_AHEAD + 16;
/// The positions that an event can be waiting for, rounded up.
const AGENDA: usize = FAR_FRAME.next_power_of_two();
const EVENTS: usize = 4096;
/// An event waits for at most five blocks, so no more than this many a block keep the ring whole.
const EVENTS_PER_BLOCK: usize = EVENTS / 8;

/// The keys of the distances for the lengths 2 to 17.
pub(super) type Offered<S> = [<S as Simd>::Lanes; 2];

/// Something to do on reaching a position.
#[derive(Clone, Copy, Debug)]
pub(super) enum Event {
    /// A run too long for the vectors starts.
    LongRun { key: Key, len: u16 },
    /// A run has ended, and its distance matches again a few bytes on.
    Gap { distance: Distance, len: u16 },
}

#[derive(Debug)]
#[repr(align(64))]
pub(super) struct Offers {
    /// For each position, what the short runs that start there offer.
    starting: [[[Key; 8]; 2]; 2 * BLOCK],
    /// For each offset from the block's start, the cheapest long run that has started and reaches it.
    far: [Key; FAR_FRAME],
    /// The index at which the last of those ends.
    far_end: usize,
    /// For each position, the number of its first event; zero for none.
    agenda: [u16; AGENDA],
    /// Each event, with the number of the next for its position.
    events: [(Event, u16); EVENTS],
    event_count: usize,
    sightings: Sightings,
}

impl Offers {
    pub(super) const fn new() -> Self {
        Self {
            starting: [[[UNREACHED; 8]; 2]; 2 * BLOCK],
            far: [UNREACHED; FAR_FRAME],
            far_end: 0,
            agenda: [0; AGENDA],
            events: [(Event::LongRun { key: UNREACHED, len: 0 }, 0); EVENTS],
            event_count: 0,
            sightings: Sightings::new(),
        }
    }

    #[inline(always)]
    pub(super) fn restart(
        &mut self,
        simd: impl Simd,
        field: &Field<'_>,
        rows: Range<usize>,
        stretch: Range<usize>,
    ) {
        self.starting.fill([[UNREACHED; 8]; 2]);
        self.far.fill(UNREACHED);
        self.agenda.fill(0);
        self.far_end = 0;
        self.sightings.gather(
            simd,
            field,
            rows,
            stretch.start..stretch.end.min(stretch.start + HORIZON - BLOCK),
        );
    }

    /// Enters every run that starts in the block at the front of `rest`.
    #[inline(always)]
    pub(super) fn take_in(
        &mut self,
        simd: impl Simd,
        field: &Field<'_>,
        rows: Range<usize>,
        rest: Range<usize>,
        prices: &Prices,
    ) {
        while self.sightings.indices().start < rest.end.min(rest.start + HORIZON) {
            self.enter_sighted(simd, field, &rest, prices);
            // The next block's sources load while this one is parsed.
            self.sightings.gather(
                simd,
                field,
                rows.clone(),
                self.sightings.indices().end..rest.end,
            );
        }
    }

    #[inline(always)]
    fn enter_sighted(
        &mut self,
        simd: impl Simd,
        field: &Field<'_>,
        rest: &Range<usize>,
        prices: &Prices,
    ) {
        let Self { starting, agenda, events, event_count, sightings, .. } = self;
        let last_event = *event_count + EVENTS_PER_BLOCK;
        let mut schedule = |index: usize, event| {
            if *event_count < last_event {
                *event_count += 1;
                let first = core::mem::replace(
                    &mut agenda[index % AGENDA],
                    (EVENTS + *event_count % EVENTS) as u16,
                );
                events[*event_count % EVENTS] = (event, first);
            }
        };
        for &place in sightings.places() {
            let run = sightings.measure(simd, field, place, rest);
            let (distance, is_long) = (Distance(run.distance), run.len >= FIRST_HIGH_LEN);
            let key = prices.distance(distance, FIRST_HIGH_LEN) + match_label(run.row, run.sighted);
            let cutoffs = cutoff(select_unpredictable(is_long, 0, run.len.saturating_sub(1)));
            let offers = &mut starting[run.start % (2 * BLOCK)];
            for half in 0..2 {
                let keys = simd.or(simd.splat(key), simd.load(cutoffs[half]));
                offers[half] = simd.unload(simd.min(simd.load(&offers[half]), keys));
            }
            if is_long {
                schedule(run.start, Event::LongRun { key, len: run.len as u16 });
            }
            // Whether it resumes is known only if the bytes that tell are the stretch's own.
            if resumes(run.beyond) && run.len >= 3 && run.start + run.len + 6 <= rest.end {
                schedule(run.start + run.len, Event::Gap { distance, len: run.len as u16 });
            }
            // No finder reports a short, far match, but one may pay for this run's distance.
            let pairs = run.before & (run.before << 1);
            if pairs >> (31 - MAX_GAP) != 0 {
                let gap = pairs.leading_zeros() as usize;
                let len = (run.before << gap).leading_ones() as usize;
                if run.start
                    >= gap
                        + len
                        + rest.start.max(field.text().first_index() + run.distance as usize)
                {
                    schedule(run.start - gap, Event::Gap { distance, len: len as u16 });
                }
            }
        }
    }

    /// What short runs offer at `index`, given what they offered one position earlier.
    #[inline(always)]
    pub(super) fn step<S: Simd>(
        &mut self,
        simd: S,
        [low, high]: Offered<S>,
        index: usize,
    ) -> Offered<S> {
        let starting =
            core::mem::replace(&mut self.starting[index % (2 * BLOCK)], [[UNREACHED; 8]; 2]);
        [
            simd.min(simd.shift_down(low, high), simd.load(&starting[0])),
            simd.min(simd.shift_down(high, simd.splat(UNREACHED)), simd.load(&starting[1])),
        ]
    }

    /// Takes one of the events at `index`.
    #[inline(always)]
    pub(super) fn next_event(&mut self, index: usize) -> Option<Event> {
        let first = &mut self.agenda[index % AGENDA];
        (*first != 0).then(|| {
            let event;
            (event, *first) = self.events[usize::from(*first) % EVENTS];
            event
        })
    }

    /// Puts on offer a long run that starts at `index`, which is `offset` into the block.
    #[inline(always)]
    pub(super) fn start_long_run(
        &mut self,
        simd: impl Simd,
        index: usize,
        offset: usize,
        key: Key,
        len: usize,
    ) {
        let last = offset + len - 7;
        let mut group = offset;
        while group < last + 8 {
            let far = eight(&mut self.far, group.min(last));
            *far = simd.unload(simd.min(simd.load(far), simd.splat(key)));
            group += 8;
        }
        self.far_end = self.far_end.max(index + len);
    }

    /// What long runs offer for the eight ends from `offset` on.
    #[inline(always)]
    pub(super) fn far<S: Simd>(&mut self, simd: S, offset: usize) -> S::Lanes {
        simd.load(eight(&mut self.far, offset))
    }

    /// The index up to which some long run reaches.
    #[inline(always)]
    pub(super) fn far_end(&self) -> usize {
        self.far_end
    }

    /// Moves on to the next block.
    #[inline(always)]
    pub(super) fn advance(&mut self) {
        self.far.copy_within(BLOCK.., 0);
        self.far[FAR_FRAME - BLOCK..].fill(UNREACHED);
    }
}
