//! Packets to bits.

use alloc::vec::Vec;

use lzmakit_rangecoder::{BitSink, Probability};

use super::packet::{Distance, Packet, Reps};
use crate::Properties;
use crate::model::{
    ALIGN_BITS, DIST_STATES, FIRST_HIGH_LEN, FIRST_MID_LEN, LengthModel, LiteralTable, MIN_LEN,
    Model,
};
use crate::state::State;

/// Everything that a decoder knows after the same packets. With a sink that writes nothing, it
/// also trains a parser's price model.
#[derive(Clone, Debug)]
pub(crate) struct Coder {
    pub(crate) properties: Properties,
    pub(crate) model: Model,
    pub(crate) literals: Vec<LiteralTable>,
    pub(crate) state: State,
    pub(crate) reps: Reps,
}

impl Coder {
    /// A coder that has to be [`reset`](Self::reset) before use.
    pub(crate) const fn new() -> Self {
        Self {
            properties: Properties::DEFAULT,
            model: Model::INITIAL,
            literals: Vec::new(),
            state: State::INITIAL,
            reps: Reps::INITIAL,
        }
    }

    pub(crate) fn reset(&mut self, properties: Properties) {
        self.literals.clear();
        self.literals.resize(properties.literal_contexts(), [Probability::EVEN; 0x300]);
        (self.properties, self.model) = (properties, Model::INITIAL);
        (self.state, self.reps) = (State::INITIAL, Reps::INITIAL);
    }

    /// Becomes a copy of `other`, in the memory that it already has.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.literals.clone_from(&other.literals);
        self.model.clone_from(&other.model);
        (self.properties, self.state, self.reps) = (other.properties, other.state, other.reps);
    }

    /// The memory of a coder with that many literal contexts, in bytes.
    pub(crate) const fn memory_usage(literal_contexts: usize) -> u64 {
        (size_of::<Self>() + literal_contexts * size_of::<LiteralTable>()) as u64
    }

    /// Whether `packet` is coded as a literal.
    #[inline(always)]
    pub(crate) fn is_literal(&self, packet: Packet) -> bool {
        packet.len() == 1 && packet.distance() != self.reps.last()
    }

    /// The byte that a literal at `index` is coded against, if it follows a copy.
    #[inline(always)]
    pub(crate) fn match_byte(&self, bytes: &[u8], index: usize) -> Option<u8> {
        (!self.state.ends_in_literal()).then(|| bytes[index - self.reps.last().0 as usize])
    }

    /// Codes the packet that starts at `bytes[index]`.
    #[inline(always)]
    pub(crate) fn packet(
        &mut self,
        sink: &mut impl BitSink,
        bytes: &[u8],
        index: usize,
        packet: Packet,
    ) {
        if !self.is_literal(packet) {
            return self.copy(sink, index, packet);
        }
        let match_byte = self.match_byte(bytes, index);
        self.literal_flag(sink, index);
        let table = &mut self.literals[self.properties.literal_context(index, bytes[index - 1])];
        literal(sink, table, bytes[index], match_byte);
    }

    pub(crate) fn end_marker(&mut self, sink: &mut impl BitSink, index: usize) {
        self.copy(sink, index, Packet::copy(MIN_LEN, Distance::END_MARKER));
    }

    #[inline(always)]
    pub(crate) fn literal_flag(&mut self, sink: &mut impl BitSink, index: usize) {
        sink.bit(
            &mut self.model.is_match[self.state.index()][self.properties.pos_state(index)],
            false,
        );
        self.state = self.state.after_literal();
    }

    #[inline(always)]
    pub(crate) fn copy(&mut self, sink: &mut impl BitSink, index: usize, packet: Packet) {
        let (len, distance) = (packet.len(), packet.distance());
        let pos_state = self.properties.pos_state(index);
        let (model, state, reps) = (&mut self.model, self.state.index(), self.reps);
        let is_rep = packet.is_rep(reps);
        sink.bit(&mut model.is_match[state][pos_state], true);
        sink.bit(&mut model.is_rep[state], is_rep);
        if !is_rep {
            self.reps = reps.after_match(distance);
            length(sink, &mut model.match_length, pos_state, len);
            new_distance(sink, model, len, distance);
            self.state = self.state.after_match();
            return;
        }
        self.reps = reps.after(distance);
        sink.bit(&mut model.is_rep0[state], distance != reps.0[0]);
        if distance == reps.0[0] {
            sink.bit(&mut model.is_rep0_long[state][pos_state], len > 1);
            if len == 1 {
                self.state = self.state.after_short_rep();
                return;
            }
        } else {
            sink.bit(&mut model.is_rep1[state], distance != reps.0[1]);
            if distance != reps.0[1] {
                sink.bit(&mut model.is_rep2[state], distance != reps.0[2]);
            }
        }
        length(sink, &mut model.rep_length, pos_state, len);
        self.state = self.state.after_rep();
    }
}

/// Codes `byte`. While its bits agree with those of the `match_byte`, they use trees of their own.
#[inline(always)]
pub(crate) fn literal(
    sink: &mut impl BitSink,
    table: &mut LiteralTable,
    byte: u8,
    match_byte: Option<u8>,
) {
    let path = 0x100 | usize::from(byte);
    let Some(match_byte) = match_byte.map(usize::from) else {
        for below in (0..8).rev() {
            sink.bit(&mut table[path >> (below + 1)], (path >> below) & 1 == 1);
        }
        return;
    };
    let differing = usize::from(byte) ^ match_byte;
    for below in (0..8).rev() {
        let guided = 0x100 + ((match_byte >> below & 1) << 8);
        let tree = core::hint::select_unpredictable(differing < 2 << below, guided, 0);
        sink.bit(&mut table[tree + (path >> (below + 1))], (path >> below) & 1 == 1);
    }
}

#[inline(always)]
fn length(sink: &mut impl BitSink, model: &mut LengthModel, pos_state: usize, len: usize) {
    sink.bit(&mut model.choice, len >= FIRST_MID_LEN);
    if len < FIRST_MID_LEN {
        return sink.tree(&mut model.low[pos_state], (len - MIN_LEN) as u32);
    }
    sink.bit(&mut model.choice2, len >= FIRST_HIGH_LEN);
    if len < FIRST_HIGH_LEN {
        sink.tree(&mut model.mid[pos_state], (len - FIRST_MID_LEN) as u32);
    } else {
        sink.tree(&mut model.high, (len - FIRST_HIGH_LEN) as u32);
    }
}

#[inline(always)]
fn new_distance(sink: &mut impl BitSink, model: &mut Model, len: usize, distance: Distance) {
    let (code, footer_bits) = (distance.code(), distance.footer_bits());
    sink.tree(&mut model.dist_slot[(len - MIN_LEN).min(DIST_STATES - 1)], distance.slot());
    if distance.is_far() {
        sink.direct_bits(code >> ALIGN_BITS, footer_bits - ALIGN_BITS);
        sink.reverse_tree(&mut model.dist_align, code, ALIGN_BITS);
    } else if footer_bits > 0 {
        let base = (code >> footer_bits << footer_bits) as usize;
        sink.reverse_tree(&mut model.dist_special[base - 1..], code, footer_bits);
    }
}

impl Default for Coder {
    fn default() -> Self {
        Self::new()
    }
}
