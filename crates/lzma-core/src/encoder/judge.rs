//! Chooses `lc`, `lp` and `pb` by coding the parsed packets under several of each.
//!
//! `lc` and `lp` affect only the literals' bytes and `pb` only the rest, so they are tried apart.

use alloc::vec::Vec;

use lzmakit_arch::{Kernel, Simd, dispatch};
use lzmakit_matchfinder::Text;
use lzmakit_rangecoder::Probability;

use super::coder::{Coder, literal};
use super::parse::Parsed;
use super::price::{Meter, Price};
use crate::Properties;
use crate::model::LiteralTable;

/// What a change must be seen to save, in bits: more than the model's reset costs.
const WORTH_A_RESET: u32 = 6000;
/// The first choice needs no reset, but the first slice may be unlike the rest.
const WORTH_A_START: u32 = 800;
/// Packets are tried in runs of this many.
const SAMPLE: usize = 128;
const MIN_PACKETS: usize = 40 * SAMPLE;

/// How hard to look.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Scrutiny {
    /// Pairs of `lc` and `lp`.
    pub(super) literal_bits: &'static [(u32, u32)],
    /// Values of `pb`.
    pub(super) pos_bits: &'static [u32],
    /// One sample in this many is tried in the first slice, and in the others.
    pub(super) one_in_first: usize,
    pub(super) one_in: usize,
}

impl Scrutiny {
    pub(super) fn memory_usage(self) -> u64 {
        let tables: usize = self.literal_bits.iter().map(|(lc, lp)| 1 << (lc + lp)).sum();
        Coder::memory_usage(tables) + self.pos_bits.len() as u64 * Coder::memory_usage(1)
    }
}

/// Rival models for one choice, of which one is in use.
#[derive(Debug)]
struct Contest<T> {
    rivals: Vec<Rival<T>>,
    holder: usize,
}

#[derive(Debug)]
struct Rival<T> {
    model: T,
    /// The cost of the slice being judged.
    meter: u64,
    /// The most that it would have saved, had it taken over at any earlier slice.
    lead: u64,
    total: u64,
}

impl<T> Contest<T> {
    fn new(models: impl Iterator<Item = T>, holder: usize) -> Self {
        Self {
            rivals: models.map(|model| Rival { model, meter: 0, lead: 0, total: 0 }).collect(),
            holder,
        }
    }

    /// Closes a slice of which one sample in `one_in` was tried, and returns the best lead.
    fn tally(&mut self, one_in: usize) -> u64 {
        let held = self.rivals[self.holder].meter * one_in as u64;
        for rival in &mut self.rivals {
            rival.lead = (rival.lead + held).saturating_sub(rival.meter * one_in as u64);
            rival.total += core::mem::take(&mut rival.meter);
        }
        self.rivals.iter().map(|rival| rival.lead).max().unwrap_or(0)
    }

    fn promote_leader(&mut self) {
        for (number, rival) in self.rivals.iter().enumerate() {
            if rival.lead > self.rivals[self.holder].lead {
                self.holder = number;
            }
        }
        self.rivals.iter_mut().for_each(|rival| rival.lead = 0);
    }

    fn cheapest(&self) -> usize {
        (0..self.rivals.len()).min_by_key(|&number| self.rivals[number].total).unwrap_or(0)
    }
}

#[derive(Debug)]
pub(super) struct Judge {
    scrutiny: Scrutiny,
    opening: Properties,
    literals: Contest<(Properties, Vec<LiteralTable>)>,
    pos_states: Contest<Coder>,
    /// The count of packets seen, which spaces the samples evenly across slices.
    seen: u64,
}

impl Judge {
    /// A judge that keeps `opening` until something is seen to be better.
    pub(super) fn new(scrutiny: Scrutiny, opening: Properties) -> Self {
        Self {
            scrutiny,
            opening,
            literals: Contest::new([].into_iter(), 0),
            pos_states: Contest::new([].into_iter(), 0),
            seen: 0,
        }
    }

    /// The properties to code `parsed` with.
    pub(super) fn choose(&mut self, text: Text<'_>, parsed: &Parsed) -> Properties {
        let (one_in, bar) = match self.seen {
            0 => (self.scrutiny.one_in_first, WORTH_A_START),
            _ => (self.scrutiny.one_in, WORTH_A_RESET),
        };
        // A handful of samples says little, and setting up the rivals costs more than they do.
        if self.pos_states.rivals.is_empty() && parsed.packets.len() < MIN_PACKETS {
            self.seen += parsed.packets.len() as u64;
            return self.opening;
        }
        self.hear(text, parsed, one_in);
        if self.literals.tally(one_in) + self.pos_states.tally(one_in)
            > u64::from(Price::bits(bar).0)
        {
            self.literals.promote_leader();
            self.pos_states.promote_leader();
        }
        self.properties(self.literals.holder, self.pos_states.holder)
    }

    /// The properties that cost least over all that was [heard](Self::hear).
    pub(super) fn verdict(mut self) -> Properties {
        if self.pos_states.rivals.is_empty() {
            return self.opening;
        }
        self.literals.tally(1);
        self.pos_states.tally(1);
        self.properties(self.literals.cheapest(), self.pos_states.cheapest())
    }

    /// Codes one sample of `parsed` in `one_in` under every rival.
    pub(super) fn hear(&mut self, text: Text<'_>, parsed: &Parsed, one_in: usize) {
        if self.pos_states.rivals.is_empty() {
            self.seat_rivals();
        }
        dispatch(Hearing { judge: self, text, parsed, one_in });
    }

    fn seat_rivals(&mut self) {
        let (Scrutiny { literal_bits, pos_bits, .. }, opening) = (self.scrutiny, self.opening);
        let literals = (0..literal_bits.len()).map(|number| self.properties(number, 0));
        let literals = literals.map(|rival| {
            (rival, alloc::vec![[Probability::EVEN; 0x300]; rival.literal_contexts()])
        });
        let holder = literal_bits.iter().position(|&bits| bits == (opening.lc(), opening.lp()));
        self.literals = Contest::new(literals, holder.unwrap_or(0));
        let pos_states = (0..pos_bits.len())
            .map(|number| Coder { properties: self.properties(0, number), ..Coder::new() });
        let holder = pos_bits.iter().position(|&bits| bits == opening.pb());
        self.pos_states = Contest::new(pos_states, holder.unwrap_or(0));
    }

    fn properties(&self, literals: usize, pos_states: usize) -> Properties {
        let (lc, lp) = self.scrutiny.literal_bits[literals];
        Properties::new(lc, lp, self.scrutiny.pos_bits[pos_states]).unwrap_or_default()
    }
}

struct Hearing<'a> {
    judge: &'a mut Judge,
    text: Text<'a>,
    parsed: &'a Parsed,
    one_in: usize,
}

impl Kernel for Hearing<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, _: impl Simd) {
        let Self { judge: Judge { literals, pos_states, seen, .. }, text, parsed, one_in } = self;
        // Packets have no place of their own, and noise has no packets.
        let end = parsed.noise.first().map_or(parsed.range.end, |noise| noise.start);
        let (bytes, mut index) = (text.bytes(), parsed.range.start);
        for sample in parsed.packets.chunks(SAMPLE) {
            let (start, is_chosen) = (index, (*seen / SAMPLE as u64).is_multiple_of(one_in as u64));
            index += sample.iter().map(|packet| packet.len()).sum::<usize>();
            *seen += sample.len() as u64;
            if !is_chosen || index > end {
                continue;
            }
            let mut index = start;
            for &packet in sample {
                let first = &pos_states.rivals[0].model;
                let (is_literal, match_byte) =
                    (first.is_literal(packet), first.match_byte(bytes, index));
                for Rival { model, meter, .. } in &mut pos_states.rivals {
                    let mut sink = Meter::default();
                    if is_literal {
                        model.announce_literal(&mut sink, index);
                    } else {
                        model.copy(&mut sink, index, packet.len(), packet.distance());
                    }
                    *meter += u64::from(sink.0.0);
                }
                for Rival { model: (properties, tables), meter, .. } in
                    literals.rivals.iter_mut().filter(|_| is_literal)
                {
                    let mut sink = Meter::default();
                    literal(
                        &mut sink,
                        &mut tables[properties.literal_context(index, bytes[index - 1])],
                        bytes[index],
                        match_byte,
                    );
                    *meter += u64::from(sink.0.0);
                }
                index += packet.len();
            }
        }
    }
}
