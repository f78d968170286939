//! The vector operations that the hot loops are written in, and a back end for each instruction
//! set.

#[cfg(all(target_arch = "x86_64", feature = "std"))]
mod avx2;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon;
#[cfg(any(
    all(target_arch = "x86_64", feature = "std"),
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"),
))]
mod paired;
mod portable;
#[cfg(all(target_arch = "x86_64", feature = "std"))]
mod sse4;

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
pub use neon::Neon;
pub use portable::Portable;
#[cfg(all(target_arch = "x86_64", feature = "std"))]
pub use {avx2::Avx2, sse4::Sse4};

/// For each byte of the result of [`Simd::words`], the byte of the input that it is.
#[cfg(any(
    all(target_arch = "x86_64", feature = "std"),
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"),
))]
const WORD_BYTES: [[u8; 16]; 2] = [
    [0, 1, 2, 3, 1, 2, 3, 4, 2, 3, 4, 5, 3, 4, 5, 6],
    [4, 5, 6, 7, 5, 6, 7, 8, 6, 7, 8, 9, 7, 8, 9, 10],
];

/// Vector operations, and the proof that this processor has them. Every back end gives the same
/// results.
pub trait Simd: Copy {
    /// Eight `u32`, in one register or two.
    type Lanes: Copy;

    /// Bit `i` is set where `a[i] == b[i]`.
    fn equal_bytes(self, a: &[u8; 32], b: &[u8; 32]) -> u32;
    /// The count of bytes, from the first on, that are equal in `a` and `b`. Without a movemask
    /// instruction this is cheaper than the mask.
    #[inline(always)]
    fn equal_prefix(self, a: &[u8; 32], b: &[u8; 32]) -> usize {
        self.equal_bytes(a, b).trailing_ones() as usize
    }
    /// The lanes of an array.
    fn load(self, values: &[u32; 8]) -> Self::Lanes;
    /// The little-endian words of four bytes that start at each of the first eight `bytes`.
    fn words(self, bytes: &[u8; 16]) -> Self::Lanes;
    /// The array of some lanes.
    fn unload(self, lanes: Self::Lanes) -> [u32; 8];
    /// `value` in every lane.
    fn splat(self, value: u32) -> Self::Lanes;
    /// `first` and the seven numbers after it, wrapping.
    #[inline(always)]
    fn count_from(self, first: u32) -> Self::Lanes {
        self.add(self.splat(first), self.load(&[0, 1, 2, 3, 4, 5, 6, 7]))
    }
    /// Wrapping sums.
    fn add(self, a: Self::Lanes, b: Self::Lanes) -> Self::Lanes;
    /// Wrapping differences.
    fn sub(self, a: Self::Lanes, b: Self::Lanes) -> Self::Lanes;
    /// Wrapping products.
    fn mul(self, a: Self::Lanes, b: Self::Lanes) -> Self::Lanes;
    /// Each lane without its low `count` bits, of which there are at most 31.
    fn shift_right(self, lanes: Self::Lanes, count: u32) -> Self::Lanes;
    /// Bitwise and.
    fn and(self, a: Self::Lanes, b: Self::Lanes) -> Self::Lanes;
    /// Bitwise or.
    fn or(self, a: Self::Lanes, b: Self::Lanes) -> Self::Lanes;
    /// The smaller of each pair.
    fn min(self, a: Self::Lanes, b: Self::Lanes) -> Self::Lanes;
    /// The larger of each pair.
    fn max(self, a: Self::Lanes, b: Self::Lanes) -> Self::Lanes;
    /// `then` in the lanes where `a` and `b` are equal, and `otherwise` in the others.
    fn where_equal(
        self,
        a: Self::Lanes,
        b: Self::Lanes,
        then: Self::Lanes,
        otherwise: Self::Lanes,
    ) -> Self::Lanes;
    /// Lanes 1 to 7 of `low`, followed by lane 0 of `high`.
    fn shift_down(self, low: Self::Lanes, high: Self::Lanes) -> Self::Lanes;
    /// `lanes` with its first three replaced.
    fn with_first_three(self, lanes: Self::Lanes, first: [u32; 3]) -> Self::Lanes;
    /// Bit `i` is set where lane `i` of `a` and `b` is equal.
    fn equal_lanes(self, a: Self::Lanes, b: Self::Lanes) -> u8;
}
