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
    let (mut position, mut skipped) = (0, *remembered);
    if cfg!(feature = "fast") {
        let (mut opcodes, mut start) = (scan::Places::new(), 0);
        while data.len() - start >= scan::Places::STRETCH + INSTRUCTION_LEN {
            let misses = |word| word & 0xFEFE_FEFE_FEFE_FEFE ^ 0xE8E8_E8E8_E8E8_E8E8;
            for &place in opcodes.find(&data[start..], misses) {
                let next = start + usize::from(place);
                // What lies in an offset that was just converted is no opcode.
                if next >= position
                    && let Some(instruction) = scan::window(data, next)
                {
                    let skipped_here = skipped.advanced(next - position);
                    (position, skipped) = step(direction, instruction, address, next, skipped_here);
                }
            }
            start += scan::Places::STRETCH;
        }
        (position, skipped) =
            (position.max(start), skipped.advanced(start.saturating_sub(position)));
    }
    while let Some(instruction) = scan::window(data, position) {
        (position, skipped) = if instruction[0] & 0xFE == 0xE8 {
            step(direction, instruction, address, position, skipped)
        } else {
            (position + 1, skipped.advanced(1))
        };
    }
    *remembered = skipped;
    position
}

/// Converts or passes over the call or jump at `position`, and says where to go on.
#[inline(always)]
fn step(
    direction: Direction,
    [_, offset @ ..]: &mut [u8; INSTRUCTION_LEN],
    address: u32,
    position: usize,
    skipped: Skipped,
) -> (usize, Skipped) {
    let origin = address.wrapping_add((position + INSTRUCTION_LEN) as u32);
    match rewrite(direction, u32::from_le_bytes(*offset), origin, skipped) {
        Some(target) => {
            *offset = scan::sign_extend(target, NEAR_WIDTH).to_le_bytes();
            (position + INSTRUCTION_LEN, Skipped::NONE)
        }
        None => (position + 1, skipped.advanced(1).with_last_byte()),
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
