//! The inputs on which LZMA coders tend to have their slow cases.

use std::{fs, slice};

use anyhow::Result;
use lzmakit_filters::Architecture;
use lzmakit_testkit::{Rng, data, machine_code};

use super::Bench;
use super::race::Input;
use super::table::{COST_HEADINGS, Table, cost_cells, growth, percent, thousands, times};
use crate::digest::Digest;
use crate::process::Run;

const MIB: usize = 1 << 20;
const SMALL_INPUTS: usize = 10_000;
const SMALL_INPUT_LEN: usize = 4 << 10;

/// Stretches of 64 KiB, each repeating from 2 to 12 bytes.
fn short_periods(rng: &mut Rng, len: usize) -> Vec<u8> {
    let stretch = |_| {
        let period = rng.within(2..=12);
        data::periodic(rng, period, 64 << 10)
    };
    (0..len.div_ceil(64 << 10)).flat_map(stretch).take(len).collect()
}

/// Copies of one text, each with a few bytes changed.
fn long_repeats(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut copy = data::text(rng, 200_000);
    let edited = |_| {
        for _ in 0..20 {
            let at = rng.within(0..=copy.len() - 1);
            copy[at] = rng.bits() as u8;
        }
        copy.clone()
    };
    (0..len.div_ceil(200_000)).flat_map(edited).take(len).collect()
}

/// Bytes that are skewed enough to be compressed, but hardly ever repeat.
fn literals(rng: &mut Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| rng.bits()).map(|bits| (bits & (bits >> 8 | bits >> 16)) as u8).collect()
}

fn small_inputs(bench: &Bench, rng: &mut Rng) -> Result<Input> {
    let count = bench.scale.of(SMALL_INPUTS);
    let text = data::text(rng, count * SMALL_INPUT_LEN);
    let mut files = Vec::new();
    for (number, piece) in text.chunks(SMALL_INPUT_LEN).enumerate() {
        files.push(bench.scratch.path().join(number.to_string()));
        fs::write(&files[number], piece)?;
    }
    let name = format!("{} inputs of 4 KiB", thousands(count as u64));
    Ok(Input { name, files, plain: Digest::of(&text) })
}

pub(super) fn encode(bench: &Bench) -> Result<String> {
    let (contenders, rng) = (&bench.contenders, &mut Rng::new(11));
    let mebibytes = |count| bench.scale.of(count * MIB);
    let create = |name, data: Vec<u8>| Input::create(bench.scratch.path(), name, &data);
    let text = data::text(rng, mebibytes(12));
    let inputs = [
        create("zeros", vec![0; mebibytes(32)])?,
        create("short periods", short_periods(rng, mebibytes(16)))?,
        create("long repeats", long_repeats(rng, mebibytes(8)))?,
        create("random data", data::random(rng, mebibytes(8)))?,
        create("compressed data", contenders.ours.lzk().arg("-0").filter(&text)?)?,
        small_inputs(bench, rng)?,
    ];

    let figures = [&["level", "speed", "size"][..], &COST_HEADINGS].concat();
    let mut table = Table::new(&["lzk compressing"], &figures);
    for input in &inputs {
        for level in bench.levels_or("1,6")? {
            let encoders = [contenders.liblzma(Some(level)), contenders.lzk(Some(level), 1)];
            let scores = bench.race_encoders(&encoders, slice::from_ref(input))?;
            let cells = [
                input.name.clone(),
                level.to_string(),
                times(scores[1].speed_against(&scores[0])),
                percent(growth(scores[1].size(), scores[0].size())),
            ];
            table.row(cells.into_iter().chain(cost_cells(input.plain.size, scores[1].cost())));
        }
    }
    Ok(format!(
        "{table}\nSeeded data, one thread. Speed and size are against liblzma at the same level.\n"
    ))
}

pub(super) fn decode(bench: &Bench) -> Result<String> {
    let (contenders, scratch, rng) = (&bench.contenders, bench.scratch.path(), &mut Rng::new(12));
    let mebibytes = |count| bench.scale.of(count * MIB);
    let mut table = Table::new(&["lzk decompressing"], &[&["speed"][..], &COST_HEADINGS].concat());
    let mut race = |plain: &Input, name: &str, options: &str| -> Result<()> {
        let packed =
            plain.packed_by(&contenders.lzk(None, 2).with("-z -1").with(options), scratch)?;
        let scores =
            bench.race_decoders(&[contenders.liblzma(None), contenders.lzk(None, 1)], &[packed])?;
        let cells = [name.into(), times(scores[1].speed_against(&scores[0]))];
        table.row(cells.into_iter().chain(cost_cells(plain.plain.size, scores[1].cost())));
        Ok(())
    };
    let create = |data: Vec<u8>| Input::create(scratch, "seeded data", &data);

    race(&create(literals(rng, mebibytes(4)))?, "literals", "")?;
    race(&create(vec![0; mebibytes(128)])?, "long runs", "")?;
    race(&create(short_periods(rng, mebibytes(64)))?, "short periods", "")?;
    let random = create(data::random(rng, mebibytes(32)))?;
    race(&random, "stored chunks, no check", "--check=none")?;
    for (name, check) in [("CRC32", "crc32"), ("CRC64", "crc64"), ("SHA-256", "sha256")] {
        race(&random, &format!("stored chunks, {name}"), &format!("--check={check}"))?;
    }
    for architecture in Architecture::ALL {
        let (code, name) = (machine_code(rng, architecture, mebibytes(16)), architecture.name());
        race(&create(code)?, &format!("{name} filter"), &format!("--{name} --lzma2=preset=1"))?;
    }
    let records = create(data::records(rng, mebibytes(8)))?;
    for distance in [1, 4, 24] {
        let options = format!("--delta=dist={distance} --lzma2=preset=1");
        race(&records, &format!("delta filter, distance {distance}"), &options)?;
    }
    let small = small_inputs(bench, rng)?;
    race(&small, &format!("{} streams of 4 KiB", thousands(small.files.len() as u64)), "")?;
    Ok(format!("{table}\nSeeded data from `lzk -1`, one thread. Speed is against liblzma.\n"))
}
