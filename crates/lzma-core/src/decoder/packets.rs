//! The careful packet decoder: the whole format, able to stop at any byte of input or output.
//!
//! It is a state machine with a state for each field of a packet. Every modelled field is a bit
//! tree, and a flag is a tree of one node, so one call to the range decoder serves them all. That
//! is the smallest code. The `balanced` feature instead compiles a copy of the machine's step for
//! each state, and runs the copies in the order of the fields, with no dispatch between them.

use core::mem::swap;
use core::slice::from_mut;

use lzmakit_rangecoder::{Probability, RangeDecoder};

use super::EndMarker;
use super::contexts::Contexts;
use super::copy::{copy_front, copy_within};
use super::history::History;
use super::stop::{Fault, Stop};
use crate::Properties;
use crate::model::{
    ALIGN_BITS, DIST_STATES, FIRST_FAR_SLOT, FIRST_HIGH_LEN, FIRST_MID_LEN, FIRST_NEAR_SLOT,
    LiteralTable, MIN_LEN, Model, POS_STATES, reset_probabilities,
};
use crate::state::State;

/// The coded distance of a match that is no match but a marker.
const MARKER_DISTANCE: u32 = u32::MAX;
/// The length of lzip's marker that restarts the range coder.
const SYNC_FLUSH_LEN: usize = MIN_LEN + 1;

/// What the decoder does next. Most are a field of a packet, named for its probabilities. Within
/// a packet, each leads to a later one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
#[cfg_attr(feature = "balanced", repr(u32))] // Compared without being widened first.
pub(super) enum Next {
    /// Reads the opening bytes of the range coder.
    Start,
    /// Takes bytes from the input as they are.
    Verbatim,
    /// The first field of every packet.
    IsMatch,
    Literal,
    IsRep,
    IsRep0,
    IsRep0Long,
    IsRep1,
    IsRep2,
    Choice,
    Choice2,
    Length,
    Slot,
    DistSpecial,
    DirectBits,
    DistAlign,
    /// Acts on a match whose distance is complete.
    Match,
    Copy,
    Finished,
    /// The range coder has failed, and is not to read on.
    Unsound,
}

/// How a stream may end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rules {
    pub(super) is_sized: bool,
    pub(super) end_marker: EndMarker,
    pub(super) sync_flush_markers: bool,
}

/// Everything that lasts from one packet to the next, but for the window and the literal tables.
#[derive(Clone, Debug)]
// The model comes last, so that short instructions reach the other fields on small processors.
#[repr(C)]
pub(super) struct PacketDecoder {
    pub(super) coder: RangeDecoder,
    pub(super) next: Next,
    pub(super) state: State,
    /// Whether the packet being decoded reuses a distance.
    is_rep: bool,
    /// That of the packet being decoded.
    pos_state: u8,
    /// The count of a distance's bits that are still to come.
    bits: u8,
    pub(super) rules: Rules,
    contexts: Contexts,
    pub(super) properties: Properties,
    pub(super) history: History,
    /// The last four coded distances, newest first.
    pub(super) reps: [u32; 4],
    /// The part of a copy's length that is known, and then the part that is still to write.
    pub(super) len: usize,
    /// The part of a match's distance that is known.
    pub(super) distance: u32,
    pub(super) model: Model,
}

impl PacketDecoder {
    /// All bits zero, and of no use before [`reset`](Self::reset).
    pub(super) const UNSET: Self = Self {
        coder: RangeDecoder::new(),
        next: Next::Start,
        state: State::INITIAL,
        is_rep: false,
        pos_state: 0,
        bits: 0,
        rules: Rules {
            is_sized: false,
            end_marker: EndMarker::Optional,
            sync_flush_markers: false,
        },
        contexts: Contexts::UNSET,
        properties: Properties::ZERO,
        history: History::EMPTY,
        reps: [0; 4],
        len: 0,
        distance: 0,
        model: Model::filled(Probability::UNSET),
    };

    /// Forgets what was learned from earlier packets.
    pub(super) fn reset(&mut self, properties: Properties, literals: &mut [LiteralTable]) {
        self.properties = properties;
        self.contexts = Contexts::new(properties);
        self.state = State::INITIAL;
        self.reps = [0; 4];
        self.model.reset();
        reset_probabilities(literals.as_flattened_mut());
    }

    /// Decodes into `window` until something stops it.
    #[inline(never)] // Smaller in firmware.
    pub(super) fn run(
        &mut self,
        literals: &mut [LiteralTable],
        window: &mut [u8],
        input: &mut &[u8],
    ) -> Stop {
        let stop = self.advance_until_stopped(literals, window, input);
        let is_at_end = self.history.position == self.history.end;
        if stop == Stop::WindowFull && is_at_end { Fault::TooLong.stop() } else { stop }
    }

    #[cfg(any(feature = "fast", not(feature = "balanced")))]
    #[inline(always)]
    fn advance_until_stopped(
        &mut self,
        literals: &mut [LiteralTable],
        window: &mut [u8],
        input: &mut &[u8],
    ) -> Stop {
        loop {
            #[cfg(feature = "fast")]
            if self.next == Next::IsMatch {
                super::fast::run(self, literals, window, input);
            }
            match self.advance(self.next, literals, window, input) {
                Ok(next) => self.next = next,
                Err(stop) => return stop,
            }
        }
    }

    #[cfg(all(feature = "balanced", not(feature = "fast")))]
    #[inline(always)]
    fn advance_until_stopped(
        &mut self,
        literals: &mut [LiteralTable],
        window: &mut [u8],
        input: &mut &[u8],
    ) -> Stop {
        let mut next = self.next;
        // With a constant state, the compiler cuts each copy of `advance` down to one arm.
        macro_rules! advance_through {
            ($($state:ident),*) => {$(
                if next == Next::$state {
                    match self.advance(Next::$state, literals, window, input) {
                        Ok(after) => next = after,
                        Err(stop) => {
                            self.next = Next::$state;
                            return stop;
                        }
                    }
                }
            )*};
        }
        loop {
            advance_through!(IsMatch);
            if next == Next::Literal {
                advance_through!(Literal);
                continue;
            }
            advance_through!(IsRep);
            if next < Next::Choice {
                advance_through!(IsRep0, IsRep0Long, IsRep1, IsRep2, Start, Verbatim);
            }
            advance_through!(
                Choice,
                Choice2,
                Length,
                Slot,
                DistSpecial,
                DirectBits,
                DistAlign,
                Match
            );
            if next == Next::Copy {
                advance_through!(Copy);
                continue;
            }
            advance_through!(Finished, Unsound);
        }
    }

    /// Does `next`, and says what follows it. After a stop, `next` is to be done again.
    #[inline(always)]
    fn advance(
        &mut self,
        next: Next,
        literals: &mut [LiteralTable],
        window: &mut [u8],
        input: &mut &[u8],
    ) -> Result<Next, Stop> {
        let Self { coder, model, history, state, pos_state, .. } = self;
        let nodes = match next {
            Next::Start if or_input_empty(coder.start(input))? => return Ok(Next::IsMatch),
            Next::Start => return Ok(Next::Unsound),
            Next::Verbatim => return self.copy_verbatim(window, input),
            Next::Literal => return self.literal(literals, window, input),
            Next::DirectBits => return self.direct_bits(input),
            Next::Match => return self.take_distance(input),
            Next::Copy => return self.copy(window),
            Next::Finished => return Err(Stop::Finished),
            Next::Unsound => return Err(Fault::RangeCoder.stop()),

            Next::IsMatch => {
                if history.position == history.end && self.rules.end_marker != EndMarker::Required {
                    or_input_empty(coder.settle(input))?;
                    // A marker starts with a one, which a finished range coder cannot give.
                    if coder.can_finish() {
                        return Ok(Next::Finished);
                    } else if self.rules.end_marker == EndMarker::Forbidden {
                        return Err(Fault::TooLong.stop());
                    }
                }
                *pos_state = self.contexts.pos_state(history.position);
                from_mut(by_pos_state(&mut model.is_match[state.index()], *pos_state))
            }
            Next::IsRep => from_mut(&mut model.is_rep[state.index()]),
            Next::IsRep0 => from_mut(&mut model.is_rep0[state.index()]),
            Next::IsRep0Long => {
                from_mut(by_pos_state(&mut model.is_rep0_long[state.index()], *pos_state))
            }
            Next::IsRep1 => from_mut(&mut model.is_rep1[state.index()]),
            Next::IsRep2 => from_mut(&mut model.is_rep2[state.index()]),
            Next::Choice | Next::Choice2 | Next::Length => {
                let lengths =
                    if self.is_rep { &mut model.rep_length } else { &mut model.match_length };
                match (next, self.len) {
                    (Next::Choice, _) => from_mut(&mut lengths.choice),
                    (Next::Choice2, _) => from_mut(&mut lengths.choice2),
                    (_, MIN_LEN) => &mut by_pos_state(&mut lengths.low, *pos_state)[1..],
                    (_, FIRST_MID_LEN) => &mut by_pos_state(&mut lengths.mid, *pos_state)[1..],
                    _ => &mut lengths.high[1..],
                }
            }
            Next::Slot => {
                &mut model.dist_slot[self.len.wrapping_sub(MIN_LEN).min(DIST_STATES - 1)][1..]
            }
            Next::DistSpecial => {
                let root = self.distance as usize;
                let nodes = model.dist_special.get_mut(root..root + (1 << self.bits) - 1);
                nodes.ok_or(Fault::Distance.stop())?
            }
            Next::DistAlign => &mut model.dist_align[1..],
        };
        let symbol = match nodes {
            [flag] if cfg!(feature = "balanced") && next < Next::Length => {
                or_input_empty(coder.bit(flag, input))?.into()
            }
            _ => or_input_empty(coder.symbol(nodes, input))?,
        };
        Ok(self.take_symbol(next, symbol))
    }

    /// Acts on the value of a modelled field, and says what follows it.
    #[inline(always)]
    fn take_symbol(&mut self, field: Next, symbol: u32) -> Next {
        let ([rep0, rep1, rep2, rep3], is_set) = (&mut self.reps, symbol != 0);
        match field {
            Next::IsMatch if is_set => Next::IsRep,
            Next::IsMatch => Next::Literal,
            Next::IsRep => {
                self.is_rep = is_set;
                if is_set { Next::IsRep0 } else { Next::Choice }
            }

            // Each step down the list of reps swaps the next one to the front.
            Next::IsRep0 if is_set => {
                swap(rep0, rep1);
                Next::IsRep1
            }
            Next::IsRep0 => Next::IsRep0Long,
            Next::IsRep1 if is_set => {
                swap(rep0, rep2);
                Next::IsRep2
            }
            Next::IsRep2 if is_set => {
                swap(rep0, rep3);
                Next::Choice
            }
            Next::IsRep0Long if !is_set => {
                self.state = self.state.after_short_rep();
                self.len = 1;
                Next::Copy
            }
            Next::IsRep1 | Next::IsRep2 | Next::IsRep0Long => Next::Choice,

            Next::Choice => {
                self.len = MIN_LEN;
                if is_set { Next::Choice2 } else { Next::Length }
            }
            Next::Choice2 => {
                self.len = if is_set { FIRST_HIGH_LEN } else { FIRST_MID_LEN };
                Next::Length
            }
            Next::Length => {
                self.len += symbol as usize;
                if self.is_rep {
                    self.state = self.state.after_rep();
                    Next::Copy
                } else {
                    Next::Slot
                }
            }

            Next::Slot => self.enter_slot(symbol),
            // `DistSpecial` and `DistAlign`, which are coded lowest bit first.
            _ => {
                self.distance += symbol.reverse_bits() >> (u32::BITS - u32::from(self.bits));
                Next::Match
            }
        }
    }

    #[inline(always)]
    fn literal(
        &mut self,
        literals: &mut [LiteralTable],
        window: &mut [u8],
        input: &mut &[u8],
    ) -> Result<Next, Stop> {
        let Self { coder, history, .. } = self;
        let position = history.position;
        if position >= history.limit || position >= window.len() {
            return Err(Stop::WindowFull);
        }
        let context = self.contexts.literal(position, history.previous(window));
        // A table is missing only after a reset has failed, and then nothing is to be decoded.
        let table = or_input_empty(literals.get_mut(context))?;
        // After a match, a literal is coded against the byte that would have continued the match.
        let match_byte = if self.state.ends_in_literal() {
            None
        } else {
            window.get(history.source(self.reps[0])).copied()
        };
        window[position] = or_input_empty(coder.byte(table, match_byte, input))?;
        history.position = position + 1;
        self.state = self.state.after_literal();
        Ok(Next::IsMatch)
    }

    /// Notes the top bits of the distances in `slot`, and how many bits follow them.
    pub(super) fn enter_slot(&mut self, slot: u32) -> Next {
        if slot < FIRST_NEAR_SLOT {
            self.distance = slot;
            return Next::Match;
        }
        self.bits = (slot / 2 - 1) as u8;
        self.distance = (2 | slot & 1) << self.bits;
        if slot < FIRST_FAR_SLOT { Next::DistSpecial } else { Next::DirectBits }
    }

    #[inline(always)]
    fn direct_bits(&mut self, input: &mut &[u8]) -> Result<Next, Stop> {
        let middle =
            or_input_empty(self.coder.direct_bits(u32::from(self.bits) - ALIGN_BITS, input))?;
        self.distance += middle << ALIGN_BITS;
        self.bits = ALIGN_BITS as u8;
        Ok(if self.coder.is_sound() { Next::DistAlign } else { Next::Unsound })
    }

    #[inline(always)]
    fn take_distance(&mut self, input: &mut &[u8]) -> Result<Next, Stop> {
        if self.distance == MARKER_DISTANCE {
            or_input_empty(self.coder.settle(input))?;
            return self.marker();
        }
        let [rep0, rep1, rep2, _] = self.reps;
        self.reps = [self.distance, rep0, rep1, rep2];
        self.state = self.state.after_match();
        Ok(Next::Copy)
    }

    fn marker(&self) -> Result<Next, Stop> {
        let is_lzip = self.rules.sync_flush_markers;
        let fault = if is_lzip && self.len == SYNC_FLUSH_LEN {
            return Ok(Next::Start);
        } else if is_lzip && self.len != MIN_LEN {
            Fault::Marker
        } else if self.rules.is_sized && self.history.position != self.history.end {
            Fault::TooShort
        } else if !self.coder.can_finish() {
            Fault::RangeCoder
        } else {
            return Ok(Next::Finished);
        };
        Err(fault.stop())
    }

    /// Copies until the length is reached, the source wraps in the ring, or the room ends.
    #[inline(always)]
    fn copy(&mut self, window: &mut [u8]) -> Result<Next, Stop> {
        let History { position, limit, .. } = self.history;
        let source = self.history.source(self.reps[0]);
        if source >= window.len() {
            return Err(Fault::Distance.stop());
        }
        let count = copy_within(window, source, position..limit.min(position + self.len));
        if count == 0 {
            return Err(Stop::WindowFull);
        }
        self.history.position += count;
        self.len -= count;
        Ok(if self.len == 0 { Next::IsMatch } else { Next::Copy })
    }

    #[inline(always)]
    fn copy_verbatim(&mut self, window: &mut [u8], input: &mut &[u8]) -> Result<Next, Stop> {
        let History { position, limit, end, .. } = self.history;
        if position == end {
            return Ok(Next::Finished);
        } else if input.is_empty() {
            return Err(Stop::InputEmpty);
        } else if position >= limit {
            return Err(Stop::WindowFull);
        }
        let count = copy_front(window.get_mut(position..limit).ok_or(Stop::WindowFull)?, input);
        *input = input.get(count..).ok_or(Stop::InputEmpty)?;
        self.history.position += count;
        Ok(Next::Verbatim)
    }
}

/// The range decoder gives `None` when it runs out of input.
#[inline(always)]
fn or_input_empty<T>(decoded: Option<T>) -> Result<T, Stop> {
    decoded.ok_or(Stop::InputEmpty)
}

#[inline(always)]
fn by_pos_state<T>(entries: &mut [T; POS_STATES], pos_state: u8) -> &mut T {
    &mut entries[usize::from(pos_state) % POS_STATES]
}
