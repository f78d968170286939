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
mod walk;

use alloc::vec::Vec;

use lzmakit_arch::{Kernel, OutOfMemory, Simd, dispatch};
use lzmakit_matchfinder::{Field, Sightings};

use self::frontier::{FLOOR, Frontier};
use self::key::{LITERAL, MAX_ROWS, ONE_BIT, PRICE_MASK, Prices, UNREACHED};
use self::offers::Offers;
use self::trail::{Step, Trail};
use self::walk::Walk;
use super::Stretch;
use super::tutor::{Stale, Tutor};
use crate::encoder::packet::Packet;
use crate::encoder::tuning::Effort;

/// The positions between two lessons for the model.
const BLOCK: usize = Sightings::BLOCK;
/// The last bytes of a path often change when more is known, so the model does not see them yet.
const UNSETTLED: usize = 24;
/// The count of copies after which prices are renewed.
const PRICE_INTERVAL: u32 = 64;
/// The most literals inside a tail.
const MAX_GAP: usize = 4;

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
