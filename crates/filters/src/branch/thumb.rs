//! Thumb: `BL`, two halfwords with eleven bits each of an offset in halfwords from its end.

use super::{Direction, scan};

const HALF_OFFSET: u32 = 0x7FF;
const OPCODE: u32 = !(HALF_OFFSET << 16 | HALF_OFFSET);
const BL: u32 = 0xF800_F000;

#[inline(always)]
pub(super) fn convert(direction: Direction, data: &mut [u8], address: u32) -> usize {
    let first_halves = |word| [word & 0xF800_F800_F800_F800 ^ 0xF000_F000_F000_F000];
    let mut position = 0;
    loop {
        position = scan::skip_to_opcode(data, position, first_halves);
        let Some(bytes) = scan::window(data, position) else { return position };
        let word = u32::from_le_bytes(*bytes);
        position += 2;
        if word & OPCODE == BL {
            position += 2;
            let offset = (word & HALF_OFFSET) << 11 | word >> 16 & HALF_OFFSET;
            let target = direction.relocate(offset, address.wrapping_add(position as u32) >> 1);
            *bytes = (BL | target >> 11 & HALF_OFFSET | (target & HALF_OFFSET) << 16).to_le_bytes();
        }
    }
}
