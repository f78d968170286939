use core::hint::select_unpredictable;

/// An adaptive estimate, in 2048ths, that the next bit is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Probability(pub(crate) u16);

impl Probability {
    /// The precision of an estimate.
    pub const BITS: u32 = 11;
    /// Zero and one are equally likely. Every estimate starts here.
    pub const EVEN: Self = Self(1 << (Self::BITS - 1));
    /// No estimate: a placeholder whose bits are zero, so that a `static` model takes no flash.
    #[doc(hidden)]
    pub const UNSET: Self = Self(0);

    /// Each bit moves the estimate a 32nd of the way towards itself.
    const ADAPTATION_SHIFT: u32 = 5;

    /// The estimate in 2048ths, from 31 to 2017.
    #[inline(always)]
    pub const fn of_zero(self) -> u32 {
        self.0 as u32
    }

    /// As `after(false)`, for a caller that has branched on the bit.
    #[inline(always)]
    pub(crate) const fn after_zero(self) -> Self {
        let gap = (1_u32 << Self::BITS).wrapping_sub(self.of_zero());
        Self(self.0.wrapping_add((gap >> Self::ADAPTATION_SHIFT) as u16))
    }

    /// As `after(true)`, for a caller that has branched on the bit.
    #[inline(always)]
    pub(crate) const fn after_one(self) -> Self {
        Self(self.0 - (self.0 >> Self::ADAPTATION_SHIFT))
    }

    /// The estimate after seeing `bit`.
    #[inline(always)]
    #[must_use]
    pub fn after(self, bit: bool) -> Self {
        // Aiming at 31 in place of 0 makes the one rounding shift right for both directions.
        let target = select_unpredictable(bit, (1 << Self::ADAPTATION_SHIFT) - 1, 1 << Self::BITS);
        let current = i32::from(self.0);
        Self((current + ((target - current) >> Self::ADAPTATION_SHIFT)) as u16)
    }
}
