//! Packets: what the parsers produce and the coder takes.

use alloc::vec::Vec;
use core::hint::select_unpredictable;
use core::ops::Range;

use crate::model::{FIRST_FAR_DISTANCE, FIRST_NEAR_SLOT};

/// How far back a copy reaches; 1 is the previous byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Distance(pub(crate) u32);

impl Distance {
    pub(crate) const ONE: Self = Self(1);
    /// Coded as all ones, which no real distance is.
    pub(crate) const END_MARKER: Self = Self(0);

    /// The number that the stream carries.
    #[inline(always)]
    pub(crate) const fn code(self) -> u32 {
        self.0.wrapping_sub(1)
    }

    /// The count of bits that follow the slot.
    #[inline(always)]
    pub(crate) const fn footer_bits(self) -> u32 {
        (self.code() | 2).ilog2() - 1
    }

    #[inline(always)]
    pub(crate) const fn slot(self) -> u32 {
        2 * self.footer_bits() + (self.code() >> self.footer_bits())
    }

    #[inline(always)]
    pub(crate) const fn is_far(self) -> bool {
        self.code() >= FIRST_FAR_DISTANCE as u32
    }

    /// The count of bits that follow `slot`.
    pub(crate) const fn footer_bits_of(slot: u32) -> u32 {
        if slot < FIRST_NEAR_SLOT { 0 } else { slot / 2 - 1 }
    }
}

/// The last four distances, newest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reps(pub(crate) [Distance; 4]);

impl Reps {
    pub(crate) const INITIAL: Self = Self([Distance::ONE; 4]);

    #[inline(always)]
    pub(crate) const fn last(self) -> Distance {
        self.0[0]
    }

    #[inline(always)]
    pub(crate) fn contains(self, distance: Distance) -> bool {
        self.0.iter().fold(false, |found, &rep| found | (rep == distance))
    }

    /// The reps after `packets`, as far as the last few tell.
    pub(crate) fn left_by(packets: &[Packet]) -> Self {
        let copies =
            packets[packets.len().saturating_sub(256)..].iter().filter(|packet| packet.len() > 1);
        copies.fold(Self::INITIAL, |reps, copy| reps.after(copy.distance()))
    }

    /// The reps after a match, which pushes the oldest out.
    #[inline(always)]
    pub(crate) const fn after_match(self, distance: Distance) -> Self {
        Self([distance, self.0[0], self.0[1], self.0[2]])
    }

    /// The reps after a copy from `distance`: it moves to the front, or pushes the oldest out.
    #[inline(always)]
    pub(crate) fn after(self, distance: Distance) -> Self {
        let [first, second, third, fourth] = self.0;
        let within_one = first == distance;
        let within_two = within_one | (second == distance);
        let within_three = within_two | (third == distance);
        Self([
            distance,
            select_unpredictable(within_one, second, first),
            select_unpredictable(within_two, third, second),
            select_unpredictable(within_three, fourth, third),
        ])
    }
}

/// How a copy's distance is coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u16)]
pub(crate) enum Spelling {
    RepIfPossible,
    /// In full, even if it is a rep. In a table of numbers a common distance can cost less that way,
    /// and it leaves the reps in another order. That saves up to 2%.
    Match,
}

/// One step of a parse. It holds a plain distance, and the coder finds the reps against its own
/// history, which the parser of a slice cannot know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Packet {
    len: u16,
    spelling: Spelling,
    /// Zero for bytes that are not copied.
    distance: u32,
}

impl Packet {
    pub(crate) const LITERAL: Self =
        Self { len: 1, spelling: Spelling::RepIfPossible, distance: 0 };

    /// A copy. One of a single byte is coded as a short rep if its distance is the last one, and
    /// as a literal if not.
    #[inline(always)]
    pub(crate) const fn copy(len: usize, distance: Distance) -> Self {
        Self { len: len as u16, spelling: Spelling::RepIfPossible, distance: distance.0 }
    }

    #[inline(always)]
    pub(crate) const fn with_spelling(self, spelling: Spelling) -> Self {
        Self { spelling, ..self }
    }

    /// Whether this copy is coded as one of `reps`.
    #[inline(always)]
    pub(crate) fn is_rep(self, reps: Reps) -> bool {
        reps.contains(self.distance()) & (self.spelling == Spelling::RepIfPossible)
    }

    #[inline(always)]
    pub(crate) const fn len(self) -> usize {
        self.len as usize
    }

    /// Meaningful for a copy only; a literal's equals no rep.
    #[inline(always)]
    pub(crate) const fn distance(self) -> Distance {
        Distance(self.distance)
    }
}

/// One slice as packets.
#[derive(Debug, Default)]
pub(crate) struct Parsed {
    pub(crate) range: Range<usize>,
    /// The packets of all but the incompressible parts, in order.
    pub(crate) packets: Vec<Packet>,
    /// The stretches that would not shrink, in order.
    pub(crate) incompressible: Vec<Range<usize>>,
}
