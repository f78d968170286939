//! SPARC: `call`, a big-endian word whose low 30 bits count words. Only offsets that fit in 23
//! bits are converted, and the result is wrapped to as many.

use super::{Direction, scan};

const CALL: u32 = 0x4000_0000;
const OFFSET: u32 = 0x3FFF_FFFF;
const NEAR_WIDTH: u32 = 23;
/// The opcode and the copies of the sign.
const HEAD: u32 = u32::MAX << (NEAR_WIDTH - 1);

#[inline(always)]
pub(super) fn convert(direction: Direction, data: &mut [u8], address: u32) -> usize {
    scan::fixed_width(
        data,
        address,
        |word| {
            let head = word & HEAD.swap_bytes();
            (head == CALL.swap_bytes()) | (head == (CALL | OFFSET & HEAD).swap_bytes())
        },
        |word, origin| {
            let target = direction.relocate(word.swap_bytes(), origin >> 2);
            (CALL | scan::sign_extend(target, NEAR_WIDTH) & OFFSET).swap_bytes()
        },
    )
}
