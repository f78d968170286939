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

/// What a change must be seen to save, in bits: a few times what the model's reset costs.
const WORTH_A_RESET: u32 = 16_000;
/// The first choice needs no reset, but the first slice may be unlike the rest.
const WORTH_A_START: u32 = 800;
/// Packets are tried in runs of this many.
const SAMPLE: usize = 128;

/// How hard to look.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Scrutiny {
    /// Pairs of `lc` and `lp`, the default first.
    pub(super) literal_bits: &'static [(u32, u32)],
    /// Values of `pb`, the default first.
    pub(super) phase_bits: &'static [u32],
    /// One sample in this many is tried.
    pub(super) one_in: usize,
}

impl Scrutiny {
    pub(super) fn memory_usage(self) -> u64 {
        let tables: usize = self.literal_bits.iter().map(|(lc, lp)| 1 << (lc + lp)).sum();
        Coder::memory_usage(tables) + self.phase_bits.len() as u64 * Coder::memory_usage(1)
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
    fn new(models: impl Iterator<Item = T>) -> Self {
        Self {
            rivals: models.map(|model| Rival { model, meter: 0, lead: 0, total: 0 }).collect(),
            holder: 0,
        }
    }

    /// Closes a slice, and returns the best lead.
    fn tally(&mut self) -> u64 {
        let held = self.rivals[self.holder].meter;
        for rival in &mut self.rivals {
            rival.lead = (rival.lead + held).saturating_sub(rival.meter);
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
    literals: Contest<(Properties, Vec<LiteralTable>)>,
    phases: Contest<Coder>,
    /// The count of packets seen, which spaces the samples evenly across slices.
    seen: u64,
}

impl Judge {
    pub(super) fn new(scrutiny: Scrutiny) -> Self {
        Self {
            scrutiny,
            literals: Contest::new([].into_iter()),
            phases: Contest::new([].into_iter()),
            seen: 0,
        }
    }

    /// The properties to code `parsed` with.
    pub(super) fn choose(&mut self, text: Text<'_>, parsed: &Parsed) -> Properties {
        let bar = if self.seen == 0 { WORTH_A_START } else { WORTH_A_RESET };
        // A handful of samples says little, and setting up the rivals costs more than they do.
        if self.phases.rivals.is_empty() && parsed.packets.len() < SAMPLE * self.scrutiny.one_in * 2
        {
            self.seen += parsed.packets.len() as u64;
            return Properties::DEFAULT;
        }
        self.hear(text, parsed);
        let lead = self.literals.tally() + self.phases.tally();
        if lead * self.scrutiny.one_in as u64 > u64::from(Price::bits(bar).0) {
            self.literals.promote_leader();
            self.phases.promote_leader();
        }
        self.properties(self.literals.holder, self.phases.holder)
    }

    /// The properties that cost least over all that was [heard](Self::hear).
    pub(super) fn verdict(mut self) -> Properties {
        if self.phases.rivals.is_empty() {
            return Properties::DEFAULT;
        }
        self.literals.tally();
        self.phases.tally();
        self.properties(self.literals.cheapest(), self.phases.cheapest())
    }

    /// Codes samples of `parsed` under every rival.
    pub(super) fn hear(&mut self, text: Text<'_>, parsed: &Parsed) {
        if self.phases.rivals.is_empty() {
            let literals =
                (0..self.scrutiny.literal_bits.len()).map(|number| self.properties(number, 0));
            self.literals = Contest::new(literals.map(|properties| {
                (properties, alloc::vec![[Probability::EVEN; _]; properties.literal_contexts()])
            }));
            let phases =
                (0..self.scrutiny.phase_bits.len()).map(|number| self.properties(0, number));
            self.phases =
                Contest::new(phases.map(|properties| Coder { properties, ..Coder::new() }));
        }
        dispatch(Hearing { judge: self, text, parsed });
    }

    fn properties(&self, literals: usize, phases: usize) -> Properties {
        let (lc, lp) = self.scrutiny.literal_bits[literals];
        Properties::new(lc, lp, self.scrutiny.phase_bits[phases]).unwrap_or_default()
    }
}

struct Hearing<'a> {
    judge: &'a mut Judge,
    text: Text<'a>,
    parsed: &'a Parsed,
}

impl Kernel for Hearing<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, _: impl Simd) {
        let Self { judge: Judge { scrutiny, literals, phases, seen }, text, parsed } = self;
        // Packets have no place of their own, and noise has no packets.
        let end = parsed.noise.first().map_or(parsed.range.end, |noise| noise.start);
        let (bytes, mut index) = (text.bytes(), parsed.range.start);
        for sample in parsed.packets.chunks(SAMPLE) {
            let (start, is_chosen) =
                (index, (*seen / SAMPLE as u64).is_multiple_of(scrutiny.one_in as u64));
            index += sample.iter().map(|packet| packet.len()).sum::<usize>();
            *seen += sample.len() as u64;
            if !is_chosen || index > end {
                continue;
            }
            let mut index = start;
            for &packet in sample {
                let first = &phases.rivals[0].model;
                let (is_literal, expected) =
                    (first.is_literal(packet), first.expected_byte(bytes, index));
                for Rival { model, meter, .. } in &mut phases.rivals {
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
                        expected,
                    );
                    *meter += u64::from(sink.0.0);
                }
                index += packet.len();
            }
        }
    }
}
