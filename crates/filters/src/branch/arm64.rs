//! ARM64: `BL`, which counts words, and `ADRP`, which counts 4 KiB pages.

use super::{Direction, scan};

const BL: u32 = 0x9400_0000;
const BL_OFFSET: u32 = 0x03FF_FFFF;

const ADRP: u32 = 0x9000_0000;
const ADRP_OPCODE: u32 = 0x9F00_0000;
/// `ADRP` keeps bits 0 and 1 of its page count here, and bits 2 to 20 in `PAGES_HIGH`.
const PAGES_LOW: u32 = 0x6000_0000;
const PAGES_HIGH: u32 = 0x00FF_FFE0;
/// Only page counts that fit in this many bits are converted, and the result is wrapped to as many.
const NEAR_WIDTH: u32 = 18;
/// The bits of `PAGES_HIGH` that all equal the sign in such a count.
const NEAR_SIGNS: u32 = PAGES_HIGH & (u32::MAX << (NEAR_WIDTH + 2));

#[inline(always)]
pub(super) fn convert(direction: Direction, data: &mut [u8], address: u32) -> usize {
    let is_bl = |word| word & !BL_OFFSET == BL;
    let is_near_adrp = |word| {
        let head = word & (ADRP_OPCODE | NEAR_SIGNS);
        (head == ADRP) | (head == ADRP | NEAR_SIGNS)
    };
    scan::fixed_width(
        data,
        address,
        |word| is_bl(word) | is_near_adrp(word),
        |word, origin| {
            let call = BL | direction.relocate(word, origin >> 2) & BL_OFFSET;
            let pages = (word & PAGES_LOW) >> 29 | (word & PAGES_HIGH) >> 3;
            let pages = scan::sign_extend(direction.relocate(pages, origin >> 12), NEAR_WIDTH);
            let kept = word & !(PAGES_LOW | PAGES_HIGH);
            if is_bl(word) {
                call
            } else {
                kept | pages << 29 & PAGES_LOW | pages << 3 & PAGES_HIGH
            }
        },
    )
}
