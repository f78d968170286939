//! One thread's work on a slice: it cuts the slice into stretches and gives each to a parser.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

use lzmakit_arch::make_room;
use lzmakit_matchfinder::{Candidates, OutOfMemory, Text};

use super::long_match::LongMatch;
use super::stretch::Stretch;
use super::{extreme, incompressible, lazy, optimal};
use crate::encoder::config::{Parse, Plan};
use crate::encoder::emit::{Coder, Packet, Parsed, Reps};
use crate::encoder::price::PriceModel;

/// What one thread needs to take a slice from candidates to packets.
#[derive(Debug, Default)]
pub(crate) struct Worker {
    pub(crate) candidates: Candidates,
    price_model: Box<PriceModel>,
    optimal: Option<Box<optimal::Parser>>,
    extreme: Option<Box<extreme::Parser>>,
}

impl Worker {
    /// The most memory that a worker uses, in bytes.
    pub(crate) fn memory_usage(plan: &Plan) -> u64 {
        let parser = match plan.parse {
            Parse::Lazy => 0,
            Parse::Optimal(_) => optimal::Parser::memory_usage(plan.slice_len),
            Parse::Extreme => extreme::Parser::memory_usage(plan.slice_len),
        };
        Candidates::memory_usage(plan.method.rows(), plan.slice_len)
            + PriceModel::memory_usage(plan.max_literal_contexts())
            + parser
    }

    /// Sets the model that the next slice's prices start from; `None` for one that knows nothing.
    pub(crate) fn load_model(&mut self, plan: &Plan, model: Option<&Coder>) {
        if plan.parse.needs_model() {
            self.price_model.start_from(model, plan.properties);
        }
    }

    /// Gets ready for the finder to scan the slice at `indices`.
    pub(crate) fn prepare(
        &mut self,
        plan: &Plan,
        text: Text<'_>,
        indices: Range<usize>,
    ) -> Result<(), OutOfMemory> {
        self.candidates.prepare(plan.method.rows(), indices)?;
        incompressible::mark_random(text, &mut self.candidates);
        Ok(())
    }

    /// Parses the slice that the candidates were found for.
    pub(crate) fn parse(
        &mut self,
        plan: &Plan,
        text: Text<'_>,
        parsed: &mut Parsed,
    ) -> Result<(), OutOfMemory> {
        let Parsed { range, packets, incompressible: stored } = parsed;
        *range = self.candidates.stretch();
        packets.clear();
        make_room(packets, range.len())?;
        match plan.parse {
            Parse::Lazy => {}
            Parse::Optimal(_) => self.optimal.get_or_insert_default().make_room(range.len())?,
            Parse::Extreme => self.extreme.get_or_insert_default().make_room(plan, range.len())?,
        }
        stored.clear();
        incompressible::find(text, &self.candidates, plan.short_rows[2], stored);

        let mut start = range.start;
        for stored in stored.iter().chain([&(range.end..range.end)]) {
            if start < stored.start && text.position(start) == 0 {
                packets.push(Packet::LITERAL);
                start += 1;
            }
            // The lazy parser already skips the inside of a match.
            while plan.parse != Parse::Lazy
                && let Some(long_match) =
                    LongMatch::find(text, &self.candidates, start..stored.start)
            {
                self.run_parser(plan, text, start..long_match.start(), packets);
                let parsed_count = packets.len();
                start = long_match.run(text, packets);
                // These packets are coded with the same probabilities as the parsed ones. If the price
                // model did not see them, the parser would choose packets that make them dearer.
                if plan.parse == Parse::Extreme {
                    self.price_model.train_on(
                        text,
                        start,
                        &packets[parsed_count.min(packets.len())..],
                    );
                }
            }
            if start < stored.start {
                self.run_parser(plan, text, start..stored.start, packets);
            }
            start = stored.end;
        }
        Ok(())
    }

    fn run_parser(
        &mut self,
        plan: &Plan,
        text: Text<'_>,
        indices: Range<usize>,
        packets: &mut Vec<Packet>,
    ) {
        let Self { candidates, price_model, optimal, extreme } = self;
        let stretch = Stretch {
            text,
            candidates,
            start: indices.start,
            end: indices.end,
            reps: Reps::left_by(packets),
            plan,
        };
        match plan.parse {
            Parse::Lazy => lazy::parse(stretch, packets),
            Parse::Optimal(effort) => {
                optimal.get_or_insert_default().parse(stretch, effort, price_model, packets)
            }
            Parse::Extreme => extreme.get_or_insert_default().parse(stretch, price_model, packets),
        }
    }
}
