//! Instructions per decoded byte of .xz with CRC32, beside XZ Embedded.

use std::process::Command;

use anyhow::{Context, Result, ensure};
use lzmakit_testkit::{Rng, data};

use super::image::{Build, Image, Outcome};
use super::{PROGRAMS, WINDOW, gcc};
use crate::process::Run;

/// An image to decode.
struct Sample {
    name: &'static str,
    plain: Vec<u8>,
    packed: Vec<u8>,
    /// Whether the limits on instructions apply to it.
    has_limit: bool,
}

impl Sample {
    /// Packed by xz, so that the counts do not move with our encoder.
    fn new(name: &'static str, plain: Vec<u8>) -> Result<Self> {
        let options = format!("--lzma2=preset=9e,dict={WINDOW}");
        let packed = Command::new("xz").args(["-T1", "--check=crc32", &options]).filter(&plain)?;
        Ok(Self { name, plain, packed, has_limit: true })
    }

    fn all() -> Result<[Self; 3]> {
        const ERASED_FLASH: u8 = 0xFF;
        let code = gcc::machine_code()?;
        let mut mostly_empty = code.get(..16 << 10).context("too little code")?.to_vec();
        mostly_empty.resize(512 << 10, ERASED_FLASH);
        let noise = data::random(&mut Rng::new(1), 128 << 10);
        Ok([
            Self::new("code", code)?,
            Self::new("empty", mostly_empty)?,
            Self { has_limit: false, ..Self::new("noise", noise)? },
        ])
    }
}

/// The count of instructions that a build must stay under, as a multiple of XZ Embedded's.
fn limit(build: Build) -> f64 {
    match build {
        Build::Default => 1.5,
        Build::Balanced => 1.0,
    }
}

/// Prints a table, and returns what is over its limit.
pub(super) fn check(baseline_flash: u32) -> Result<Vec<String>> {
    check_the_count()?;
    let samples = Sample::all()?;
    println!("\nInstructions per byte, and as a multiple of XZ Embedded's, for");
    for Sample { name, plain, packed, .. } in &samples {
        println!("  {name}: {} bytes, packed to {}", plain.len(), packed.len());
    }
    let names: String = samples.iter().map(|sample| format!("{:>15}", sample.name)).collect();
    println!("decoder      program      flash  state  stack{names}");

    let mut excesses = Vec::new();
    for program in PROGRAMS {
        let image = gcc::xz_embedded(program)?;
        let peer = Costs::of(&image, gcc::baseline()?.flash()?, &samples).context("XZ Embedded")?;
        peer.print("XZ Embedded", program, &peer);
        for build in Build::BOTH {
            let [image] = build.programs([program], "xz")?;
            let ours = Costs::of(&image, baseline_flash, &samples)?;
            ours.print(build.name(), program, &peer);
            for (sample, ratio) in samples.iter().zip(ours.ratios(&peer)) {
                if sample.has_limit && ratio >= limit(build) {
                    let what = format!("{}, {program}, {}", build.name(), sample.name);
                    excesses.push(format!("{what}: {ratio:.2}x XZ Embedded's instructions"));
                }
            }
        }
    }
    Ok(excesses)
}

/// Shows that the emulator's clock counts instructions, with a program whose count is known.
fn check_the_count() -> Result<()> {
    const KNOWN: u64 = 2_000_000;
    let counted = gcc::known_count(KNOWN)?.run(&[])?.instructions;
    ensure!(counted.abs_diff(KNOWN) < 200, "{KNOWN} instructions were counted as {counted}");
    Ok(())
}

#[derive(Default)]
struct Costs {
    flash: u32,
    state: u32,
    stack: u32,
    /// For each sample.
    instructions_per_byte: Vec<f64>,
}

impl Costs {
    fn of(image: &Image, baseline_flash: u32, samples: &[Sample]) -> Result<Self> {
        let mut costs = Self { flash: image.flash()? - baseline_flash, ..Self::default() };
        for Sample { name, plain, packed, .. } in samples {
            let report = image.run(packed)?;
            let is_right = report.outcome == Outcome::Decoded && report.output == *plain;
            ensure!(is_right, "{name} is decoded wrongly ({:?})", report.outcome);
            (costs.state, costs.stack) = (report.state, costs.stack.max(report.stack));
            costs.instructions_per_byte.push(report.instructions as f64 / plain.len() as f64);
        }
        Ok(costs)
    }

    fn ratios(&self, peer: &Self) -> impl Iterator<Item = f64> {
        let pairs = self.instructions_per_byte.iter().zip(&peer.instructions_per_byte);
        pairs.map(|(ours, theirs)| ours / theirs)
    }

    fn print(&self, decoder: &str, program: &str, peer: &Self) {
        let Self { flash, state, stack, instructions_per_byte } = self;
        print!("{decoder:<13}{program:<11}{flash:>7}{state:>7}{stack:>7}");
        for (count, ratio) in instructions_per_byte.iter().zip(self.ratios(peer)) {
            print!("{count:>9.1} {ratio:.2}x");
        }
        println!();
    }
}
