//! The strongest parser: like the optimal one, but it follows several ways to each position.
//!
//! The cheapest way to a position is not always part of the cheapest way past it. A dearer one may
//! end in a distance that matches again a little later, where a rep costs a few bits and a new
//! match twenty. So beside the cheapest arrival this parser keeps *alternatives*, one for each last
//! distance, for as long as a look ahead shows that distance to be of use.

mod arrivals;
mod live;
mod walk;
mod ways;

use alloc::vec::Vec;

use lzmakit_arch::{Kernel, OutOfMemory, Simd, dispatch};
use lzmakit_matchfinder::{Field, Text};

use self::arrivals::Arrivals;
use self::live::LiveMatches;
use self::walk::Walk;
use self::ways::Ways;
use super::Stretch;
use super::prices::{Key, Unit};
use super::tutor::{Stale, Tutor};
use crate::encoder::coder::Coder;
use crate::encoder::packet::{Distance, Packet, Reps};
use crate::encoder::plan::Plan;
use crate::encoder::price::Price;
use crate::model::MAX_LEN;
use crate::state::State;

/// The positions between two lessons for the model.
const LESSON_INTERVAL: usize = 48;
/// The last bytes of a path often change when more is known, so they count only as a guess.
const UNSETTLED: usize = 128;
/// The count of copies after which prices are renewed.
const PRICE_INTERVAL: u32 = 6;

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
