//! Chooses `lc`, `lp` and `pb` by coding the parsed packets under several of each.
//!
//! `lc` and `lp` affect only the literals' bytes and `pb` only the rest, so they are tried apart.

use alloc::vec::Vec;

use lzmakit_arch::{Kernel, Simd, dispatch};
use lzmakit_matchfinder::Text;
use lzmakit_rangecoder::Probability;

use crate::Properties;
use crate::encoder::config::{Plan, PropertySearch};
use crate::encoder::emit::{Coder, Parsed, literal};
use crate::encoder::price::{Meter, Price};
use crate::model::LiteralTable;

/// How many bits other properties must save before LZMA2 switches to them. A switch resets the
/// model, and training it again costs several hundred bytes.
/// Half and twice this value give the same size within 0.03%.
const SWITCH_MARGIN_BITS: u32 = 6000;
/// The same for the first slice. No model is lost there, but the rest of the data may differ.
const FIRST_SWITCH_MARGIN_BITS: u32 = 800;
/// A sample is this many packets in a row, enough that the state before it matters little.
const SAMPLE: usize = 128;
/// With fewer packets than this the samples say little, and setting up the trials takes longer
/// than coding the slice.
const MIN_PACKETS: usize = 40 * SAMPLE;

/// Until this many packets are seen, at least one sample in 32 is tried. With fewer, the trials
/// learn too slowly to notice a change in a short input.
const EARLY_PACKETS: u64 = 200_000;

/// One trial for each value of a choice, and which value is in use.
#[derive(Debug)]
struct Comparison<T> {
    trials: Vec<Trial<T>>,
    in_use: usize,
}

#[derive(Debug)]
struct Trial<T> {
    model: T,
    /// The cost of the current slice's samples.
    meter: u64,
    /// The most that it would have saved, had it been switched to at any earlier slice.
    saving: u64,
    total: u64,
}

impl<T> Comparison<T> {
    fn new(snapshots: impl Iterator<Item = T>, in_use: usize) -> Self {
        Self {
            trials: snapshots.map(|model| Trial { model, meter: 0, saving: 0, total: 0 }).collect(),
            in_use,
        }
    }

    /// Closes a slice of which one sample in `one_in` was tried, and returns the best saving.
    fn close_slice(&mut self, one_in: usize) -> u64 {
        let held = self.trials[self.in_use].meter * one_in as u64;
        for trial in &mut self.trials {
            trial.saving = (trial.saving + held).saturating_sub(trial.meter * one_in as u64);
            trial.total += core::mem::take(&mut trial.meter);
        }
        self.trials.iter().map(|trial| trial.saving).max().unwrap_or(0)
    }

    fn switch_to_best(&mut self) {
        for (number, trial) in self.trials.iter().enumerate() {
            if trial.saving > self.trials[self.in_use].saving {
                self.in_use = number;
            }
        }
        self.trials.iter_mut().for_each(|trial| trial.saving = 0);
    }

    fn cheapest(&self) -> usize {
        (0..self.trials.len()).min_by_key(|&number| self.trials[number].total).unwrap_or(0)
    }
}

#[derive(Debug)]
pub(crate) struct PropertySelector {
    property_search: PropertySearch,
    opening: Properties,
    literals: Comparison<(Properties, Vec<LiteralTable>)>,
    pos_states: Comparison<Coder>,
    /// The count of packets seen, which spaces the samples evenly across slices.
    seen: u64,
}

impl PropertySelector {
    /// The memory that a selector uses, in bytes.
    pub(crate) fn memory_usage(property_search: PropertySearch) -> u64 {
        let tables: usize =
            property_search.literal_bits.iter().map(|(lc, lp)| 1 << (lc + lp)).sum();
        Coder::memory_usage(tables) + property_search.pos_bits.len() as u64 * Coder::memory_usage(1)
    }

    /// The selector for `plan`, if that leaves the properties open and the format can change them.
    pub(crate) fn for_plan(plan: &Plan) -> Option<Self> {
        plan.property_search.map(|property_search| Self::new(property_search, plan.properties))
    }

    /// A selector that keeps `opening` until something is seen to be better.
    pub(crate) fn new(property_search: PropertySearch, opening: Properties) -> Self {
        Self {
            property_search,
            opening,
            literals: Comparison::new([].into_iter(), 0),
            pos_states: Comparison::new([].into_iter(), 0),
            seen: 0,
        }
    }

    /// The properties to code `parsed` with.
    pub(crate) fn choose(&mut self, text: Text<'_>, parsed: &Parsed) -> Properties {
        let (one_in, bar) = match self.seen {
            0 => (self.property_search.one_in_first, FIRST_SWITCH_MARGIN_BITS),
            1..EARLY_PACKETS => (self.property_search.one_in.min(32), SWITCH_MARGIN_BITS),
            _ => (self.property_search.one_in, SWITCH_MARGIN_BITS),
        };
        if self.pos_states.trials.is_empty() && parsed.packets.len() < MIN_PACKETS {
            self.seen += parsed.packets.len() as u64;
            return self.opening;
        }
        self.code_samples(text, parsed, one_in);
        if self.literals.close_slice(one_in) + self.pos_states.close_slice(one_in)
            > u64::from(Price::bits(bar).0)
        {
            self.literals.switch_to_best();
            self.pos_states.switch_to_best();
        }
        self.properties(self.literals.in_use, self.pos_states.in_use)
    }

    /// The properties that cost least over all the samples.
    pub(crate) fn cheapest_overall(mut self) -> Properties {
        if self.pos_states.trials.is_empty() {
            return self.opening;
        }
        self.literals.close_slice(1);
        self.pos_states.close_slice(1);
        self.properties(self.literals.cheapest(), self.pos_states.cheapest())
    }

    /// Codes one sample of `parsed` in `one_in` under every trial.
    pub(crate) fn code_samples(&mut self, text: Text<'_>, parsed: &Parsed, one_in: usize) {
        if self.pos_states.trials.is_empty() {
            self.start_trials();
        }
        dispatch!(CodeSamples { selector: self, text, parsed, one_in });
    }

    fn start_trials(&mut self) {
        let (PropertySearch { literal_bits, pos_bits, .. }, opening) =
            (self.property_search, self.opening);
        let literals = (0..literal_bits.len()).map(|number| self.properties(number, 0));
        let literals = literals.map(|trial| {
            (trial, alloc::vec![[Probability::EVEN; 0x300]; trial.literal_contexts()])
        });
        let in_use = literal_bits.iter().position(|&bits| bits == (opening.lc(), opening.lp()));
        self.literals = Comparison::new(literals, in_use.unwrap_or(0));
        let pos_states = (0..pos_bits.len())
            .map(|number| Coder { properties: self.properties(0, number), ..Coder::new() });
        let in_use = pos_bits.iter().position(|&bits| bits == opening.pb());
        self.pos_states = Comparison::new(pos_states, in_use.unwrap_or(0));
    }

    fn properties(&self, literals: usize, pos_states: usize) -> Properties {
        let (lc, lp) = self.property_search.literal_bits[literals];
        Properties::new(lc, lp, self.property_search.pos_bits[pos_states]).unwrap_or_default()
    }
}

struct CodeSamples<'a> {
    selector: &'a mut PropertySelector,
    text: Text<'a>,
    parsed: &'a Parsed,
    one_in: usize,
}

impl Kernel for CodeSamples<'_> {
    type Output = ();
    const USES_VECTORS: bool = false;

    #[inline(always)]
    fn run(self, _: impl Simd) {
        let Self {
            selector: PropertySelector { literals, pos_states, seen, .. },
            text,
            parsed,
            one_in,
        } = self;
        // A packet's position is the sum of the lengths before it, which holds only up to the first
        // incompressible part, since that has no packets.
        let end = parsed
            .incompressible
            .first()
            .map_or(parsed.range.end, |incompressible| incompressible.start);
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
                let first = &pos_states.trials[0].model;
                let (is_literal, match_byte) =
                    (first.is_literal(packet), first.match_byte(bytes, index));
                for Trial { model, meter, .. } in &mut pos_states.trials {
                    let mut sink = Meter::default();
                    if is_literal {
                        model.literal_flag(&mut sink, index);
                    } else {
                        model.copy(&mut sink, index, packet);
                    }
                    *meter += u64::from(sink.0.0);
                }
                for Trial { model: (properties, tables), meter, .. } in
                    literals.trials.iter_mut().filter(|_| is_literal)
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
