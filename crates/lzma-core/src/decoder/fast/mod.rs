//! The fast loop. It decodes whole packets while there is plenty of input and room, and leaves
//! everything unusual to the careful decoder by telling it what comes [`Next`].

mod copier;

use core::convert::Infallible;

use lzmakit_arch::{Kernel, Simd, dispatch};
use lzmakit_rangecoder::UnrolledDecoder;

use self::copier::{Copier, Queue};
use super::packets::{Next, PacketDecoder};
use crate::Properties;
use crate::model::{
    ALIGN_BITS, DIST_STATES, FIRST_FAR_SLOT, FIRST_HIGH_LEN, FIRST_MID_LEN, FIRST_NEAR_SLOT,
    LengthModel, LiteralTable, MIN_LEN, Model,
};
use crate::state::State;

/// The longest packet has 22 modelled bits, which cost at most 6.05 bits each, and 26 direct
/// ones: 21 bytes, with the one that the previous packet may have left unread. Direct bits look four bytes ahead.
const INPUT_MARGIN: usize = 25;

/// A source further back than this has probably left the processor's own caches.
const UNCACHED_DISTANCE: u32 = 1 << 19;

/// Takes `decoder` as far as the fast loop can. It must stand between two packets.
#[inline]
pub(super) fn run(
    decoder: &mut PacketDecoder,
    literals: &mut [LiteralTable],
    window: &mut [u8],
    input: &mut &[u8],
) {
    if input.len() >= INPUT_MARGIN && decoder.history.position < decoder.history.limit {
        dispatch!(DecodePackets { decoder, literals, window, input });
    }
}

struct DecodePackets<'a, 'input> {
    decoder: &'a mut PacketDecoder,
    literals: &'a mut [LiteralTable],
    window: &'a mut [u8],
    input: &'a mut &'input [u8],
}

impl Kernel for DecodePackets<'_, '_> {
    type Output = ();
    const USES_VECTORS: bool = false;

    #[inline(always)]
    fn run(self, _simd: impl Simd) {
        let Self { decoder, literals, window, input } = self;
        let history = decoder.history;
        let previous = history.previous(window);
        // No longer distance is valid, and on a 32-bit target one could wrap into the window.
        let max_distance = history.max_distance.min(window.len().try_into().unwrap_or(u32::MAX));
        let limit = history.limit.min(history.end).min(window.len());
        let mut queue = Queue::default();
        let Some(window) = Copier::new(window, &history, &mut queue) else { return };
        let mut fast = FastLoop {
            coder: UnrolledDecoder::resume(&decoder.coder, input),
            window,
            limit,
            max_distance,
            properties: decoder.properties,
            state: decoder.state,
            reps: decoder.reps,
            model: &mut decoder.model,
            literals,
        };
        let Err(exit) = fast.packets(previous);

        let FastLoop { coder, mut window, state, reps, .. } = fast;
        window.flush();
        *input = coder.suspend(&mut decoder.coder);
        (decoder.state, decoder.reps, decoder.history.position) = (state, reps, window.position);
        (decoder.next, decoder.len) = match exit {
            Exit::Between => (Next::IsMatch, 0),
            Exit::Literal => (Next::Literal, 0),
            Exit::Slot { len, slot } => (decoder.enter_slot(slot), len),
            Exit::Match { len, distance } => {
                decoder.distance = distance;
                (Next::Match, len)
            }
            Exit::Copy { len } => (Next::Copy, len),
        };
    }
}

/// Where in a packet the fast loop stopped.
enum Exit {
    Between,
    Literal,
    Slot { len: usize, slot: u32 },
    Match { len: usize, distance: u32 },
    Copy { len: usize },
}

struct FastLoop<'a, 'input> {
    coder: UnrolledDecoder<'input>,
    window: Copier<'a>,
    /// No packet may start here or later.
    limit: usize,
    max_distance: u32,
    properties: Properties,
    state: State,
    reps: [u32; 4],
    model: &'a mut Model,
    literals: &'a mut [LiteralTable],
}

impl FastLoop<'_, '_> {
    /// There is one inner loop for runs of literals and one for runs of matches. So no code has to
    /// test the kind of the last packet, and each loop's exit has its own branch prediction.
    #[inline(always)]
    fn packets(&mut self, mut previous: u8) -> Result<Infallible, Exit> {
        loop {
            if self.state.ends_in_literal() {
                while !self.is_match()? {
                    let table = &mut self.literals[self.literal_context(previous)];
                    let tree = table.last_chunk_mut::<0x100>().expect("the plain tree comes last");
                    previous = self.coder.tree(tree) as u8;
                    self.put_literal(previous);
                }
            } else if !self.is_match()? {
                // The copy before this literal was the careful decoder's.
                return Err(Exit::Literal);
            }

            loop {
                self.copy_packet()?;
                if !self.is_match()? {
                    break;
                }
            }

            let [last, match_byte] = self.window.last_and_next();
            let table = &mut self.literals[self.literal_context(last)];
            previous = self.coder.matched_byte(table, match_byte);
            self.put_literal(previous);
        }
    }

    /// Starts a packet, if there is input and room for one.
    #[inline(always)]
    fn is_match(&mut self) -> Result<bool, Exit> {
        if self.window.position >= self.limit || self.coder.input_len() < INPUT_MARGIN {
            return Err(Exit::Between);
        }
        let pos_state = self.properties.pos_state(self.window.position);
        Ok(self.coder.flag(&mut self.model.is_match[self.state.index()][pos_state]))
    }

    #[inline(always)]
    fn literal_context(&self, previous: u8) -> usize {
        self.properties.literal_context(self.window.position, previous)
    }

    #[inline(always)]
    fn put_literal(&mut self, byte: u8) {
        self.window.put(byte);
        self.state = self.state.after_literal();
    }

    #[inline(always)]
    fn copy_packet(&mut self) -> Result<(), Exit> {
        let pos_state = self.properties.pos_state(self.window.position);
        if self.coder.flag(&mut self.model.is_rep[self.state.index()]) {
            let len = self.rep(pos_state);
            return self.copy(len, false);
        }
        let (len, tree) = length(&mut self.coder, &mut self.model.match_length, pos_state);
        let distance = self.distance(len, tree)?;
        // This also catches a marker.
        if distance >= self.max_distance {
            return Err(Exit::Match { len, distance });
        }
        self.reps = [distance, self.reps[0], self.reps[1], self.reps[2]];
        self.state = self.state.after_match();
        self.copy(len, distance >= UNCACHED_DISTANCE)
    }

    #[inline(always)]
    fn copy(&mut self, len: usize, is_far: bool) -> Result<(), Exit> {
        if self.window.copy(self.reps[0], len, is_far) { Ok(()) } else { Err(Exit::Copy { len }) }
    }

    /// Brings the distance of a rep to the front, and returns its length.
    #[inline(always)]
    fn rep(&mut self, pos_state: usize) -> usize {
        let Self { coder, model, .. } = self;
        let (state, [rep0, rep1, rep2, rep3]) = (self.state.index(), self.reps);
        if !coder.flag(&mut model.is_rep0[state]) {
            if !coder.flag(&mut model.is_rep0_long[state][pos_state]) {
                self.state = self.state.after_short_rep();
                return 1;
            }
        } else if !coder.flag(&mut model.is_rep1[state]) {
            self.reps = [rep1, rep0, rep2, rep3];
        } else if !coder.flag(&mut model.is_rep2[state]) {
            self.reps = [rep2, rep0, rep1, rep3];
        } else {
            self.reps = [rep3, rep0, rep1, rep2];
        }
        self.state = self.state.after_rep();
        length(coder, &mut model.rep_length, pos_state).0
    }

    #[inline(always)]
    fn distance(&mut self, len: usize, slot_tree: usize) -> Result<u32, Exit> {
        let Self { coder, model, .. } = self;
        let slot = coder.tree(&mut model.dist_slot[slot_tree]) as u32;
        if slot >= FIRST_FAR_SLOT {
            let bits = slot / 2 - 1;
            let direct = coder.direct_bits(bits - ALIGN_BITS).ok_or(Exit::Slot { len, slot })?;
            let high = (2 | slot & 1) << bits | direct << ALIGN_BITS;
            self.window.prefetch_source(high, len);
            Ok(high | coder.reverse_tree(&mut model.dist_align, ALIGN_BITS))
        } else if slot >= FIRST_NEAR_SLOT {
            let bits = slot / 2 - 1;
            let first = (2 | slot & 1) << bits;
            let tree = model.dist_special[first as usize - 1..].first_chunk_mut::<32>();
            Ok(first | coder.reverse_tree(tree.expect("the last tree is the largest"), bits))
        } else {
            Ok(slot)
        }
    }
}

/// A length, and the index of its slot tree. For mid and high lengths that is a constant, so the
/// slot's first probability can be loaded before the length is complete.
#[inline(always)]
fn length(
    coder: &mut UnrolledDecoder<'_>,
    model: &mut LengthModel,
    pos_state: usize,
) -> (usize, usize) {
    const LAST_TREE: usize = DIST_STATES - 1;
    if !coder.flag(&mut model.choice) {
        let extra = coder.tree(&mut model.low[pos_state]);
        (MIN_LEN + extra, extra.min(LAST_TREE))
    } else if !coder.flag(&mut model.choice2) {
        (FIRST_MID_LEN + coder.tree(&mut model.mid[pos_state]), LAST_TREE)
    } else {
        (FIRST_HIGH_LEN + coder.tree(&mut model.high), LAST_TREE)
    }
}
