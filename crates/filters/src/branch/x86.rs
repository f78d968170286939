//! x86: `CALL` and `JMP` (E8, E9) with a 32-bit offset from the instruction's end. Only near
//! offsets, whose top byte is 00 or FF, are converted.
//!
//! Any byte may be an opcode, so candidates overlap. One that was passed over has its top byte
//! inside the next one's offset, and the decoder must still pass it over after that is rewritten.

use super::{Direction, scan};

const INSTRUCTION_LEN: usize = 5;
const NEAR_WIDTH: u32 = 25;

/// Which of the last three bytes were opcodes that were passed over. Bit `n` is the one whose top
/// byte is byte `n` of an offset that follows an opcode here.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Skipped(u8);

impl Skipped {
    pub(super) const NONE: Self = Self(0);

    fn advanced(self, bytes: usize) -> Self {
        Self(self.0 >> bytes.min(3))
    }

    fn with_last_byte(self) -> Self {
        Self(self.0 | 0b100)
    }
}

fn is_near(top_byte: u8) -> bool {
    matches!(top_byte, 0x00 | 0xFF)
}

#[inline(always)]
pub(super) fn convert(
    direction: Direction,
    data: &mut [u8],
    address: u32,
    remembered: &mut Skipped,
) -> usize {
    let opcodes = |word| [word & 0xFEFE_FEFE_FEFE_FEFE ^ 0xE8E8_E8E8_E8E8_E8E8];
    let (mut position, mut skipped) = (0, *remembered);
    loop {
        let next = scan::skip_to_opcode::<1, 1>(data, position, opcodes);
        (position, skipped) = (next, skipped.advanced(next - position));
        let Some([opcode, offset @ ..]) = scan::window::<INSTRUCTION_LEN>(data, position) else {
            *remembered = skipped;
            return position;
        };
        if *opcode & 0xFE != 0xE8 {
            (position, skipped) = (position + 1, skipped.advanced(1));
            continue;
        }
        let origin = address.wrapping_add((position + INSTRUCTION_LEN) as u32);
        (position, skipped) = match rewrite(direction, u32::from_le_bytes(*offset), origin, skipped)
        {
            Some(target) => {
                *offset = scan::sign_extend(target, NEAR_WIDTH).to_le_bytes();
                (position + INSTRUCTION_LEN, Skipped::NONE)
            }
            None => (position + 1, skipped.advanced(1).with_last_byte()),
        };
    }
}

/// The new value of `offset`, or `None` if it has to be passed over.
#[inline(always)]
fn rewrite(direction: Direction, offset: u32, origin: u32, skipped: Skipped) -> Option<u32> {
    if !is_near((offset >> 24) as u8) {
        return None;
    }
    let target = direction.relocate(offset, origin);
    let shift = match skipped.0 {
        0 => return Some(target),
        0b001 => 0,
        0b010 => 8,
        0b100 => 16,
        _ => return None,
    };
    let revives_skipped = |value: u32| is_near((value >> shift) as u8);
    if revives_skipped(offset) {
        None
    } else if revives_skipped(target) {
        // This leaves the complement of the offset in the bytes up to the shared one, which is
        // therefore not near either; and the other direction finds its way back by the same step.
        Some(direction.relocate(target ^ ((0x100 << shift) - 1), origin))
    } else {
        Some(target)
    }
}
