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

/// What 7-Zip calls the branch filter for `architecture`.
pub(crate) fn seven_zip_name(architecture: Architecture) -> &'static str {
    match architecture {
        Architecture::X86 => "BCJ",
        Architecture::ArmThumb => "ARMT",
        Architecture::PowerPc => "PPC",
        _ => architecture.name(),
    }
}
