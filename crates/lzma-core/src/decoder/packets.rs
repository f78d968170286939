//! The careful packet decoder: the whole format, able to stop at any byte of input or output.

use core::mem::swap;

use lzmakit_rangecoder::{Probability, RangeDecoder};

use super::history::History;
use super::{EndMarker, IS_TINY};
use crate::Properties;
use crate::model::{
    ALIGN_BITS, DIST_SLOTS, DIST_STATES, FIRST_FAR_SLOT, FIRST_HIGH_LEN, FIRST_MID_LEN,
    FIRST_NEAR_SLOT, LiteralTable, MIN_LEN, Model, reset_probabilities,
};
use crate::state::State;

/// The coded distance of a match that is no match but a marker.
const MARKER_DISTANCE: u32 = u32::MAX;
/// The length of lzip's marker that restarts the range coder.
const SYNC_FLUSH_LEN: usize = MIN_LEN + 1;

/// What the decoder does next. Most are a field of a packet, named for its probabilities.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    AlignBits,
    /// Acts on a match whose distance is complete.
    Match,
    PutLiteral,
    Copy,
    Finished,
    /// The range coder has failed, and is not to read on.
    Unsound,
}

/// Why the decoder returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    InputEmpty,
    /// A decoded byte is waiting, and the history is at its limit.
    WindowFull,
    Finished,
    Corrupt(Fault),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    RangeCoder,
    Distance,
    TooLong,
    TooShort,
    Marker,
}

impl Fault {
    pub(super) const fn detail(self) -> &'static str {
        match self {
            Self::RangeCoder => "the range coder is in a state that no encoder writes",
            Self::Distance => "a match reaches back further than the dictionary",
            Self::TooLong => "the data goes on past its declared size",
            Self::TooShort => "an end marker comes before the declared size",
            Self::Marker => "a marker is of an unknown kind",
        }
    }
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
    pub(super) next: Next,
    pub(super) state: State,
    /// Whether the copy being decoded reuses a distance.
    pub(super) is_rep: bool,
    /// The size of the field that comes next, where it varies.
    pub(super) bits: u8,
    pub(super) properties: Properties,
    pub(super) rules: Rules,
    pub(super) coder: RangeDecoder,
    pub(super) history: History,
    /// The last four coded distances, newest first.
    pub(super) reps: [u32; 4],
    /// The part of a copy's length that is known, and then the part that is still to write.
    pub(super) len: usize,
    /// The part of a match's distance that is known, or the literal to write.
    pub(super) value: u32,
    pub(super) model: Model,
}

impl PacketDecoder {
    /// All bits zero, and of no use before [`reset`](Self::reset).
    pub(super) const UNSET: Self = Self {
        next: Next::Start,
        state: State::INITIAL,
        is_rep: false,
        bits: 0,
        properties: Properties::ZERO,
        rules: Rules {
            is_sized: false,
            end_marker: EndMarker::Optional,
            sync_flush_markers: false,
        },
        coder: RangeDecoder::new(),
        history: History::EMPTY,
        reps: [0; 4],
        len: 0,
        value: 0,
        model: Model::filled(Probability::UNSET),
    };

    /// Forgets what was learned from earlier packets.
    pub(super) fn reset(&mut self, properties: Properties, literals: &mut [LiteralTable]) {
        self.properties = properties;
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
        loop {
            #[cfg(feature = "fast")]
            if self.next == Next::IsMatch {
                super::fast::run(self, literals, window, input);
            }
            match self.advance(literals, window, input) {
                Some(Ok(next)) => self.next = next,
                Some(Err(stop)) => return stop,
                None => return Stop::InputEmpty,
            }
        }
    }

    /// Does the next thing and says what follows it; `None` if the input runs out first.
    #[inline(always)]
    fn advance(
        &mut self,
        literals: &mut [LiteralTable],
        window: &mut [u8],
        input: &mut &[u8],
    ) -> Option<Result<Next, Stop>> {
        if !matches!(self.next, Next::Start | Next::Verbatim | Next::Finished | Next::Unsound) {
            // So that an ending or a fault is always met with the same count of bytes read.
            self.coder.settle(input)?;
        }
        let Self { coder, model, history, reps: [rep0, rep1, rep2, rep3], .. } = self;
        let (state, pos_state) = (self.state.index(), self.properties.pos_state(history.position));
        let lengths = if self.is_rep { &mut model.rep_length } else { &mut model.match_length };
        let bits = u32::from(self.bits);
        let is_at_end = history.position == history.end;

        let flag = match self.next {
            Next::IsMatch => match self.rules.end_marker {
                // A marker starts with a one, which a finished range coder cannot give.
                EndMarker::Optional | EndMarker::Forbidden if is_at_end && coder.can_finish() => {
                    return Some(Ok(Next::Finished));
                }
                EndMarker::Forbidden if is_at_end => return corrupt(Fault::TooLong),
                _ => Some(&mut model.is_match[state][pos_state]),
            },
            Next::IsRep => Some(&mut model.is_rep[state]),
            Next::IsRep0 => Some(&mut model.is_rep0[state]),
            Next::IsRep0Long => Some(&mut model.is_rep0_long[state][pos_state]),
            Next::IsRep1 => Some(&mut model.is_rep1[state]),
            Next::IsRep2 => Some(&mut model.is_rep2[state]),
            Next::Choice => Some(&mut lengths.choice),
            Next::Choice2 => Some(&mut lengths.choice2),
            _ => None,
        };
        let is_set = match flag {
            Some(probability) => coder.bit(probability, input)?,
            None => false,
        };

        Some(Ok(match self.next {
            Next::Start if coder.start(input)? => Next::IsMatch,
            Next::Start => Next::Unsound,
            Next::Verbatim if is_at_end => Next::Finished,
            Next::Verbatim => return self.copy_verbatim(window, input),

            Next::IsMatch if is_set => Next::IsRep,
            Next::IsMatch => Next::Literal,
            Next::Literal => {
                self.value = self.literal(literals, window, input)?;
                self.state = self.state.after_literal();
                Next::PutLiteral
            }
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
                let (tree, bits) = match self.len {
                    MIN_LEN => (&mut lengths.low[pos_state][..], 3),
                    FIRST_MID_LEN => (&mut lengths.mid[pos_state][..], 3),
                    _ => (&mut lengths.high[..], 8),
                };
                self.len += coder.tree(tree, bits, input)? as usize;
                if self.is_rep {
                    self.state = self.state.after_rep();
                    Next::Copy
                } else {
                    Next::Slot
                }
            }

            Next::Slot => {
                let tree =
                    &mut model.dist_slot[self.len.wrapping_sub(MIN_LEN).min(DIST_STATES - 1)];
                let slot = coder.tree(tree, DIST_SLOTS.ilog2(), input)?;
                self.enter_slot(slot)
            }
            Next::DistSpecial => {
                let tree =
                    model.dist_special.get_mut(self.value as usize - 1..).unwrap_or_default();
                self.value += coder.reverse_tree(tree, bits, input)?;
                Next::Match
            }
            Next::DirectBits => {
                self.value += coder.direct_bits(bits - ALIGN_BITS, input)? << ALIGN_BITS;
                if coder.is_sound() { Next::AlignBits } else { Next::Unsound }
            }
            Next::AlignBits => {
                self.value += coder.reverse_tree(&mut model.dist_align, ALIGN_BITS, input)?;
                Next::Match
            }
            Next::Match if self.value == MARKER_DISTANCE => return Some(self.marker()),
            Next::Match => {
                self.reps = [self.value, *rep0, *rep1, *rep2];
                self.state = self.state.after_match();
                Next::Copy
            }

            Next::PutLiteral => {
                return Some(self.put(window, self.value as u8).map(|()| Next::IsMatch));
            }
            Next::Copy => return Some(self.copy(window)),
            Next::Finished => return Some(Err(Stop::Finished)),
            Next::Unsound => return corrupt(Fault::RangeCoder),
        }))
    }

    fn literal(
        &mut self,
        literals: &mut [LiteralTable],
        window: &[u8],
        input: &mut &[u8],
    ) -> Option<u32> {
        let previous = self.history.byte_at(window, 0).unwrap_or(0);
        let context = self.properties.literal_context(self.history.position, previous);
        // After a match, the literal is coded against the byte that would have continued it.
        let match_byte = self.history.byte_at(window, self.reps[0]);
        let match_byte = match_byte.filter(|_| !self.state.ends_in_literal());
        self.coder.byte(literals.get_mut(context)?, match_byte, input).map(u32::from)
    }

    /// Notes the top bits of the distances in `slot`, and how many bits follow them.
    pub(super) fn enter_slot(&mut self, slot: u32) -> Next {
        if slot < FIRST_NEAR_SLOT {
            self.value = slot;
            return Next::Match;
        }
        self.bits = (slot / 2 - 1) as u8;
        self.value = (2 | slot & 1) << self.bits;
        if slot < FIRST_FAR_SLOT { Next::DistSpecial } else { Next::DirectBits }
    }

    fn marker(&self) -> Result<Next, Stop> {
        let is_lzip = self.rules.sync_flush_markers;
        Err(Stop::Corrupt(if is_lzip && self.len == SYNC_FLUSH_LEN {
            return Ok(Next::Start);
        } else if is_lzip && self.len != MIN_LEN {
            Fault::Marker
        } else if self.rules.is_sized && self.history.position != self.history.end {
            Fault::TooShort
        } else if !self.coder.can_finish() {
            Fault::RangeCoder
        } else {
            return Ok(Next::Finished);
        }))
    }

    fn copy(&mut self, window: &mut [u8]) -> Result<Next, Stop> {
        while self.len > 0 {
            let byte = self.history.byte_at(window, self.reps[0]);
            self.put(window, byte.ok_or(Stop::Corrupt(Fault::Distance))?)?;
            self.len -= 1;
        }
        Ok(Next::IsMatch)
    }

    fn put(&mut self, window: &mut [u8], byte: u8) -> Result<(), Stop> {
        let History { position, limit, end, .. } = self.history;
        if position == end {
            return Err(Stop::Corrupt(Fault::TooLong));
        }
        *window.get_mut(position).filter(|_| position < limit).ok_or(Stop::WindowFull)? = byte;
        self.history.position += 1;
        Ok(())
    }

    fn copy_verbatim(
        &mut self,
        window: &mut [u8],
        input: &mut &[u8],
    ) -> Option<Result<Next, Stop>> {
        let (&byte, rest) = input.split_first()?;
        if let Err(stop) = self.put(window, byte) {
            return Some(Err(stop));
        }
        *input = rest;
        if !IS_TINY {
            let History { position, limit, end, .. } = self.history;
            let limit = limit.min(end).min(window.len());
            let room = window.get_mut(position..limit).unwrap_or_default();
            let (bytes, rest) = rest.split_at(room.len().min(rest.len()));
            room[..bytes.len()].copy_from_slice(bytes);
            self.history.position += bytes.len();
            *input = rest;
        }
        Some(Ok(Next::Verbatim))
    }
}

fn corrupt(fault: Fault) -> Option<Result<Next, Stop>> {
    Some(Err(Stop::Corrupt(fault)))
}
