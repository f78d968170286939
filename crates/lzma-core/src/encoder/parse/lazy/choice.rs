//! The lazy parser's choice among a few copies.

use super::costs::Cost;
use crate::encoder::emit::Distance;

/// A copy and its gain, packed so that the better of two is the larger number. From the top: the
/// gain, the length (9 bits), the delay (2 bits) and the distance. The parts combine by addition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Choice(i64);

const DELAY_SHIFT: u32 = 32;
const LEN_SHIFT: u32 = DELAY_SHIFT + 2;
const GAIN_SHIFT: u32 = LEN_SHIFT + 9;

impl Choice {
    pub(super) const ZERO: Self = Self(0);

    #[inline(always)]
    pub(super) const fn new(gain: Cost, len: usize, delay: usize) -> Self {
        Self(
            (gain as i64) << GAIN_SHIFT | (len as i64) << LEN_SHIFT | (delay as i64) << DELAY_SHIFT,
        )
    }

    #[inline(always)]
    pub(super) const fn from(distance: Distance) -> Self {
        Self(distance.0 as i64)
    }

    /// The count of literals between the step's start and the copy.
    #[inline(always)]
    pub(super) const fn delay(self) -> usize {
        (self.0 >> DELAY_SHIFT) as usize % (1 << (LEN_SHIFT - DELAY_SHIFT))
    }

    #[inline(always)]
    pub(super) const fn len(self) -> usize {
        (self.0 >> LEN_SHIFT) as usize % (1 << (GAIN_SHIFT - LEN_SHIFT))
    }

    #[inline(always)]
    pub(super) const fn distance(self) -> Distance {
        Distance(self.0 as u32)
    }
}

impl core::ops::Add for Choice {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}
