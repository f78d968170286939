//! Every known match that covers the position being parsed, not only the best for each length.

use alloc::vec::Vec;
use core::ops::Range;

use lzmakit_arch::Simd;
use lzmakit_matchfinder::{CandidateRows, MeasuredRows, NewCandidates, Text};

use super::lookahead::{equal_within, recurs};
use crate::encoder::emit::Distance;
use crate::encoder::price::{PlainPrices, PriceKey, UNREACHED};
use crate::model::{DIST_STATES, MIN_LEN};

/// How far before a match its distance is searched for shorter matches.
/// That is one comparison.
const PRELUDE: usize = 32;
/// How far ahead of the parser matches are found, so that all are known by where they start.
const HORIZON: usize = NewCandidates::MAX_BACK + PRELUDE;
const AGENDA: usize = (HORIZON + NewCandidates::SEGMENT + 1).next_power_of_two();
/// The most matches weighed at one position.
const MAX_LIVE: usize = 48;
/// The size of the table of recent matches: several times the matches that a segment has.
const RECENT_BITS: u32 = 10;

#[derive(Clone, Copy, Debug)]
struct Waiting {
    end: usize,
    distance: Distance,
    recurs: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct LiveMatch {
    /// The distance's price with each of the first eight lengths.
    pub(super) prices: [PriceKey; 8],
    pub(super) end: usize,
    pub(super) distance: Distance,
    /// The lowest price at which it has been offered as an alternative; zero if it is not worth that.
    pub(super) offered_at: PriceKey,
}

#[derive(Debug)]
pub(super) struct LiveMatches {
    /// Those that have started, cheapest first.
    pub(super) matches: Vec<LiveMatch>,
    /// For each position ahead, those that start there.
    agenda: Vec<Vec<Waiting>>,
    /// By a hash of the distance, its last match: most matches are found in several rows.
    recent: Vec<(Distance, usize)>,
    new_candidates: NewCandidates,
}

impl LiveMatches {
    pub(super) const MEMORY_USAGE: u64 =
        ((2 * AGENDA * MAX_LIVE + (1 << RECENT_BITS)) * size_of::<Waiting>()) as u64;

    pub(super) fn new() -> Self {
        Self {
            matches: Vec::new(),
            agenda: alloc::vec![Vec::new(); AGENDA],
            recent: Vec::new(),
            new_candidates: NewCandidates::new(),
        }
    }

    #[inline(always)]
    pub(super) fn restart(
        &mut self,
        simd: impl Simd,
        found_rows: &CandidateRows<'_>,
        stretch: Range<usize>,
    ) {
        self.matches.clear();
        self.agenda.iter_mut().for_each(Vec::clear);
        self.recent.clear();
        self.recent.resize(1 << RECENT_BITS, (Distance::ONE, 0));
        self.new_candidates.gather(simd, found_rows, MeasuredRows::ALL, stretch);
    }

    /// Moves to the position at the front of `rest`.
    #[inline(always)]
    pub(super) fn advance(
        &mut self,
        simd: impl Simd,
        found_rows: &CandidateRows<'_>,
        rest: Range<usize>,
        prices: &PlainPrices,
    ) {
        while self.new_candidates.indices().start < rest.end.min(rest.start + HORIZON + 1) {
            self.schedule_matches(simd, found_rows, &rest);
            self.new_candidates.gather(
                simd,
                found_rows,
                MeasuredRows::ALL,
                self.new_candidates.indices().end..rest.end,
            );
        }
        let starting = &mut self.agenda[rest.start % AGENDA];
        if !starting.is_empty() {
            self.matches.retain(|live| live.end >= rest.start + MIN_LEN);
        }
        for Waiting { end, distance, recurs } in starting.drain(..) {
            let offered_at = if recurs { UNREACHED } else { 0 };
            if let Some(live) = self.matches.iter_mut().find(|live| live.distance == distance) {
                if end > live.end {
                    (live.end, live.offered_at) = (end, offered_at);
                }
            } else if self.matches.len() < MAX_LIVE {
                let mut keys = [prices.distance(distance, MIN_LEN + DIST_STATES); 8];
                for (tree, key) in keys[..DIST_STATES - 1].iter_mut().enumerate() {
                    *key = prices.distance(distance, MIN_LEN + tree);
                }
                let place =
                    self.matches.iter().take_while(|live| live.prices[7] <= keys[7]).count();
                self.matches.insert(place, LiveMatch { prices: keys, end, distance, offered_at });
            }
        }
    }

    #[inline(always)]
    fn schedule_matches(
        &mut self,
        simd: impl Simd,
        found_rows: &CandidateRows<'_>,
        rest: &Range<usize>,
    ) {
        let text = found_rows.text();
        for &place in self.new_candidates.places() {
            let found = self.new_candidates.measure(simd, found_rows, place, rest);
            let (distance, end) = (Distance(found.distance), found.start + found.len);
            let recent = &mut self.recent
                [(found.distance.wrapping_mul(0x9E37_79B1) >> (32 - RECENT_BITS)) as usize];
            if found.len < MIN_LEN
                || (core::mem::replace(recent, (distance, end)) == (distance, end)
                    && found.len < NewCandidates::MAX_BACK)
            {
                continue;
            }
            let recurs = recurs(equal_within(simd, text, end, distance, rest.end));
            schedule(&mut self.agenda, found.start, Waiting { end, distance, recurs });
            if found.len >= 4
                && found.start
                    >= PRELUDE + rest.start.max(text.first_index() + found.distance as usize)
            {
                schedule_prelude(&mut self.agenda, simd, text, found.start - PRELUDE, distance);
            }
        }
    }
}

/// Schedules the matches at `distance` among the bytes from `start` on. No finder reports them,
/// being short and far, but one that pays for the distance makes the match after it a cheap rep.
#[inline(always)]
fn schedule_prelude(
    agenda: &mut [Vec<Waiting>],
    simd: impl Simd,
    text: Text<'_>,
    start: usize,
    distance: Distance,
) {
    let equal = u64::from(text.equal_bytes(simd, start, distance.0));
    let mut paired = equal & (equal >> 1 | equal << 1);
    while paired != 0 {
        let first = paired.trailing_zeros();
        let end = first + (paired >> first).trailing_ones();
        schedule(
            agenda,
            start + first as usize,
            Waiting { end: start + end as usize, distance, recurs: true },
        );
        paired &= u64::MAX << end;
    }
}

#[inline(always)]
fn schedule(agenda: &mut [Vec<Waiting>], start: usize, waiting: Waiting) {
    let starting = &mut agenda[start % AGENDA];
    if starting.len() < MAX_LIVE {
        starting.push(waiting);
    }
}
