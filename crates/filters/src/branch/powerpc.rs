//! PowerPC: the relative `bl`, a big-endian word with a byte offset in bits 2 to 25.

use super::{Direction, scan};

const OFFSET: u32 = 0x03FF_FFFC;
const BL: u32 = 0x4800_0001;

#[inline(always)]
pub(super) fn convert(direction: Direction, data: &mut [u8], address: u32) -> usize {
    scan::fixed_width(
        data,
        address,
        |word| word & !OFFSET.swap_bytes() == BL.swap_bytes(),
        |word, origin| (BL | direction.relocate(word.swap_bytes(), origin) & OFFSET).swap_bytes(),
    )
}
