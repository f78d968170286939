//! Random filters, and data that is dense with what they look for.

use lzmakit_filters::{Architecture, Filter};
use lzmakit_testkit::{Rng, data};

pub(crate) fn branch(rng: &mut Rng, architecture: Architecture) -> Filter {
    let near_wrap = (rng.size(5000) as u32).wrapping_neg();
    let offsets = [0, rng.bits() as u32, near_wrap];
    Filter::Branch {
        architecture,
        start_offset: rng.pick(&offsets) & !(architecture.alignment() - 1),
    }
}

pub(crate) fn chain(rng: &mut Rng) -> Vec<Filter> {
    let len = rng.within(1..=3);
    let filter = |_| {
        if rng.one_in(4) {
            return Filter::Delta { distance: rng.size(256) as u32 };
        }
        let architecture = rng.pick(&Architecture::ALL);
        branch(rng, architecture)
    };
    (0..len).map(filter).collect()
}

/// Random bytes in which branches for `filter`, and near misses, crowd and overlap.
pub(crate) fn code(rng: &mut Rng, filter: Filter, len: usize) -> Vec<u8> {
    let mut bytes = data::random(rng, len + 16);
    if let Filter::Branch { architecture, .. } = filter {
        let sparseness = rng.size(30);
        for at in (0..len).step_by(architecture.alignment() as usize) {
            if rng.one_in(sparseness) {
                let window = bytes[at..].first_chunk_mut().unwrap();
                let (mask, value) = opcode(rng, architecture);
                let flaw = u128::from(rng.one_in(8)) << rng.within(0..=mask.ilog2() as usize);
                *window = (u128::from_le_bytes(*window) & !mask | value ^ flaw).to_le_bytes();
            }
        }
    }
    bytes.truncate(len);
    bytes
}

/// A mask and a value for sixteen little-endian bytes.
fn opcode(rng: &mut Rng, architecture: Architecture) -> (u128, u128) {
    let register = rng.within(0..=31) as u128;
    let slot = 5 + 41 * rng.within(0..=2);
    rng.pick(&match architecture {
        Architecture::X86 => vec![(0xFE, 0xE8), (0xFF, 0), (0xFF, 0xFF), (0xFF_0000_00FE, 0xE8)],
        Architecture::Arm => vec![(0xFF00_0000, 0xEB00_0000)],
        Architecture::ArmThumb => vec![(0xF800, 0xF000), (0xF800_F800, 0xF800_F000)],
        Architecture::Arm64 => {
            vec![(0xFC << 24, 0x94 << 24), (0x9FF << 20, 0x900 << 20), (0x9FF << 20, 0x90F << 20)]
        }
        Architecture::RiscV => vec![
            (0xDFF, 0xEF),
            (0x7F, 0x17),
            (0x3FFF, 0x3117),
            (0xF_8003_0000_0FFF, 0x3_0000_0017 | register << 7 | register << 47),
        ],
        Architecture::PowerPc => vec![(0x0300_00FC, 0x0100_0048)],
        Architecture::Sparc => vec![(0xC0FF, 0x0040), (0xC0FF, 0xC07F)],
        Architecture::Ia64 => vec![((0xF << 37 | 0x7 << 9) << slot, (0x5 << 37) << slot)],
        _ => unreachable!("{architecture:?} has no test pattern"),
    })
}

/// `data` after `filters`, each applied to the whole of it.
pub(crate) fn encoded(filters: &[Filter], data: &[u8]) -> Vec<u8> {
    let mut data = data.to_vec();
    filters.iter().for_each(|filter| filter.encode(&mut data).unwrap());
    data
}
