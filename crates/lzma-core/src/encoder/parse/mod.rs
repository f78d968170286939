//! The parsers, which choose a slice's packets from its candidates.

mod keys;
mod lazy;
mod noise;
mod optimal;

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

use lzmakit_matchfinder::{Candidates, Text};

use super::Mode;
use super::packet::Packet;
use super::plan::Plan;
use crate::Properties;

/// One slice as packets.
#[derive(Debug, Default)]
pub(super) struct Parsed {
    pub(super) range: Range<usize>,
    pub(super) properties: Properties,
    /// The packets of all but the noise, in order.
    pub(super) packets: Vec<Packet>,
    /// The stretches that would not shrink, in order.
    pub(super) noise: Vec<Range<usize>>,
}

/// A stretch to parse, which does not hold the stream's first byte.
#[derive(Clone, Copy)]
struct Stretch<'a> {
    text: Text<'a>,
    candidates: &'a Candidates,
    start: usize,
    end: usize,
    nice_len: usize,
    k: [i32; 12],
}

impl<'a> Stretch<'a> {
    /// Each row of candidates, from the stretch's start to the look-ahead past its end.
    #[inline(always)]
    fn rows<const ROWS: usize>(self) -> [&'a [u32]; ROWS] {
        let skipped = self.start - self.candidates.stretch().start;
        let len = self.end - self.start + Candidates::LOOKAHEAD;
        core::array::from_fn(|row| &self.candidates.row(row)[skipped..][..len])
    }
}

/// The memory that one thread needs to take a slice from candidates to packets.
#[derive(Debug, Default)]
pub(super) struct Worker {
    pub(super) candidates: Candidates,
    optimal: Option<Box<optimal::Parser>>,
}

impl Worker {
    /// Parses the slice that the candidates were found for.
    pub(super) fn parse(
        &mut self,
        plan: &Plan,
        text: Text<'_>,
        properties: Properties,
        parsed: &mut Parsed,
    ) {
        let candidates = &self.candidates;
        let range = candidates.stretch();
        (parsed.range, parsed.properties) = (range.clone(), properties);
        parsed.packets.clear();
        parsed.noise.clear();
        noise::find(text, candidates, &mut parsed.noise);

        let mut start = range.start;
        for noise in parsed.noise.iter().chain([&(range.end..range.end)]) {
            if start < noise.start && text.position(start) == 0 {
                parsed.packets.push(Packet::LITERAL);
                start += 1;
            }
            let stretch = Stretch {
                text,
                candidates,
                start,
                end: noise.start,
                nice_len: plan.nice_len,
                k: plan.k,
            };
            match plan.mode {
                _ if start == noise.start => {}
                Mode::Fast => lazy::parse(stretch, &mut parsed.packets),
                _ => self.optimal.get_or_insert_default().parse(
                    stretch,
                    properties,
                    &mut parsed.packets,
                ),
            }
            start = noise.end;
        }
    }
}
