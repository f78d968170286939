//! RISC-V: `JAL` that links to x1 or x5, and `AUIPC` paired with an instruction that uses its result.
//!
//! A pair is *packed* into an `AUIPC` to x2, which real code never has, holding the second
//! instruction less its immediate; the absolute address follows, big-endian. Input that happens to
//! look packed is unpacked instead, with no address arithmetic, which keeps the filter reversible.

use super::{Direction, scan};

/// `JAL` with the low bit of its register set, and the bits that then allow only x1 and x5.
const CALL: u32 = 0x0EF;
const CALL_MASK: u32 = 0xDFF;

const AUIPC: u32 = 0x17;
const OPCODE: u32 = 0x7F;
/// The register that marks a packed pair.
const MARKER: u32 = 2;
/// Both are set in every instruction of 32 bits.
const FULL_WIDTH: u32 = 0b11;
/// Below the upper immediate of `JAL` and `AUIPC`.
const LOW_12: u32 = 0xFFF;

/// The fields of a `JAL` offset: the lowest bit in the instruction, that in the offset, the width.
const JAL_FIELDS: [(u32, u32, u32); 4] = [(21, 1, 10), (20, 11, 1), (12, 12, 8), (31, 20, 1)];

#[inline(always)]
pub(super) fn convert(direction: Direction, data: &mut [u8], address: u32) -> usize {
    const LANES: u64 = 0x0001_0001_0001_0001;
    let opcodes = |word| {
        [(CALL_MASK, CALL), (OPCODE, AUIPC)]
            .map(|(mask, value)| word & (LANES * u64::from(mask)) ^ (LANES * u64::from(value)))
    };
    let mut position = 0;
    loop {
        position = scan::skip_to_opcode(data, position, opcodes);
        // The format leaves a `JAL` alone too if a pair would not fit.
        let Some(bytes) = scan::window(data, position) else { return position };
        let both = u64::from_le_bytes(*bytes);
        let mut words = [both as u32, (both >> 32) as u32];
        let origin = address.wrapping_add(position as u32);
        position += if words[0] & CALL_MASK == CALL {
            words[0] = rewrite_call(direction, words[0], origin);
            4
        } else if words[0] & OPCODE == AUIPC {
            rewrite_auipc(direction, &mut words, origin)
        } else {
            2
        };
        *bytes = (u64::from(words[1]) << 32 | u64::from(words[0])).to_le_bytes();
    }
}

/// The filtered form has bits 1 to 20 of the target in its last 20 bits, in big-endian order.
#[inline(always)]
fn rewrite_call(direction: Direction, word: u32, origin: u32) -> u32 {
    let field =
        |value: u32, from: u32, to: u32, width: u32| (value >> from & ((1 << width) - 1)) << to;
    let immediate = match direction {
        Direction::Encode => {
            let gather = |offset, &(at, bit, width)| offset | field(word, at, bit, width);
            let target = direction.relocate(JAL_FIELDS.iter().fold(0, gather), origin);
            field(target, 17, 12, 4) | field(target, 9, 16, 8) | field(target, 1, 24, 8)
        }
        Direction::Decode => {
            let target = field(word, 12, 17, 4) | field(word, 16, 9, 8) | field(word, 24, 1, 8);
            let offset = direction.relocate(target, origin);
            JAL_FIELDS
                .iter()
                .fold(0, |word, &(at, bit, width)| word | field(offset, bit, at, width))
        }
    };
    word & LOW_12 | immediate
}

/// Packs or unpacks `words` where they call for it, and returns how many bytes to move on.
#[inline(always)]
fn rewrite_auipc(direction: Direction, words: &mut [u32; 2], origin: u32) -> usize {
    let [first, second] = *words;
    let register = first >> 7 & 0x1F;
    let source = |instruction: u32| instruction >> 15 & 0x1F;
    let can_pair = |register| register != 0 && register != MARKER;
    let auipc = |register: u32, upper: u32| AUIPC | register << 7 | upper & !LOW_12;

    if can_pair(register) {
        if second & FULL_WIDTH != FULL_WIDTH || source(second) != register {
            // Far enough that no later rewrite can turn these two into a pair.
            return 6;
        }
        let (upper, lower) = (first & !LOW_12, second >> 20);
        let tail = match direction {
            Direction::Encode => {
                let offset = upper.wrapping_add(scan::sign_extend(lower, 12));
                direction.relocate(offset, origin).swap_bytes()
            }
            Direction::Decode => upper | lower,
        };
        *words = [auipc(MARKER, second << 12), tail];
    } else {
        let packed = first >> 12;
        if register != MARKER || packed & FULL_WIDTH != FULL_WIDTH || !can_pair(source(packed)) {
            return 4;
        }
        let (upper, lower) = match direction {
            Direction::Encode => (second, second),
            Direction::Decode => {
                let offset = direction.relocate(second.swap_bytes(), origin);
                // The lower part is signed, so the upper one rounds to nearest.
                (offset.wrapping_add(0x800), offset)
            }
        };
        *words = [auipc(source(packed), upper), packed | lower << 20];
    }
    8
}
