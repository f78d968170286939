//! The back ends against one another: timed on this processor, and counted on an emulated ARM64.

use std::fs;

use anyhow::{Result, ensure};
use lzmakit_arch::BackEnd;

use super::Bench;
use super::contenders::{Level, action};
use super::corpus::Corpus;
use super::race::{Input, Score};
use super::table::{Table, growth, megabytes_per_second, percent, thousands, times};
use crate::cross::{Counted, InstructionCounter};
use crate::process::Run;

/// Emulation is slow, so only the start of each file is counted.
const COUNTED_LEN: usize = 500_000;

pub(super) fn timed(bench: &Bench, corpus: &Corpus) -> Result<String> {
    let on_each = |level| {
        let lzk = |back_end| bench.contenders.lzk(level, 1).on(back_end);
        BackEnd::available().map(lzk).collect::<Vec<_>>()
    };
    let mut table = Table::new(&["work", "back end"], &["time", "worst file", "MB/s"]);
    let mut add_rows = |work: String, scores: &[Score]| {
        for score in scores {
            let by_file = score.costs.iter().zip(&scores[0].costs);
            let worst = by_file.map(|(ours, best)| ours.seconds / best.seconds).fold(0.0, f64::max);
            let speed = format!("{:.1}", megabytes_per_second(corpus.size(), score.cost()));
            let time = times(scores[0].speed_against(score));
            table.row([work.clone(), score.name.clone(), time, times(worst), speed]);
        }
    };
    for level in bench.levels_or("1,6")? {
        let scores = bench.race_encoders(&on_each(Some(level)), &corpus.files)?;
        let are_same = scores.iter().all(|score| score.outputs == scores[0].outputs);
        ensure!(are_same, "a back end changed the bytes at level {level}");
        add_rows(work(Some(level)), &scores);
    }
    add_rows(work(None), &bench.race_decoders(&on_each(None), &corpus.packed(bench)?)?);
    let notes = "One thread. Time is against the first back end, which this processor gets.";
    Ok(format!("{table}\n{}\n{notes}\n", corpus.caption()))
}

pub(super) fn counted_on_arm64(bench: &Bench, corpus: &Corpus) -> Result<String> {
    let (counter, scratch) = (InstructionCounter::build()?.with_peer()?, bench.scratch.path());
    let start_of = |file: &Input| {
        let mut data = fs::read(&file.files[0])?;
        data.truncate(COUNTED_LEN);
        Input::create(scratch, &file.name, &data)
    };
    let samples = corpus.files.iter().map(start_of).collect::<Result<Vec<_>>>()?;
    let size: u64 = samples.iter().map(|sample| sample.plain.size).sum();

    let figures = [
        "NEON",
        "portable",
        "liblzma 5.8",
        "against portable",
        "worst file",
        "against liblzma",
        "worst file",
    ];
    let mut table = Table::new(&["work"], &figures);
    for level in bench.levels_or("1,6")?.into_iter().map(Some).chain([None]) {
        let counts = samples.iter().map(|sample| count(bench, &counter, sample, level));
        let counts = counts.collect::<Result<Vec<_>>>()?;
        let totals = [0, 1, 2].map(|coder| counts.iter().map(|file| file[coder]).sum::<u64>());
        let per_byte = totals.map(|total| format!("{:.1}", total as f64 / size as f64));
        let against = |rival: usize| {
            let by_file = counts.iter().map(|file| growth(file[0], file[rival]));
            [growth(totals[0], totals[rival]), by_file.fold(f64::MIN, f64::max)].map(percent)
        };
        table.row([work(level)].into_iter().chain(per_byte).chain(against(1)).chain(against(2)));
    }
    Ok(format!(
        "{table}\nInstructions per plain byte, of whole processes in user mode, on one thread with CRC64. The \
         data is the first {} bytes\nof each file of the {} corpus. For decoding, liblzma packed \
         them at level 6.\n",
        thousands(COUNTED_LEN as u64),
        corpus.name
    ))
}

/// The instructions that NEON, the portable back end and liblzma take to encode `sample` at
/// `level`, or to decode it.
fn count(
    bench: &Bench,
    counter: &InstructionCounter,
    sample: &Input,
    level: Option<Level>,
) -> Result<[u64; 3]> {
    let (scratch, liblzma) = (bench.scratch.path(), |level| bench.contenders.liblzma(level));
    let input = match level {
        Some(_) => sample.clone(),
        None => sample.packed_by(&liblzma(Some(Level::plain(6))), scratch)?,
    };
    let (action, file) = (action(level), &input.files[0]);
    let lzk = |back_end| {
        let mut lzk = counter.command("lzk");
        Counted::run(lzk.env(BackEnd::VARIABLE, back_end).args(["-c", "-T1", &action]).arg(file))
    };
    let peer = Counted::run(counter.command("peer").args(["liblzma", &action]).arg(file))?;
    let runs = [lzk("neon")?, lzk("portable")?, peer];

    let native = bench.contenders.lzk(level, 1).command().arg(file).filter(&[])?;
    let are_same = runs[..2].iter().all(|run| run.output == native);
    ensure!(are_same, "ARM64 gives other bytes for {}, {}", sample.name, work(level));
    Ok([runs[0].instructions()?, runs[1].instructions()?, runs[2].instructions()?])
}

fn work(level: Option<Level>) -> String {
    level.map_or("decode".into(), |level| format!("level {level}"))
}
