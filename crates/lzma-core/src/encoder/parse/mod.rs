//! The parsers, which choose a slice's packets from its candidates.

mod extreme;
mod lazy;
mod literals;
mod noise;
mod optimal;
mod prices;
mod tutor;

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

use lzmakit_matchfinder::{Candidates, Text};

use self::tutor::Tutor;
use super::coder::Coder;
use super::packet::{Packet, Reps};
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
    plan: &'a Plan,
}

/// Bit `i` is set if rep `i` matches the two bytes at `index`.
#[inline(always)]
fn usable_reps(text: Text<'_>, index: usize, reps: Reps) -> u32 {
    let pair = |index| u16::from_ne_bytes(*text.at(index));
    let mut usable = 0;
    for distance in reps.0.into_iter().rev() {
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

    /// Parses the slice that the candidates were found for.
    pub(super) fn parse(&mut self, plan: &Plan, text: Text<'_>, parsed: &mut Parsed) {
        let (candidates, tutor) = (&self.candidates, &mut *self.tutor);
        let Parsed { range, packets, noise } = parsed;
        *range = candidates.stretch();
        packets.clear();
        packets.reserve_exact(range.len());
        noise.clear();
        noise::find(text, candidates, plan.short_rows[2], noise);

        let mut start = range.start;
        for noise in noise.iter().chain([&(range.end..range.end)]) {
            if start < noise.start && text.position(start) == 0 {
                packets.push(Packet::LITERAL);
                start += 1;
            }
            let stretch = Stretch { text, candidates, start, end: noise.start, plan };
            match plan.parse {
                _ if start == noise.start => {}
                Parse::Lazy => lazy::parse(stretch, packets),
                Parse::Optimal(effort) => {
                    self.optimal.get_or_insert_default().parse(stretch, effort, tutor, packets)
                }
                Parse::Extreme => {
                    self.extreme.get_or_insert_default().parse(stretch, tutor, packets)
                }
            }
            start = noise.end;
        }
    }
}
