//! The optimal parser: the cheapest path through a stretch, by the model's prices.
//!
//! It walks forward. On reaching a position, the cheapest path there is known, and so are the reps
//! and the state that it leaves; each packet that could start there is then offered to the position
//! where it would end. Only one path to each position is kept, which would lose a distance that is
//! needed again right after a literal or two. So such a *tail* is offered as one step.

mod filter;
mod frontier;
mod key;
mod known;
mod limits;
mod links;
mod offers;
mod parser;
mod walk;

use alloc::vec::Vec;

use lzmakit_arch::{Kernel, OutOfMemory, Simd, dispatch};
use lzmakit_matchfinder::{Alphabet, CandidateRows, MeasuredRows};

use self::filter::{Repeats, VisitFilter};
use self::frontier::FLOOR;
use self::key::{LITERAL, MAX_ROWS};
use self::limits::SEGMENT;
use self::links::Step;
pub(super) use self::parser::Parser;
use self::walk::Walk;
use super::stretch::Stretch;
use crate::encoder::config::Effort;
use crate::encoder::emit::Packet;
use crate::encoder::price::{PriceModel, Stale};

/// The last bytes of the best path often change later, so the price model is not trained on them yet.
/// Zero costs 0.1%, and twice as many gain nothing.
const UNSETTLED: usize = 24;
/// The count of copies after which prices are renewed. Halving it saves 0.1%.
const PRICE_INTERVAL: u32 = 48;
impl Parser {
    pub(super) const fn memory_usage(slice_len: usize) -> u64 {
        (size_of::<Self>() + (slice_len + 1) * size_of::<Step>()) as u64
    }

    /// Allocates for stretches of up to `len` bytes.
    pub(super) fn make_room(&mut self, len: usize) -> Result<(), OutOfMemory> {
        self.links.make_room(len)
    }

    /// Appends the packets of `stretch`.
    pub(super) fn parse(
        &mut self,
        stretch: Stretch<'_>,
        effort: Effort,
        price_model: &mut PriceModel,
        packets: &mut Vec<Packet>,
    ) {
        assert!(stretch.candidates.rows() <= MAX_ROWS);
        dispatch!(Job { parser: self, stretch, effort, price_model, packets });
    }
}

struct Job<'a> {
    parser: &'a mut Parser,
    stretch: Stretch<'a>,
    effort: Effort,
    price_model: &'a mut PriceModel,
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
            price_model,
            packets,
        } = self;
        let repeats = Repeats::of(candidates);
        let effort = if repeats == Repeats::Most { effort.among_repeats() } else { effort };
        let (found_rows, [two, three, four]) =
            (CandidateRows::new(text, candidates), plan.short_rows(candidates.alphabet()));
        // Three bytes are worth a match of their own where literals are dear.
        let measures_threes = effort.measures_threes || candidates.alphabet() == Alphabet::Large;
        let rows =
            MeasuredRows { first: if measures_threes { three } else { four }, gap: effort.row_gap };
        let properties = price_model.coder.properties;
        parser.frontier.restart(FLOOR + LITERAL);
        parser.offers.restart(simd, &found_rows, rows, start..end);
        parser.links.restart(start, end, reps);
        price_model.begin(start, reps);

        let (mut stale, mut last_visit) = (Stale::ALL, start);
        let mut segment = start;
        loop {
            parser.prices.refresh(&price_model.coder.model, 1 << properties.pb(), stale);
            parser.offers.take_in(simd, &found_rows, rows, segment..end, &parser.prices);
            let short = [
                (two, found_rows.segment(two, segment)),
                (three, found_rows.segment(three, segment)),
                (four, found_rows.segment(four, segment)),
            ];
            let filter = VisitFilter::new(effort, repeats, price_model.is_nearly_all_copies());
            let mut walk = Walk {
                simd,
                parser,
                price_model,
                text,
                found_rows,
                properties,
                segment,
                end,
                nice_len: plan.nice_len,
            };
            let (mut offset, len) = (0, SEGMENT.min(end - segment));
            while let Some(wanted) = walk.next_to_visit(filter, offset..len) {
                walk.visit(wanted, &short);
                (last_visit, offset) = (segment + wanted, wanted + 1);
            }
            if end - segment <= SEGMENT {
                break;
            }
            price_model.pending.clear();
            let pending_start =
                parser.links.trace(last_visit, price_model.trained_to, &mut price_model.pending);
            price_model.train(text, pending_start, last_visit - UNSETTLED);
            stale = price_model.refresh(PRICE_INTERVAL);
            parser.frontier.advance();
            parser.offers.advance();
            segment += SEGMENT;
        }
        let Parser { frontier, links, .. } = parser;
        links.arrive(
            &found_rows,
            end,
            frontier.key(end - segment),
            frontier.match_start(end - segment),
        );
        links.finish(text, end, packets);
    }
}
