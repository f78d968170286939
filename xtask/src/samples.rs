//! Seeded inputs, the same on every machine.

use lzmakit_filters::Architecture;
use lzmakit_testkit::{Rng, data};

/// Inputs that between them reach every kind of packet and chunk.
pub(crate) fn assortment() -> Vec<(&'static str, Vec<u8>)> {
    let rng = &mut Rng::new(7);
    vec![
        ("nothing", Vec::new()),
        ("one byte", vec![b'x']),
        ("text", data::text(rng, 60_000)),
        ("random bytes", data::random(rng, 70_000)),
        ("over two chunks of zeros", vec![0; 5 << 20]),
        ("a mixture", data::mixed(rng, 700_000)),
    ]
}

/// Something like machine code: recurring filler, and a call in about one word of twelve.
pub(crate) fn code(rng: &mut Rng, architecture: Architecture, len: usize) -> Vec<u8> {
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

/// What 7-Zip calls the branch filter for `architecture`.
pub(crate) fn seven_zip_name(architecture: Architecture) -> &'static str {
    match architecture {
        Architecture::X86 => "BCJ",
        Architecture::ArmThumb => "ARMT",
        Architecture::PowerPc => "PPC",
        _ => architecture.name(),
    }
}
