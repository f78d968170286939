//! Itanium: a bundle of 128 bits holds a 5-bit template and three 41-bit slots. The template says
//! which slots are branches; of those, the relative `br.call` counts bundles.

use super::Direction;

const TEMPLATE_WIDTH: u32 = 5;
const SLOT_WIDTH: u32 = 41;

/// For each slot, the set of templates that make it a branch: BBB; then MBB too; then MIB, MMB
/// and MFB too. Each template has two numbers, with and without a stop.
const BRANCH_TEMPLATES: [u32; 3] = [0x00C0_0000, 0x00CC_0000, 0x33CF_0000];

const OPCODE: u64 = 0xF << 37 | 0x7 << 9;
const CALL: u64 = 0x5 << 37;
/// The low twenty bits of the offset, and its sign.
const OFFSET_LOW: u64 = 0xF_FFFF << 13;
const OFFSET_SIGN: u64 = 1 << 36;

#[inline(always)]
pub(super) fn convert(direction: Direction, data: &mut [u8], address: u32) -> usize {
    let bundles = data.as_chunks_mut::<16>().0;
    for (index, bytes) in bundles.iter_mut().enumerate() {
        let template = 1 << (bytes[0] % (1 << TEMPLATE_WIDTH));
        // Every template with a branch has one in its last slot, so that slot rules the others out.
        if BRANCH_TEMPLATES[2] & template == 0 {
            continue;
        }
        let origin = (address >> 4).wrapping_add(index as u32);
        let mut bundle = u128::from_le_bytes(*bytes);
        for (number, templates) in BRANCH_TEMPLATES.iter().enumerate() {
            let shift = TEMPLATE_WIDTH + SLOT_WIDTH * number as u32;
            let slot = (bundle >> shift) as u64;
            if (templates & template != 0) & (slot & OPCODE == CALL) {
                let offset = (slot & OFFSET_LOW) >> 13 | (slot & OFFSET_SIGN) >> 16;
                let target = u64::from(direction.relocate(offset as u32, origin));
                let fields = target << 13 & OFFSET_LOW | target << 16 & OFFSET_SIGN;
                bundle ^= u128::from(slot & (OFFSET_LOW | OFFSET_SIGN) ^ fields) << shift;
                *bytes = bundle.to_le_bytes();
            }
        }
    }
    bundles.len() * 16
}
