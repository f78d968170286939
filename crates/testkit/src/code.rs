use lzmakit_filters::Architecture;

use crate::{Rng, data};

/// Something like machine code: recurring filler, and a call in about one word of twelve.
pub fn machine_code(rng: &mut Rng, architecture: Architecture, len: usize) -> Vec<u8> {
    let filler = data::random(rng, 4096);
    let mut code = Vec::with_capacity(len + 128);
    while code.len() < len {
        let width = architecture.alignment() as usize;
        let run = rng.within(8..=80).next_multiple_of(width);
        code.extend(&filler[16 * rng.size(240)..][..run]);
        let offset = (64 * rng.size(2000)).wrapping_sub(code.len()) as u32;
        code.extend(call(architecture, offset));
    }
    code.truncate(len);
    code
}

/// A call to `offset` bytes from itself, or near enough.
fn call(architecture: Architecture, offset: u32) -> Vec<u8> {
    let words = offset >> 2;
    match architecture {
        Architecture::X86 => [&[0xE8][..], &offset.to_le_bytes()].concat(),
        Architecture::Arm => (0xEB00_0000 | words & 0xFF_FFFF).to_le_bytes().into(),
        Architecture::ArmThumb => {
            (0xF800_F000 | offset >> 12 & 0x7FF | offset << 15 & 0x7FF_0000).to_le_bytes().into()
        }
        Architecture::Arm64 => (0x9400_0000 | words & 0x3FF_FFFF).to_le_bytes().into(),
        Architecture::RiscV => {
            let upper = offset.wrapping_add(0x800) & !0xFFF;
            [0x97 | upper, 0x80E7 | offset << 20].map(u32::to_le_bytes).concat()
        }
        Architecture::PowerPc => (0x4800_0001 | offset & 0x3FF_FFFC).to_be_bytes().into(),
        Architecture::Sparc => (0x4000_0000 | words).to_be_bytes().into(),
        _ => {
            (0x10 | (5 << 37 | u128::from(offset >> 4 & 0xF_FFFF) << 13) << 87).to_le_bytes().into()
        }
    }
}
