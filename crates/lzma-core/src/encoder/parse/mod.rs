//! The parsers, which choose a slice's packets from its candidates.

mod extreme;
mod lazy;
mod literals;
mod marathon;
mod noise;
mod optimal;
mod prices;
mod tutor;

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

use lzmakit_arch::make_room;
use lzmakit_matchfinder::{Candidates, OutOfMemory, Text};

use self::marathon::Marathon;
use self::tutor::Tutor;
use super::coder::Coder;
use super::packet::{Distance, Packet, Reps};
use super::plan::Plan;
use super::tuning::Parse;

/// One slice as packets.
#[derive(Debug, Default)]
pub(super) struct Parsed {
    pub(super) range: Range<usize>,
    /// The packets of all but the noise, in order.
    pub(super) packets: Vec<Packet>,
    /// The stretches that would not shrink, in order.
    pub(super) noise: Vec<Range<usize>>,
}

/// A stretch to parse. It is not empty, and does not hold the stream's first byte.
#[derive(Clone, Copy)]
struct Stretch<'a> {
    text: Text<'a>,
    candidates: &'a Candidates,
    start: usize,
    end: usize,
    /// What the coder's reps are likely to be at the start.
    reps: Reps,
    plan: &'a Plan,
}

/// Bit `i` is set if rep `i` matches the two bytes at `index`.
#[inline(always)]
fn usable_reps(text: Text<'_>, index: usize, reps: &[Distance]) -> u32 {
    let pair = |index| u16::from_ne_bytes(*text.at(index));
    let mut usable = 0;
    for distance in reps.iter().rev() {
        usable = 2 * usable + u32::from(pair(index - distance.0 as usize) == pair(index));
    }
    usable
}

/// The memory that one thread needs to take a slice from candidates to packets.
#[derive(Debug, Default)]
pub(super) struct Worker {
    pub(super) candidates: Candidates,
    tutor: Box<Tutor>,
    optimal: Option<Box<optimal::Parser>>,
    extreme: Option<Box<extreme::Parser>>,
}

impl Worker {
    /// The most memory that a worker uses, in bytes.
    pub(super) fn memory_usage(plan: &Plan) -> u64 {
        let parser = match plan.parse {
            Parse::Lazy => 0,
            Parse::Optimal(_) => optimal::Parser::memory_usage(plan.slice_len),
            Parse::Extreme => extreme::Parser::memory_usage(plan.slice_len),
        };
        Candidates::memory_usage(plan.method.rows(), plan.slice_len)
            + Tutor::memory_usage(plan.max_literal_contexts())
            + parser
    }

    /// Sets the model that the next slice's prices start from; `None` for one that knows nothing.
    pub(super) fn study(&mut self, plan: &Plan, model: Option<&Coder>) {
        if plan.parse.needs_model() {
            self.tutor.start_from(model, plan.properties);
        }
    }

    /// Gets ready for the finder to scan the slice at `indices`.
    pub(super) fn prepare(
        &mut self,
        plan: &Plan,
        text: Text<'_>,
        indices: Range<usize>,
    ) -> Result<(), OutOfMemory> {
        self.candidates.prepare(plan.method.rows(), indices)?;
        noise::mark_flat(text, &mut self.candidates);
        Ok(())
    }

    /// Parses the slice that the candidates were found for.
    pub(super) fn parse(
        &mut self,
        plan: &Plan,
        text: Text<'_>,
        parsed: &mut Parsed,
    ) -> Result<(), OutOfMemory> {
        let Parsed { range, packets, noise } = parsed;
        *range = self.candidates.stretch();
        packets.clear();
        make_room(packets, range.len())?;
        match plan.parse {
            Parse::Lazy => {}
            Parse::Optimal(_) => self.optimal.get_or_insert_default().make_room(range.len())?,
            Parse::Extreme => self.extreme.get_or_insert_default().make_room(plan, range.len())?,
        }
        noise.clear();
        noise::find(text, &self.candidates, plan.short_rows[2], noise);

        let mut start = range.start;
        for noise in noise.iter().chain([&(range.end..range.end)]) {
            if start < noise.start && text.position(start) == 0 {
                packets.push(Packet::LITERAL);
                start += 1;
            }
            // The fast parser crosses a long match as quickly by itself.
            while plan.parse != Parse::Lazy
                && let Some(marathon) = Marathon::find(text, &self.candidates, start..noise.start)
            {
                self.run_parser(plan, text, start..marathon.start(), packets);
                let parsed_count = packets.len();
                start = marathon.run(text, packets);
                // Unaware of these packets, the strongest parser settles on habits that cost them.
                if plan.parse == Parse::Extreme {
                    self.tutor.witness(text, start, &packets[parsed_count.min(packets.len())..]);
                }
            }
            if start < noise.start {
                self.run_parser(plan, text, start..noise.start, packets);
            }
            start = noise.end;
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
        let Self { candidates, tutor, optimal, extreme } = self;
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
                optimal.get_or_insert_default().parse(stretch, effort, tutor, packets)
            }
            Parse::Extreme => extreme.get_or_insert_default().parse(stretch, tutor, packets),
        }
    }
}
