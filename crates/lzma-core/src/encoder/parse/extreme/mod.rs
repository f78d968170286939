//! The extreme parser: like the optimal one, but it follows several paths to each position.
//!
//! The cheapest path to a position is not always part of the cheapest path past it. A dearer one may
//! end in a distance that matches again a little later, where a rep costs a few bits and a new
//! match twenty. So beside the cheapest arrival this parser keeps *alternatives*, one for each last
//! distance, for as long as a look ahead shows that distance to be of use.
//!
//! Its margins and intervals are round numbers, and none is critical. Halving or doubling one moved
//! the total size of five kinds of file by at most 0.4%, which any small change to this parser does.

mod arrivals;
mod live;
mod lookahead;
mod parser;
mod paths;
mod walk;

use alloc::vec::Vec;

use lzmakit_arch::{Kernel, OutOfMemory, Simd, dispatch};
use lzmakit_matchfinder::CandidateRows;

use self::arrivals::Arrivals;
use self::live::LiveMatches;
pub(super) use self::parser::Parser;
use self::paths::PathTree;
use self::walk::Walk;
use super::stretch::Stretch;
use crate::encoder::config::Plan;
use crate::encoder::emit::{Packet, Reps};
use crate::encoder::price::{PriceModel, Stale};
use crate::model::MAX_LEN;
use crate::state::State;

/// The count of positions that are parsed between two updates of the price model.
const TRAINING_INTERVAL: usize = 48;
/// The last bytes of the best path often change later. Their packets affect the prices, but the
/// price model is not trained on them for good.
const UNSETTLED: usize = 128;
/// The count of copies after which prices are renewed.
const PRICE_INTERVAL: u32 = 6;

/// The most positions parsed in one go, which bounds the parser's memory. So many of the dearest
/// literals, at 55 bits each, also stay below 2^32.
fn max_stretch(slice_len: usize) -> usize {
    (slice_len / 2).min(256 << 10)
}

impl Parser {
    pub(super) fn memory_usage(slice_len: usize) -> u64 {
        let len = max_stretch(slice_len);
        size_of::<Self>() as u64
            + Arrivals::memory_usage(len)
            + PathTree::memory_usage(len + 1)
            + LiveMatches::MEMORY_USAGE
    }

    /// Allocates for a slice of `len` bytes.
    pub(super) fn make_room(&mut self, plan: &Plan, len: usize) -> Result<(), OutOfMemory> {
        let len = len.min(max_stretch(plan.slice_len));
        self.arrivals.make_room(len)?;
        self.paths.make_room(len)
    }

    /// Appends the packets of `stretch`.
    pub(super) fn parse(
        &mut self,
        stretch: Stretch<'_>,
        price_model: &mut PriceModel,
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
            dispatch!(Job { parser: self, stretch, price_model, packets });
        }
    }
}

struct Job<'a> {
    parser: &'a mut Parser,
    stretch: Stretch<'a>,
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
            price_model,
            packets,
        } = self;
        let (found_rows, properties, len) =
            (CandidateRows::new(text, candidates), price_model.coder.properties, end - start);
        parser.arrivals.restart(len);
        parser.paths.restart(reps);
        parser.live.restart(simd, &found_rows, start..end);
        price_model.begin(start, reps);
        parser.forecast.model.clone_from(&price_model.coder.model);

        let (mut stale, mut last_visit, mut resume) = (Stale::ALL, (PathTree::ROOT, 0), 0);
        for segment in (0..len).step_by(TRAINING_INTERVAL) {
            parser.prices.refresh(&parser.forecast.model, 1 << properties.pb(), stale);
            let mut walk = Walk { simd, parser, price_model, text, properties, start, end };
            for offset in segment..len.min(segment + TRAINING_INTERVAL) {
                let Parser { live, prices, .. } = &mut *walk.parser;
                live.advance(simd, &found_rows, start + offset..end, prices);
                if offset >= resume && walk.is_worth_a_visit(offset) {
                    let (path, longest) = walk.visit(offset);
                    last_visit = (path, offset);
                    // It matters where a match longer than 273 bytes is cut into packets, so its
                    // inside is skipped only if the caller has lowered the nice length.
                    let is_nice = plan.nice_len < MAX_LEN && longest >= plan.nice_len;
                    resume = if is_nice { offset + longest } else { 0 };
                }
                walk.parser.arrivals.leave(offset);
            }
            price_model.pending.clear();
            let pending_start = parser.paths.trace(
                last_visit.0,
                price_model.trained_to - start,
                &mut price_model.pending,
            );
            let unsettled = price_model.train(
                text,
                start + pending_start,
                (start + last_visit.1).saturating_sub(UNSETTLED),
            );
            stale = price_model.refresh(PRICE_INTERVAL);
            if stale.common {
                price_model.anticipate(unsettled, &mut parser.forecast);
            }
        }
        let path =
            parser.paths.add(parser.arrivals.cheapest(len), len, (Reps::INITIAL, State::INITIAL));
        let first = packets.len();
        parser.paths.trace(path, 0, packets);
        packets[first..].reverse();
    }
}
