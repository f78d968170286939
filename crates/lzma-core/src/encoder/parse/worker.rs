//! One thread's work on a slice: it cuts the slice into stretches and gives each to a parser.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

use lzmakit_arch::make_room;
use lzmakit_matchfinder::{Candidates, OutOfMemory, Text};

use super::lazy::DirectParser;
use super::long_match::LongMatch;
use super::stretch::Stretch;
use super::stride::Stride;
use super::{extreme, incompressible, lazy, optimal};
use crate::encoder::config::{Parse, Plan};
use crate::encoder::emit::{Coder, Packet, Parsed, Reps};
use crate::encoder::price::PriceModel;

/// The count of a stride's packets that the price model is trained on where the parser takes over.
const STRIDE_TRAINING: usize = 2048;
/// The count of bytes between the end of one stride and the next sample.
const STRIDE_PAUSE: usize = 16 << 10;

/// What one thread needs to take a slice from candidates to packets.
#[derive(Debug, Default)]
pub(crate) struct Worker {
    pub(crate) candidates: Candidates,
    price_model: Box<PriceModel>,
    lazy: Option<Box<lazy::Parser>>,
    optimal: Option<Box<optimal::Parser>>,
    extreme: Option<Box<extreme::Parser>>,
}

impl Worker {
    /// The most memory that a worker uses, in bytes.
    pub(crate) fn memory_usage(plan: &Plan) -> u64 {
        let parser = match plan.parse {
            Parse::Direct(_) | Parse::Lazy => 0,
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

    /// Parses the slice that was prepared, from its candidates or else with `direct`.
    pub(crate) fn parse(
        &mut self,
        plan: &Plan,
        text: Text<'_>,
        direct: Option<&mut DirectParser>,
        parsed: &mut Parsed,
    ) -> Result<(), OutOfMemory> {
        parsed.range = self.candidates.stretch();
        parsed.incompressible.clear();
        parsed.packets.clear();
        let len = parsed.range.len();
        make_room(&mut parsed.packets, len + lazy::MAX_STEP_PACKETS)?;
        if let Some(parser) = direct {
            return self.parse_directly(plan, text, parser, parsed);
        }
        match plan.parse {
            Parse::Direct(_) | Parse::Lazy => self.lazy.get_or_insert_default().restart(),
            Parse::Optimal(_) => self.optimal.get_or_insert_default().make_room(len)?,
            Parse::Extreme => self.extreme.get_or_insert_default().make_room(plan, len)?,
        }
        self.parse_candidates(plan, text, parsed);
        Ok(())
    }

    fn parse_candidates(&mut self, plan: &Plan, text: Text<'_>, parsed: &mut Parsed) {
        let Parsed { range, packets, incompressible: stored } = parsed;
        let first_row = plan.short_rows(self.candidates.alphabet())[2];
        incompressible::find(text, &self.candidates, first_row, stored);

        let (mut start, mut next_repeat) = (range.start, 0);
        for stored in stored.iter().chain([&(range.end..range.end)]) {
            start = pass_first_byte(text, start..stored.start, packets);
            while let Some(repeat) = self.candidates.repeats().get(next_repeat)
                && repeat.indices.start < stored.start
            {
                next_repeat += 1;
                let Some(long_match) = LongMatch::inside(repeat) else { continue };
                self.run_parser(plan, text, start..long_match.start(), packets);
                let parsed_count = packets.len();
                start = long_match.run(text, packets);
                // These packets are coded with the same probabilities as the parsed ones. If the
                // price model did not see them, the parser would choose packets that make them
                // dearer.
                if plan.parse == Parse::Extreme {
                    let added = &packets[parsed_count.min(packets.len())..];
                    self.price_model.train_on(text, start, added);
                }
            }
            // Strides are tried only at the start of a slice, and so ahead of any long match.
            if start <= range.start + 1 {
                start = self.try_strides(plan, text, start..stored.start, packets);
            }
            if start < stored.start {
                self.run_parser(plan, text, start..stored.start, packets);
            }
            start = stored.end;
        }
    }

    fn parse_directly(
        &self,
        plan: &Plan,
        text: Text<'_>,
        parser: &mut DirectParser,
        Parsed { range, packets, incompressible: stored }: &mut Parsed,
    ) -> Result<(), OutOfMemory> {
        parser.enter(text, range.clone(), range.start)?;
        let mut start = range.start;
        let mut parse_to = |end: usize, packets: &mut Vec<Packet>| {
            parser.parse(plan, text, pass_first_byte(text, start..end, packets)..end, packets);
            start = end;
        };
        // Only a parse shows whether random-looking bytes have matches.
        for piece in self.candidates.random() {
            parse_to(piece.start, packets);
            let count = packets.len();
            parse_to(piece.end, packets);
            if incompressible::saves_too_little(&packets[count..]) {
                packets.truncate(count);
                incompressible::append(stored, piece);
            }
        }
        parse_to(range.end, packets);
        Ok(())
    }

    /// Parses a sample from the front of `indices`. If a stride codes it in no more bits, that is
    /// used for as long as it works. Returns the index at which the packets end.
    fn try_strides(
        &mut self,
        plan: &Plan,
        text: Text<'_>,
        mut indices: Range<usize>,
        packets: &mut Vec<Packet>,
    ) -> usize {
        let mut pause = 0;
        while let Some(sample) = Stride::sample_in(text, indices.start + pause..indices.end) {
            if indices.start < sample.start {
                self.run_parser(plan, text, indices.start..sample.start, packets);
            }
            let first = packets.len();
            self.run_parser(plan, text, sample.clone(), packets);
            let Some(stride) = Stride::find(plan, text, sample.clone(), &packets[first..]) else {
                return sample.end;
            };
            packets.truncate(first);
            // Early in a stream, a better stride soon comes within reach.
            let ahead = (7 * text.position(sample.start)).min((indices.end - sample.start) as u64);
            let limit = sample.start + ahead as usize;
            indices.start = stride.parse(text, sample.start..limit, packets);
            if plan.parse.needs_model() && !indices.is_empty() {
                let latest = first.max(packets.len().saturating_sub(STRIDE_TRAINING));
                self.price_model.start_from(None, self.price_model.coder.properties);
                self.price_model.train_on(text, indices.start, &packets[latest..]);
            }
            // The records have changed. A stride for the new ones needs some of them behind it.
            pause = if indices.start < limit { STRIDE_PAUSE } else { 0 };
        }
        indices.start
    }

    fn run_parser(
        &mut self,
        plan: &Plan,
        text: Text<'_>,
        indices: Range<usize>,
        packets: &mut Vec<Packet>,
    ) {
        let Self { candidates, price_model, lazy, optimal, extreme } = self;
        let stretch = Stretch {
            text,
            candidates,
            start: indices.start,
            end: indices.end,
            reps: Reps::left_by(packets),
            plan,
        };
        match plan.parse {
            Parse::Direct(_) | Parse::Lazy => lazy.get_or_insert_default().parse(stretch, packets),
            Parse::Optimal(effort) => {
                optimal.get_or_insert_default().parse(stretch, effort, price_model, packets)
            }
            Parse::Extreme => extreme.get_or_insert_default().parse(stretch, price_model, packets),
        }
    }
}

/// The stream's first byte has nothing to be copied from, so it becomes a literal if it starts
/// `indices`. Returns the index at which a parser can start.
fn pass_first_byte(text: Text<'_>, indices: Range<usize>, packets: &mut Vec<Packet>) -> usize {
    if indices.is_empty() || text.position(indices.start) > 0 {
        return indices.start;
    }
    packets.push(Packet::LITERAL);
    indices.start + 1
}
