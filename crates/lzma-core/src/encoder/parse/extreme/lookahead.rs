//! Whether a distance will be of use again soon.

use lzmakit_arch::Simd;
use lzmakit_matchfinder::Text;

use crate::encoder::emit::Distance;

/// Which of the 32 bytes from `index` on, and before `end`, match at `distance`.
#[inline(always)]
pub(super) fn equal_within(
    simd: impl Simd,
    text: Text<'_>,
    index: usize,
    distance: Distance,
    end: usize,
) -> u32 {
    text.equal_bytes(simd, index, distance.0) & ((1_u64 << (end - index).min(32)) - 1) as u32
}

/// Whether a distance may be used again, given which of the next 32 bytes match at it: two in a row
/// among the first 16, three in a row anywhere, or one of the first four.
#[inline(always)]
pub(super) const fn recurs(equal: u32) -> bool {
    (equal & (equal >> 1) & 0xFFFF) | (equal & (equal >> 1) & (equal >> 2)) | (equal & 0xF) != 0
}
