//! Compressing a corpus.

use std::slice;

use anyhow::{Context, Result, ensure};

use super::contenders::Level;
use super::corpus::Corpus;
use super::plot::{self, Point};
use super::race::Score;
use super::table::{self, COST_HEADINGS, Table, cost_cells, growth, percent, thousands, times};
use super::{Bench, kept};

fn new_table() -> Table {
    let figures = ["speed", "slowest file", "bytes", "size", "largest file"];
    Table::new(&["level", "encoder"], &[&figures[..], &COST_HEADINGS].concat())
}

/// Adds a row for each score. Speeds are against the first of the `references`, and sizes against
/// the smallest.
fn add_rows(
    table: &mut Table,
    corpus: &Corpus,
    level: &str,
    scores: &[Score],
    references: &[Score],
) {
    let least = |size: &dyn Fn(&Score) -> u64| references.iter().map(size).min().unwrap_or(0);
    for score in scores {
        let file_growth = |file: usize| {
            growth(score.outputs[file].size, least(&|reference| reference.outputs[file].size))
        };
        let cells = [
            level.into(),
            score.name.clone(),
            times(score.speed_against(&references[0])),
            corpus.worst_file(score.speeds_against(&references[0]), f64::min, times),
            thousands(score.size()),
            percent(growth(score.size(), least(&Score::size))),
            corpus.worst_file((0..corpus.files.len()).map(file_growth), f64::max, percent),
        ];
        table.row(cells.into_iter().chain(cost_cells(corpus.size(), score.cost())));
    }
}

pub(super) fn levels(bench: &Bench, corpus: &Corpus) -> Result<String> {
    let (contenders, mut table, mut points) = (&bench.contenders, new_table(), Vec::new());
    let mut add = |level: String, scores: &[Score], reference: &Score| {
        add_rows(&mut table, corpus, &level, scores, slice::from_ref(reference));
        points.extend(scores.iter().map(|score| Point {
            encoder: score.name.clone(),
            level: level.clone(),
            megabytes_per_second: table::megabytes_per_second(corpus.size(), score.cost()),
            percent_of_input: 100.0 * score.size() as f64 / corpus.size() as f64,
        }));
    };
    let mut liblzma_scores = Vec::new();
    for level in bench.levels_or("0,1,2,3,4,5,6,7,8,9")? {
        let at = Some(level);
        let mut encoders = vec![contenders.liblzma(at), contenders.lzk(at, 1)];
        if bench.peer_levels.contains(&level) {
            encoders.push(contenders.lzk(at, 2));
            encoders.extend(contenders.seven_zip(at).into_iter().chain(contenders.lzma_rust2(at)));
        }
        let mut scores = bench.race_or_recall(&encoders, &corpus.files)?;
        if let [_, one, two, ..] = &scores[..] {
            ensure!(one.outputs == two.outputs, "threads changed the bytes at level {level}");
        }
        add(level.to_string(), &scores, &scores[0]);
        liblzma_scores.push((level, scores.swap_remove(0)));
    }

    let at_default = liblzma_scores.iter().find(|(level, _)| *level == Level::DEFAULT);
    let (reference_level, reference) =
        at_default.or(liblzma_scores.last()).context("no level was asked for")?;
    let mut zstd_note = String::new();
    for &level in &bench.zstd_levels {
        if let Some(zstd) = contenders.zstd(Some(level)) {
            add(level.to_string(), &bench.race_or_recall(&[zstd], &corpus.files)?, reference);
            zstd_note = format!(", and for zstd against liblzma at level {reference_level}");
        }
    }

    let title = format!("Compressed size against speed by level, {} corpus", corpus.name);
    let file_name = format!("performance-{}.svg", corpus.name);
    let picture = bench.page.picture(&file_name, &title, &plot::draw(&title, &points))?;
    let notes = format!("Speed and size are against liblzma at the same level{zstd_note}.");
    Ok(format!("{picture}\n{table}\n{}\n{notes}\n", corpus.caption()))
}

/// Each program with no options, on one input that is long enough for xz to use its threads.
pub(super) fn defaults(bench: &Bench, corpus: &Corpus) -> Result<String> {
    let whole = [corpus.as_one_file(bench.scratch.path())?];
    let (encoders, decoders): (Vec<_>, Vec<_>) = bench.contenders.defaults().into_iter().unzip();
    let encoded = bench.race_or_recall(&encoders, &whole)?;
    let packed = encoders.iter().map(|encoder| kept::packed(encoder, &whole));
    let decoded = bench.race_decoders_on(&decoders, &packed.collect::<Result<Vec<_>>>()?)?;

    let figures = [&["speed", "bytes", "size"][..], &COST_HEADINGS, &["decoding speed"]].concat();
    let mut table = Table::new(&["with its defaults"], &figures);
    for (score, decoding) in encoded.iter().zip(&decoded) {
        let cells = [
            score.name.clone(),
            times(score.speed_against(&encoded[0])),
            thousands(score.size()),
            percent(growth(score.size(), encoded[0].size())),
        ];
        let cells = cells.into_iter().chain(cost_cells(corpus.size(), score.cost()));
        table.row(cells.chain([times(decoding.speed_against(&decoded[0]))]));
    }
    let notes = "All files are joined into one, and each program decodes its own output. xz is \
                 liblzma's threaded encoder at level 6 and its threaded decoder, on all cores. \
                 Speed and size are against it.";
    Ok(format!("{table}\n{}\n{notes}\n", corpus.caption()))
}

/// At an extreme level, the peers' best against ours; at any other, what choosing filters costs.
pub(super) fn smallest(bench: &Bench, corpus: &Corpus) -> Result<String> {
    let mut table = new_table();
    for level in bench.levels_or("9e,6")? {
        let (contenders, at) = (&bench.contenders, Some(level));
        let mut encoders = Vec::new();
        if level.extreme {
            encoders.extend([contenders.liblzma(at)].into_iter().chain(contenders.lzip(at)));
        }
        let references = encoders.len().max(1);
        encoders.push(contenders.lzk(at, 1));
        encoders.push(contenders.lzk(at, 1).with("--auto-filter").named("lzk --auto-filter"));
        let scores = bench.race_or_recall(&encoders, &corpus.files)?;
        add_rows(&mut table, corpus, &level.to_string(), &scores, &scores[..references]);
    }
    let notes = "One thread. Speed is against a level's first row. Size is against the smaller of \
                 liblzma and lzip where they ran, and otherwise against plain lzk.";
    Ok(format!("{table}\n{}\n{notes}\n", corpus.caption()))
}
