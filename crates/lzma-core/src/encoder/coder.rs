//! Packets to bits.

use alloc::vec::Vec;

use lzmakit_rangecoder::{BitSink, Probability};

use super::packet::{Distance, Packet, Reps};
use crate::Properties;
use crate::model::{
    ALIGN_BITS, LONG_LEN, LengthModel, LiteralTable, MEDIUM_LEN, MIN_LEN, Model, SLOT_TREES,
};
use crate::state::State;

/// Everything that a decoder knows after the same packets. With a sink that writes nothing, it
/// is also how a parser learns its prices.
#[derive(Clone, Debug)]
pub(super) struct Coder {
    pub(super) properties: Properties,
    pub(super) model: Model,
    pub(super) literals: Vec<LiteralTable>,
    pub(super) state: State,
    pub(super) reps: Reps,
}

impl Coder {
    /// A coder that has to be [`reset`](Self::reset) before use.
    pub(super) const fn new() -> Self {
        Self {
            properties: Properties::DEFAULT,
            model: Model::INITIAL,
            literals: Vec::new(),
            state: State::INITIAL,
            reps: Reps::INITIAL,
        }
    }

    pub(super) fn reset(&mut self, properties: Properties) {
        self.literals.clear();
        self.literals.resize(properties.literal_contexts(), [Probability::EVEN; _]);
        (self.properties, self.model) = (properties, Model::INITIAL);
        (self.state, self.reps) = (State::INITIAL, Reps::INITIAL);
    }

    /// Codes the packet that starts at `bytes[index]`.
    #[inline(always)]
    pub(super) fn packet(
        &mut self,
        sink: &mut impl BitSink,
        bytes: &[u8],
        index: usize,
        packet: Packet,
    ) {
        let phase = self.properties.phase(index);
        let (len, distance) = (packet.len(), packet.distance());
        if len == 1 && distance != self.reps.last() {
            sink.bit(&mut self.model.is_copy[self.state.index()][phase], false);
            self.literal(sink, bytes, index);
        } else {
            self.copy(sink, phase, len, distance);
        }
    }

    pub(super) fn end_marker(&mut self, sink: &mut impl BitSink, index: usize) {
        self.copy(sink, self.properties.phase(index), MIN_LEN, Distance::END_MARKER);
    }

    #[inline(always)]
    fn literal(&mut self, sink: &mut impl BitSink, bytes: &[u8], index: usize) {
        let table = &mut self.literals[self.properties.literal_context(index, bytes[index - 1])];
        if self.state.ends_in_literal() {
            for_each_literal_bit(bytes[index], None, |node, bit| sink.bit(&mut table[node], bit));
        } else {
            let expected = bytes[index - self.reps.last().0 as usize];
            for_each_literal_bit(bytes[index], Some(expected), |node, bit| {
                sink.bit(&mut table[node], bit)
            });
        }
        self.state = self.state.after_literal();
    }

    #[inline(always)]
    fn copy(&mut self, sink: &mut impl BitSink, phase: usize, len: usize, distance: Distance) {
        let (model, state, reps) = (&mut self.model, self.state.index(), self.reps);
        let is_rep = reps.contains(distance);
        sink.bit(&mut model.is_copy[state][phase], true);
        sink.bit(&mut model.is_rep[state], is_rep);
        self.reps = reps.after(distance);
        if !is_rep {
            length(sink, &mut model.match_length, phase, len);
            new_distance(sink, model, len, distance);
            self.state = self.state.after_match();
            return;
        }
        sink.bit(&mut model.is_past_rep0[state], distance != reps.0[0]);
        if distance == reps.0[0] {
            sink.bit(&mut model.is_long_rep0[state][phase], len > 1);
            if len == 1 {
                self.state = self.state.after_short_rep();
                return;
            }
        } else {
            sink.bit(&mut model.is_past_rep1[state], distance != reps.0[1]);
            if distance != reps.0[1] {
                sink.bit(&mut model.is_past_rep2[state], distance != reps.0[2]);
            }
        }
        length(sink, &mut model.rep_length, phase, len);
        self.state = self.state.after_rep();
    }
}

/// Visits the eight nodes of a [`LiteralTable`] that code `byte`, each with its bit. `expected`
/// is the byte at the last distance, for a literal that follows a copy.
#[inline(always)]
pub(super) fn for_each_literal_bit(
    byte: u8,
    expected: Option<u8>,
    mut visit: impl FnMut(usize, bool),
) {
    let path = 0x100 | usize::from(byte);
    for below in (0..8).rev() {
        let tree = expected.map_or(0, |expected| {
            let agrees_so_far = usize::from(byte ^ expected) >> (below + 1) == 0;
            let guided = 0x100 << ((expected >> below) & 1);
            core::hint::select_unpredictable(agrees_so_far, guided, 0)
        });
        visit(tree + (path >> (below + 1)), (path >> below) & 1 == 1);
    }
}

#[inline(always)]
fn length(sink: &mut impl BitSink, model: &mut LengthModel, phase: usize, len: usize) {
    sink.bit(&mut model.is_past_short, len >= MEDIUM_LEN);
    if len < MEDIUM_LEN {
        return sink.tree(&mut model.short[phase], (len - MIN_LEN) as u32);
    }
    sink.bit(&mut model.is_long, len >= LONG_LEN);
    if len < LONG_LEN {
        sink.tree(&mut model.medium[phase], (len - MEDIUM_LEN) as u32);
    } else {
        sink.tree(&mut model.long, (len - LONG_LEN) as u32);
    }
}

#[inline(always)]
fn new_distance(sink: &mut impl BitSink, model: &mut Model, len: usize, distance: Distance) {
    let (code, footer_bits) = (distance.code(), distance.footer_bits());
    sink.tree(&mut model.slot[(len - MIN_LEN).min(SLOT_TREES - 1)], distance.slot());
    if distance.is_far() {
        sink.direct_bits(code >> ALIGN_BITS, footer_bits - ALIGN_BITS);
        sink.reverse_tree(&mut model.align, code, ALIGN_BITS);
    } else if footer_bits > 0 {
        let base = (code >> footer_bits << footer_bits) as usize;
        sink.reverse_tree(&mut model.near_bits[base - 1..], code, footer_bits);
    }
}
