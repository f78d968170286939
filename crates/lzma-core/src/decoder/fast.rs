//! The fast loop. It decodes whole packets while there is plenty of input and room, and leaves
//! everything unusual to the careful decoder by telling it what comes [`Next`].

use core::convert::Infallible;
use core::hint::select_unpredictable as select;

use lzmakit_arch::{Kernel, Simd, dispatch, prefetch};
use lzmakit_rangecoder::UnrolledDecoder;

use super::history::SLACK;
use super::packets::{Next, PacketDecoder};
use crate::Properties;
use crate::model::{
    ALIGN_BITS, FIRST_FAR_SLOT, FIRST_NEAR_SLOT, LONG_LEN, LengthModel, LiteralTable, MEDIUM_LEN,
    MIN_LEN, Model, SLOT_TREES,
};
use crate::state::State;

/// The longest packet has 22 modelled bits of at most 6.05 bits each, and 26 direct ones: with
/// the byte that is owed, 21 bytes. Direct bits look four bytes ahead.
pub(super) const INPUT_MARGIN: usize = 25;

pub(super) fn run(
    decoder: &mut PacketDecoder,
    literals: &mut [LiteralTable],
    window: &mut [u8],
    input: &mut &[u8],
) {
    struct Run<'a, 'input>(
        &'a mut PacketDecoder,
        &'a mut [LiteralTable],
        &'a mut [u8],
        &'a mut &'input [u8],
    );
    impl Kernel for Run<'_, '_> {
        type Output = ();
        #[inline(always)]
        fn run(self, _: impl Simd) {
            run_here(self.0, self.1, self.2, self.3)
        }
    }
    dispatch(Run(decoder, literals, window, input));
}

#[inline(always)]
fn run_here(
    decoder: &mut PacketDecoder,
    literals: &mut [LiteralTable],
    window: &mut [u8],
    input: &mut &[u8],
) {
    let history = decoder.history;
    let max_distance = (history.max_distance as usize).min(window.len());
    let is_tight = history.lap != 0 && history.lap <= max_distance + SLACK;
    let limit = history.limit.min(history.end).min(window.len());
    let mut fast = FastLoop {
        coder: UnrolledDecoder::resume(&decoder.coder, input),
        previous: history.byte_at(window, 0).unwrap_or(0),
        source_end: 0,
        queue: &mut [[0; 3]; 32],
        queued: 0,
        properties: decoder.properties,
        state: decoder.state,
        reps: decoder.reps,
        position: history.position,
        limit,
        copy_limit: if is_tight { 0 } else { limit.min(window.len().saturating_sub(SLACK)) },
        lap: history.lap,
        max_distance,
        model: &mut decoder.model,
        literals,
        window,
    };
    let Err(exit) = fast.packets();
    fast.drain();
    let FastLoop { coder, state, reps, position, .. } = fast;
    *input = coder.suspend(&mut decoder.coder);
    (decoder.state, decoder.reps, decoder.history.position) = (state, reps, position);
    (decoder.next, decoder.len) = match exit {
        Exit::Between => (Next::IsCopy, 0),
        Exit::Literal => (Next::Literal, 0),
        Exit::Slot { len, slot } => (decoder.enter_slot(slot), len),
        Exit::Match { len, distance } => {
            decoder.value = distance;
            (Next::Match, len)
        }
        Exit::Copy { len } => (Next::Copy, len),
    };
}

/// Where in a packet the fast loop gave up.
enum Exit {
    Between,
    Literal,
    Slot { len: usize, slot: u32 },
    Match { len: usize, distance: u32 },
    Copy { len: usize },
}

struct FastLoop<'a, 'input> {
    coder: UnrolledDecoder<'input>,
    properties: Properties,
    state: State,
    reps: [u32; 4],
    previous: u8,
    source_end: usize,
    queue: &'a mut [[usize; 3]; 32],
    queued: usize,
    position: usize,
    limit: usize,
    /// A copy that ends by here may write [`SLACK`] bytes too many.
    copy_limit: usize,
    lap: usize,
    max_distance: usize,
    model: &'a mut Model,
    literals: &'a mut [LiteralTable],
    window: &'a mut [u8],
}

impl FastLoop<'_, '_> {
    /// Each kind of packet is followed by its own test for the next, so that the processor
    /// learns them apart and nothing has to ask which kind came last.
    #[inline(always)]
    fn packets(&mut self) -> Result<Infallible, Exit> {
        loop {
            if self.state.ends_in_literal() {
                while !self.is_copy()? {
                    let table = &mut self.literals[self.literal_context()];
                    let tree = table.first_chunk_mut::<0x100>().expect("a table has three trees");
                    let byte = self.coder.tree(tree);
                    self.put_literal(byte as u8);
                }
            } else if !self.is_copy()? {
                return Err(Exit::Literal);
            }
            loop {
                self.copy_packet()?;
                if !self.is_copy()? {
                    break;
                }
            }
            self.drain();
            let guess = self.window[self.source_end];
            self.previous = self.window[self.source_end - 1];
            let table = &mut self.literals[self.literal_context()];
            let byte = self.coder.guessed_byte(table, guess);
            self.put_literal(byte);
        }
    }

    /// Starts a packet, if there is input and room for one.
    #[inline(always)]
    fn is_copy(&mut self) -> Result<bool, Exit> {
        if self.position >= self.limit || self.coder.input_len() < INPUT_MARGIN {
            return Err(Exit::Between);
        }
        let phase = self.properties.phase(self.position);
        Ok(self.coder.flag(&mut self.model.is_copy[self.state.index()][phase]))
    }

    #[inline(always)]
    fn literal_context(&self) -> usize {
        self.properties.literal_context(self.position, self.previous)
    }

    #[inline(always)]
    fn put_literal(&mut self, byte: u8) {
        self.window[self.position] = byte;
        self.position += 1;
        self.previous = byte;
        self.state = self.state.after_literal();
    }

    #[inline(always)]
    fn copy_packet(&mut self) -> Result<(), Exit> {
        let phase = self.properties.phase(self.position);
        let (len, is_far) = if self.coder.flag(&mut self.model.is_rep[self.state.index()]) {
            (self.rep(phase), false)
        } else {
            let len = length(&mut self.coder, &mut self.model.match_length, phase);
            let distance = self.distance(len)?;
            if distance as usize >= self.max_distance {
                return Err(Exit::Match { len, distance });
            }
            self.reps = [distance, self.reps[0], self.reps[1], self.reps[2]];
            self.state = self.state.after_match();
            (len, distance >= 1 << 19)
        };
        self.copy(len, is_far)
    }

    /// Brings the distance of a rep to the front, and returns its length.
    #[inline(always)]
    fn rep(&mut self, phase: usize) -> usize {
        let Self { coder, model, .. } = self;
        let (state, [rep0, rep1, rep2, rep3]) = (self.state.index(), self.reps);
        if !coder.flag(&mut model.is_past_rep0[state]) {
            if !coder.flag(&mut model.is_long_rep0[state][phase]) {
                self.state = self.state.after_short_rep();
                return 1;
            }
        } else if !coder.flag(&mut model.is_past_rep1[state]) {
            self.reps = [rep1, rep0, rep2, rep3];
        } else if !coder.flag(&mut model.is_past_rep2[state]) {
            self.reps = [rep2, rep0, rep1, rep3];
        } else {
            self.reps = [rep3, rep0, rep1, rep2];
        }
        self.state = self.state.after_rep();
        length(coder, &mut model.rep_length, phase)
    }

    #[inline(always)]
    fn distance(&mut self, len: usize) -> Result<u32, Exit> {
        let Self { coder, model, .. } = self;
        let slot = coder.tree(&mut model.slot[(len - MIN_LEN).min(SLOT_TREES - 1)]) as u32;
        if slot >= FIRST_FAR_SLOT {
            let bits = slot / 2 - 1;
            let direct = coder.direct_bits(bits - ALIGN_BITS).ok_or(Exit::Slot { len, slot })?;
            let high = (2 | slot & 1) << bits | direct << ALIGN_BITS;
            prefetch(self.window, self.source(high).wrapping_sub(8));
            let Self { coder, model, .. } = self;
            const REVERSED: [u8; 16] = [0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15];
            Ok(high | u32::from(REVERSED[coder.tree(&mut model.align)]))
        } else if slot >= FIRST_NEAR_SLOT {
            let bits = slot / 2 - 1;
            let first = (2 | slot & 1) << bits;
            Ok(first | coder.reverse_tree(&mut model.near_bits[first as usize - 1..], bits))
        } else {
            Ok(slot)
        }
    }

    /// Copies `len` bytes from the newest distance, now or later.
    #[inline(always)]
    fn copy(&mut self, len: usize, is_far: bool) -> Result<(), Exit> {
        let (to, end) = (self.position, self.position + len);
        let from = self.source(self.reps[0]);
        if end > self.copy_limit || from >= self.window.len() - SLACK - len {
            return Err(Exit::Copy { len });
        }
        if is_far || self.queued > 0 {
            if self.queued == self.queue.len() {
                self.drain();
            }
            prefetch(self.window, from + len.max(SLACK - 1));
            self.queue[self.queued % 32] = [from, to, len];
            self.queued += 1;
        } else {
            copy(self.window, from, to, len);
        }
        self.position = end;
        self.source_end = from + len;
        Ok(())
    }

    #[inline(always)]
    fn drain(&mut self) {
        for &[from, to, len] in &self.queue[..self.queued] {
            copy(self.window, from, to, len);
        }
        self.queued = 0;
    }

    #[inline(always)]
    fn source(&self, distance: u32) -> usize {
        // Before the ring has wrapped, a distance past its start stays out of bounds.
        let (from, is_in_last_lap) = self.position.overflowing_sub(distance as usize + 1);
        select(is_in_last_lap, from.wrapping_add(self.lap), from)
    }
}

#[inline(always)]
fn copy(window: &mut [u8], from: usize, to: usize, len: usize) {
    let back = to.wrapping_sub(from);
    if len <= SLACK && len <= back {
        copy_chunk(window, from, to);
    } else {
        copy_long(window, from, to, len, back);
    }
}

#[inline(always)]
fn length(coder: &mut UnrolledDecoder<'_>, model: &mut LengthModel, phase: usize) -> usize {
    if !coder.flag(&mut model.is_past_short) {
        MIN_LEN + coder.tree(&mut model.short[phase])
    } else if !coder.flag(&mut model.is_long) {
        MEDIUM_LEN + coder.tree(&mut model.medium[phase])
    } else {
        LONG_LEN + coder.tree(&mut model.long)
    }
}

#[inline(always)]
fn copy_chunk(window: &mut [u8], from: usize, to: usize) {
    let chunk: [u8; SLACK] = window[from..from + SLACK].try_into().expect("the lengths agree");
    window[to..to + SLACK].copy_from_slice(&chunk);
}

/// A copy of several chunks, or one that reads its own output.
#[inline(always)]
fn copy_long(window: &mut [u8], mut from: usize, mut to: usize, len: usize, mut back: usize) {
    let end = to + len;
    // Each round doubles the stretch that repeats, until it is a chunk long.
    while back < SLACK && to < end {
        copy_chunk(window, from, to);
        to += back;
        back *= 2;
    }
    while to < end {
        copy_chunk(window, from, to);
        (from, to) = (from + SLACK, to + SLACK);
    }
}
