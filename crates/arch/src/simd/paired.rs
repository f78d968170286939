//! The 128-bit design, which NEON and SSE4 share: eight lanes are a pair of registers.
//!
//! NEON has no instruction that gathers a bit from each lane. So whatever leaves the vector
//! registers takes both halves at once, and narrows them into one register before it crosses over.

use core::mem::transmute_copy;

use super::{Simd, WORD_BYTES};

/// Instructions on 128-bit registers, and the proof that this processor has them.
///
/// # Safety
/// `Register` has 16 bytes, in the order of memory, and any value of them is valid.
pub unsafe trait Registers: Copy {
    /// Four `u32`, or sixteen bytes.
    type Register: Copy;

    /// `value` in every lane.
    fn splat(self, value: u32) -> Self::Register;
    /// Wrapping sums.
    fn add(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// Wrapping differences.
    fn sub(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// Wrapping products.
    fn mul(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// As [`Simd::shift_right`].
    fn shift_right(self, lanes: Self::Register, count: u32) -> Self::Register;
    /// For each byte of `order`, which is below 16, the one of `bytes` that it numbers.
    fn pick_bytes(self, bytes: Self::Register, order: Self::Register) -> Self::Register;
    /// Bitwise and.
    fn and(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// Bitwise or.
    fn or(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// The smaller of each pair of lanes.
    fn min(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// The larger of each pair of lanes.
    fn max(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// A condition: all ones in the lanes that are equal, and zero in the others.
    fn equal(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// `then` where `condition` holds, and `otherwise` in the other lanes.
    fn select(
        self,
        condition: Self::Register,
        then: Self::Register,
        otherwise: Self::Register,
    ) -> Self::Register;
    /// Lanes 1 to 3 of `low`, followed by lane 0 of `high`.
    fn shift_down(self, low: Self::Register, high: Self::Register) -> Self::Register;
    /// `lanes` with its first three replaced.
    fn with_first_three(self, lanes: Self::Register, first: [u32; 3]) -> Self::Register;
    /// A bit for each of the eight lanes of two conditions.
    fn lane_mask(self, conditions: [Self::Register; 2]) -> u8;
    /// As [`Simd::equal_bytes`].
    fn equal_bytes(self, a: [Self::Register; 2], b: [Self::Register; 2]) -> u32;
    /// As [`Simd::equal_prefix`].
    fn equal_prefix(self, a: [Self::Register; 2], b: [Self::Register; 2]) -> usize;
}

/// The back end that is made of pairs of `R`'s registers.
#[derive(Clone, Copy, Debug)]
pub struct Paired<R>(pub(super) R);

impl<R: Registers> Paired<R> {
    #[inline(always)]
    fn load_bytes(bytes: &[u8; 32]) -> [R::Register; 2] {
        // SAFETY: by the trait's contract, any 32 bytes are two valid registers.
        unsafe { transmute_copy(bytes) }
    }
}

/// Methods that do the same to both halves.
macro_rules! on_both_halves {
    ($($method:ident),*) => {$(
        #[inline(always)]
        fn $method(self, a: Self::Lanes, b: Self::Lanes) -> Self::Lanes {
            [self.0.$method(a[0], b[0]), self.0.$method(a[1], b[1])]
        }
    )*};
}

impl<R: Registers> Simd for Paired<R> {
    type Lanes = [R::Register; 2];

    on_both_halves!(add, sub, mul, and, or, min, max);

    #[inline(always)]
    fn shift_right(self, [low, high]: Self::Lanes, count: u32) -> Self::Lanes {
        [self.0.shift_right(low, count), self.0.shift_right(high, count)]
    }

    #[inline(always)]
    fn words(self, bytes: &[u8; 16]) -> Self::Lanes {
        // SAFETY: by the trait's contract, any 16 bytes are a valid register.
        let (bytes, [low, high]): (_, Self::Lanes) =
            unsafe { (transmute_copy(bytes), transmute_copy(&WORD_BYTES)) };
        [self.0.pick_bytes(bytes, low), self.0.pick_bytes(bytes, high)]
    }

    #[inline(always)]
    fn equal_bytes(self, a: &[u8; 32], b: &[u8; 32]) -> u32 {
        self.0.equal_bytes(Self::load_bytes(a), Self::load_bytes(b))
    }

    #[inline(always)]
    fn equal_prefix(self, a: &[u8; 32], b: &[u8; 32]) -> usize {
        self.0.equal_prefix(Self::load_bytes(a), Self::load_bytes(b))
    }

    #[inline(always)]
    fn load(self, values: &[u32; 8]) -> Self::Lanes {
        // SAFETY: by the trait's contract, any 32 bytes are two valid registers.
        unsafe { transmute_copy(values) }
    }

    #[inline(always)]
    fn unload(self, lanes: Self::Lanes) -> [u32; 8] {
        // SAFETY: by the trait's contract, two registers are 32 bytes.
        unsafe { transmute_copy(&lanes) }
    }

    #[inline(always)]
    fn splat(self, value: u32) -> Self::Lanes {
        [self.0.splat(value); 2]
    }

    #[inline(always)]
    fn where_equal(
        self,
        a: Self::Lanes,
        b: Self::Lanes,
        then: Self::Lanes,
        otherwise: Self::Lanes,
    ) -> Self::Lanes {
        [
            self.0.select(self.0.equal(a[0], b[0]), then[0], otherwise[0]),
            self.0.select(self.0.equal(a[1], b[1]), then[1], otherwise[1]),
        ]
    }

    #[inline(always)]
    fn shift_down(self, low: Self::Lanes, high: Self::Lanes) -> Self::Lanes {
        [self.0.shift_down(low[0], low[1]), self.0.shift_down(low[1], high[0])]
    }

    #[inline(always)]
    fn with_first_three(self, lanes: Self::Lanes, first: [u32; 3]) -> Self::Lanes {
        [self.0.with_first_three(lanes[0], first), lanes[1]]
    }

    #[inline(always)]
    fn equal_lanes(self, a: Self::Lanes, b: Self::Lanes) -> u8 {
        self.0.lane_mask([self.0.equal(a[0], b[0]), self.0.equal(a[1], b[1])])
    }
}
