//! What more cores would do: every task of one run is recorded, and replayed for larger machines.

mod block_run;
mod recording;
mod replay;

use std::slice;
use std::time::Duration;

use anyhow::{Result, ensure};
use lzmakit::xz::{XzEncoder, XzOptions};
use lzmakit::{LzmaOptions, Threads};

use self::recording::{Block, Slice};
use self::replay::Machine;
use super::Bench;
use super::contenders::Level;
use super::corpus::Corpus;
use super::race::{Input, new_file};
use super::table::{Table, times};
use crate::digest::Digest;
use crate::process::Run;
use crate::tool::command;
use crate::workspace::{self, Package};

const CORES: [usize; 4] = [2, 4, 16, 64];
/// Each block is recorded once, and replayed as often as an input of this size has it.
const LARGE_INPUT_MB: usize = 10_000;
/// Real runs. Their peak memory does not depend on the cores there are.
const MEASURED_THREADS: [u32; 2] = [2, 16];

pub(super) fn run(bench: &Bench, corpus: &Corpus) -> Result<String> {
    // With the programs' package, so that the libraries have the same features and are built once.
    let build = "build --quiet --release --package lzmakit-benches --bin record-tasks \
                 --features lzmakit-benches/tasks --package";
    workspace::cargo().args(build.split_whitespace()).arg(Package::PROGRAMS).run()?;
    let input = corpus.as_one_file(bench.scratch.path())?;
    let levels = bench.levels_or("6")?.into_iter().map(|level| at_level(bench, &input, level));
    let tables = levels.collect::<Result<Vec<_>>>()?.join("\n");
    Ok(format!("{tables}\n{} All files are joined into one.\n", corpus.caption()))
}

fn at_level(bench: &Bench, input: &Input, level: Level) -> Result<String> {
    let packed = new_file(bench.scratch.path(), ".xz")?;
    let mut recorder = command(&bench.contenders.ours.path("record-tasks"));
    let blocks = recording::parse(
        &recorder.arg(level.to_string()).arg(&input.files[0]).arg(&packed).text()?,
    )?;
    let repeats =
        (bench.scale.of(LARGE_INPUT_MB) as u64 * 1_000_000).div_ceil(input.plain.size) as usize;
    let table = simulated(&blocks, level, input.plain.size, repeats)?;
    let real = measured(bench, input, level, &Digest::of_file(&packed)?)?;
    Ok(format!("{table}\n{}\n{real}\n", shares(&blocks)))
}

fn simulated(blocks: &[Block], level: Level, size: u64, repeats: usize) -> Result<Table> {
    let options = LzmaOptions::new(level.of_the_library());
    let headings = [1, repeats].map(|count| {
        let megabytes = size * count as u64 / 1_000_000;
        [format!("speed-up on {megabytes} MB"), "efficiency".into()]
    });
    let mut figures = vec!["blocks at once", "stated MiB"];
    figures.extend(headings.iter().flatten().map(String::as_str));
    let mut table = Table::new(&[&format!("level {level}, simulated")], &figures);
    let alone: Duration = blocks.iter().map(Block::time).sum();
    for cores in CORES.map(Threads::new) {
        let machine = Machine::new(&options, cores)?;
        let stated = XzEncoder::memory_usage(&XzOptions::new(options.clone()).with_threads(cores))?;
        let mut cells = vec![
            format!("{} cores", cores.get()),
            machine.budget.blocks.get().to_string(),
            stated.div_ceil(1 << 20).to_string(),
        ];
        for count in [1, repeats] {
            let time = machine.replay(blocks.iter().cycle().take(count * blocks.len()));
            let speed_up = count as f64 * alone.div_duration_f64(time);
            cells.extend([times(speed_up), whole_percent(speed_up / cores.get() as f64)]);
        }
        table.row(cells);
    }
    Ok(table)
}

/// A sentence on where one thread's time goes.
fn shares(blocks: &[Block]) -> String {
    let total: Duration = blocks.iter().map(Block::time).sum();
    let share = |time: Duration| format!("{:.1}%", 100.0 * time.div_duration_f64(total));
    let of_blocks = |time: fn(&Block) -> Duration| blocks.iter().map(time).sum::<Duration>();
    let of_slices = |time: fn(&Slice) -> Duration| {
        blocks.iter().flat_map(|block| &block.slices).map(time).sum::<Duration>()
    };
    format!(
        "Of the recorded {:.1} CPU seconds, {} is parsing, which is free of order, and {} is the \
         finder, each rung in order.\nIn order within a block are coding, {}, and copying and the \
         check, {}. Reading and writing, {}, stay on one thread.",
        total.as_secs_f64(),
        share(of_slices(|slice| slice.prepare + slice.parse)),
        share(of_slices(|slice| slice.scans.iter().sum())),
        share(of_slices(|slice| slice.code)),
        share(of_slices(|slice| slice.gather) + of_blocks(|block| block.end)),
        share(of_blocks(|block| block.read + block.write)),
    )
}

/// A sentence on real runs, to hold the simulation against.
fn measured(bench: &Bench, input: &Input, level: Level, recorded: &Digest) -> Result<String> {
    let encoders = MEASURED_THREADS.map(|threads| bench.contenders.lzk(Some(level), threads));
    let scores = bench.race_encoders(&encoders, slice::from_ref(input))?;
    let runs = scores.iter().zip(MEASURED_THREADS).map(|(score, threads)| {
        ensure!(score.outputs[0] == *recorded, "{threads} threads changed the bytes");
        let cost = score.cost();
        Ok(format!(
            "{threads} threads keep {:.2} cores busy for {:.1} s and peak at {:.0} MiB",
            cost.cpu_seconds / cost.seconds,
            cost.seconds,
            cost.peak_mib(),
        ))
    });
    Ok(format!("Measured on this machine: {}.", runs.collect::<Result<Vec<_>>>()?.join("; ")))
}

fn whole_percent(fraction: f64) -> String {
    format!("{:.0}%", (100.0 * fraction).floor())
}
