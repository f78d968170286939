//! ARM: the unconditional `BL`, whose low 24 bits count words from two instructions on.

use super::{Direction, scan};

const OFFSET: u32 = 0x00FF_FFFF;
const BL: u32 = 0xEB00_0000;

#[inline(always)]
pub(super) fn convert(direction: Direction, data: &mut [u8], address: u32) -> usize {
    scan::fixed_width(
        data,
        address.wrapping_add(8),
        |word| word & !OFFSET == BL,
        |word, origin| BL | direction.relocate(word, origin >> 2) & OFFSET,
    )
}
