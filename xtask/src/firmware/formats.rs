//! Every format's programs on good and bad data, and the flash and RAM that they take.

use anyhow::{Context, Result, ensure};
use lzmakit::lzip::LzipEncoder;
use lzmakit::lzma::{LzmaEncoder, encode_micro};
use lzmakit::lzma2::Lzma2Encoder;
use lzmakit::raw::{Ending, RawEncoder};
use lzmakit::xz::{Check, Filter, XzEncoder, XzOptions};
use lzmakit::{LzmaOptions, Properties, encode_to_vec};
use lzmakit_filters::Architecture;
use lzmakit_testkit::{Rng, data, machine_code};

use super::image::{Build, Image, Outcome};
use super::{PROGRAMS, WINDOW, gcc};

/// The size that the example expects of MicroLZMA.
const PLAIN_LEN: usize = 200_000;

const STACK_LIMIT: u32 = 512;
/// The probabilities at lc + lp = 3, and 512 bytes more.
const STATE_LIMIT: u32 = 15_980 + 512;

/// A format of the example, which has a program for each way of decoding.
struct Row {
    name: &'static str,
    feature: &'static str,
    pack: Pack,
    has_check: bool,
    /// The most flash for each build's one-call and streaming program, where one is promised.
    flash_limits: [[Option<u32>; 2]; 2],
    /// Whether the limits on state and stack apply. Filters go over them.
    is_lean: bool,
}

type Pack = fn(LzmaOptions, &[u8]) -> lzmakit::Result<Vec<u8>>;

const fn row(name: &'static str, feature: &'static str, pack: Pack) -> Row {
    Row { name, feature, pack, has_check: false, flash_limits: [[None; 2]; 2], is_lean: true }
}

const fn checked(name: &'static str, feature: &'static str, pack: Pack) -> Row {
    Row { has_check: true, ..row(name, feature, pack) }
}

const THUMB: Filter = Filter::Branch { architecture: Architecture::ArmThumb, start_offset: 0 };

const XZ: Row = Row {
    flash_limits: [[None, Some(5632)], [Some(8192); 2]],
    ..checked(".xz, CRC32", "xz", |lzma, plain| xz(lzma, Check::Crc32, &[], plain))
};

const ROWS: [Row; 8] = [
    row("raw LZMA", "raw", |lzma, plain| {
        encode_to_vec(&mut RawEncoder::new(&lzma, Ending::Marker)?, plain)
    }),
    row("MicroLZMA", "micro", |lzma, plain| {
        let mut packed = vec![0; 2 * plain.len()];
        let fitted = encode_micro(&lzma, plain, &mut packed)?;
        Ok(packed[..fitted.written].to_vec())
    }),
    Row {
        flash_limits: [[Some(3072), None], [None; 2]],
        ..row(".lzma", "lzma", |lzma, plain| {
            encode_to_vec(&mut LzmaEncoder::new(&lzma.into())?, plain)
        })
    },
    row("LZMA2", "lzma2", |lzma, plain| encode_to_vec(&mut Lzma2Encoder::new(&lzma)?, plain)),
    checked(".lz", "lzip", |lzma, plain| {
        encode_to_vec(&mut LzipEncoder::new(&lzma.into())?, plain)
    }),
    XZ,
    Row {
        is_lean: false,
        ..checked(".xz, CRC32, Thumb", "xz-thumb", |lzma, plain| {
            xz(lzma, Check::Crc32, &[THUMB], plain)
        })
    },
    Row {
        is_lean: false,
        ..checked(".xz, everything", "xz-all", |lzma, plain| {
            let filters = [Filter::Delta { distance: 2 }, THUMB, Architecture::X86.into()];
            xz(lzma, Check::Sha256, &filters, plain)
        })
    },
];

fn xz(
    lzma: LzmaOptions,
    check: Check,
    filters: &[Filter],
    plain: &[u8],
) -> lzmakit::Result<Vec<u8>> {
    let options = XzOptions::from(lzma).with_check(check).with_block_size(80_000);
    let options = filters.iter().fold(options, |options, &filter| options.with_filter(filter));
    encode_to_vec(&mut XzEncoder::new(&options)?, plain)
}

/// Prints a table, and returns what is over its limit.
pub(super) fn check(baseline_flash: u32) -> Result<Vec<String>> {
    let bench = Bench { plain: plain() };
    let mut excesses = Vec::new();
    println!("build     format              program      flash  state  stack");
    for (index, build) in Build::BOTH.into_iter().enumerate() {
        let print = |row: &Row, program: &str, flash: u32, state: u32, stack: u32| {
            let (build, format) = (build.name(), row.name);
            println!("{build:<10}{format:<20}{program:<11}{flash:>7}{state:>7}{stack:>7}");
        };
        for row in &ROWS {
            let images = build.programs(PROGRAMS, row.feature)?;
            let flash_limits = row.flash_limits[index];
            for ((image, program), flash_limit) in images.iter().zip(PROGRAMS).zip(flash_limits) {
                let what = format!("{}, {}, {program}", build.name(), row.name);
                let flash = image.flash()? - baseline_flash;
                let (state, stack) = bench.exercise(row, image, program).context(what.clone())?;
                print(row, program, flash, state, stack);
                for (kind, bytes, limit) in [
                    ("flash", flash, flash_limit),
                    ("state", state, row.is_lean.then_some(STATE_LIMIT)),
                    ("stack", stack, row.is_lean.then_some(STACK_LIMIT)),
                ] {
                    if let Some(limit) = limit.filter(|&limit| bytes > limit) {
                        excesses.push(format!("{what}: {bytes} bytes of {kind} are over {limit}"));
                    }
                }
            }
        }

        let image = gcc::c_example(build)?;
        let (state, stack) = bench.exercise(&XZ, &image, "from C").context("the C example")?;
        print(&XZ, "from C", image.flash()? - gcc::baseline()?.flash()?, state, stack);
    }
    Ok(excesses)
}

/// Code for the filter, noise for stored chunks, and a mixture for every kind of packet.
fn plain() -> Vec<u8> {
    let rng = &mut Rng::new(5);
    let mut plain = machine_code(rng, Architecture::ArmThumb, 30_000);
    plain.extend(data::mixed(rng, 130_000));
    plain.extend(data::random(rng, PLAIN_LEN - plain.len()));
    plain
}

struct Bench {
    plain: Vec<u8>,
}

impl Bench {
    /// Runs `image` on good and bad data, and returns its state and the most stack that it took.
    fn exercise(&self, row: &Row, image: &Image, program: &str) -> Result<(u32, u32)> {
        ensure!(!image.can_panic_or_format(), "panicking or formatting is linked");
        let (mut state, mut stack) = (0, 0);
        let mut run = |input: &[u8]| {
            let report = image.run(input)?;
            (state, stack) = (report.state, stack.max(report.stack));
            anyhow::Ok((report.outcome, report.output))
        };

        let packed = self.pack(row, WINDOW, 3)?;
        let (outcome, output) = run(&packed)?;
        ensure!(outcome == Outcome::Decoded && output == self.plain, "good data: {outcome:?}");

        let (outcome, output) = run(&packed[..packed.len() - 1])?;
        ensure!(outcome == Outcome::BadData, "truncated data: {outcome:?}");
        ensure!(self.plain.starts_with(&output), "truncated data gave wrong bytes");

        for at in [packed.len() / 100, packed.len() / 3, packed.len() - 30] {
            let mut damaged = packed.clone();
            damaged[at] ^= 0x10;
            // With no check, damage may pass unseen; ending at all is what is asked.
            let (outcome, _) = run(&damaged)?;
            ensure!(!row.has_check || outcome == Outcome::BadData, "damage at {at}: {outcome:?}");
        }

        if matches!(row.feature, "lzma" | "xz-thumb") || program == "from C" {
            let (outcome, _) = run(&self.pack(row, WINDOW, 4)?)?;
            ensure!(outcome == Outcome::TooLittleMemory, "lc=4: {outcome:?}");
            let (outcome, _) = run(&self.pack(row, 2 * WINDOW, 3)?)?;
            let has_window = program != "one_call";
            let expected = if has_window { Outcome::TooLittleMemory } else { Outcome::Decoded };
            ensure!(outcome == expected, "a large dictionary: {outcome:?}");
        }
        Ok((state, stack))
    }

    fn pack(&self, row: &Row, dictionary_size: u32, lc: u32) -> Result<Vec<u8>> {
        let options = LzmaOptions::default().with_dictionary_size(dictionary_size);
        Ok((row.pack)(options.with_properties(Properties::new(lc, 0, 2)?), &self.plain)?)
    }
}
