//! Compressing a corpus.

use anyhow::{Result, ensure};

use super::Bench;
use super::corpus::Corpus;
use super::plot::{self, Point};
use super::race::Score;
use super::table::{self, COST_HEADINGS, Table, cost_cells, growth, percent, thousands, times};

fn new_table() -> Table {
    let figures = [&["speed", "bytes", "size", "worst file"][..], &COST_HEADINGS].concat();
    Table::new(&["level", "encoder"], &figures)
}

/// Adds a row for each score. Speeds are against the first, and sizes against the smallest of
/// the first `references`.
fn add_rows(table: &mut Table, corpus: &Corpus, level: &str, scores: &[Score], references: usize) {
    let least =
        |size: &dyn Fn(&Score) -> u64| scores[..references].iter().map(size).min().unwrap_or(0);
    for score in scores {
        let file_growth = |file: usize| {
            growth(score.outputs[file].size, least(&|reference| reference.outputs[file].size))
        };
        let cells = [
            level.into(),
            score.name.clone(),
            times(score.speed_against(&scores[0])),
            thousands(score.size()),
            percent(growth(score.size(), least(&Score::size))),
            percent((0..corpus.files.len()).map(file_growth).fold(f64::MIN, f64::max)),
        ];
        table.row(cells.into_iter().chain(cost_cells(corpus.size(), score.cost())));
    }
}

pub(super) fn levels(bench: &Bench, corpus: &Corpus) -> Result<String> {
    let (mut table, mut points, mut serial) = (new_table(), Vec::new(), Vec::new());
    for level in bench.levels_or("0,1,2,3,4,5,6,7,8,9")? {
        let (field, at) = (&bench.field, Some(level));
        let mut encoders = vec![field.liblzma(at), field.lzk(at, 1)];
        if bench.peer_levels.contains(&level) {
            encoders.push(field.lzk(at, 2));
            encoders.extend(field.seven_zip(at).into_iter().chain(field.lzma_rust2(at)));
        }
        let scores = bench.race_encoders(&encoders, &corpus.files)?;
        if let [_, one, two, ..] = &scores[..] {
            ensure!(one.outputs == two.outputs, "threads changed the bytes at level {level}");
            // Amdahl's law: two threads take s + (1 - s) / 2 of the time of one.
            let fraction = 2.0 / two.speed_against(one) - 1.0;
            serial.push(format!("{:.0}% at level {level}", 100.0 * fraction));
        }
        add_rows(&mut table, corpus, &level.to_string(), &scores, 1);
        points.extend(scores.iter().map(|score| Point {
            encoder: score.name.clone(),
            level: level.to_string(),
            megabytes_per_second: table::megabytes_per_second(corpus.size(), score.cost()),
            percent_of_input: 100.0 * score.size() as f64 / corpus.size() as f64,
        }));
    }
    ensure!(!points.is_empty(), "no level was asked for");

    let title = format!("Compressed size against speed by level, {} corpus", corpus.name);
    let file_name = format!("performance-{}.svg", corpus.name);
    let picture = bench.page.picture(&file_name, &title, &plot::draw(&title, &points))?;
    let mut notes =
        format!("{} Speed and size are against liblzma at the same level.", corpus.caption());
    if !serial.is_empty() {
        notes +=
            &format!("\nSerial fraction, by Amdahl's law from two threads: {}.", serial.join(", "));
    }
    Ok(format!("{picture}\n{table}\n{notes}\n"))
}

/// At an extreme level, the peers' best against ours; at any other, what choosing filters costs.
pub(super) fn smallest(bench: &Bench, corpus: &Corpus) -> Result<String> {
    let mut table = new_table();
    for level in bench.levels_or("9e,6")? {
        let (field, at) = (&bench.field, Some(level));
        let mut encoders = Vec::new();
        if level.extreme {
            encoders.extend([field.liblzma(at)].into_iter().chain(field.lzip(at)));
        }
        let references = encoders.len().max(1);
        encoders.push(field.lzk(at, 1));
        encoders.push(field.lzk(at, 1).with("--auto-filter").named("lzk --auto-filter"));
        let scores = bench.race_encoders(&encoders, &corpus.files)?;
        add_rows(&mut table, corpus, &level.to_string(), &scores, references);
    }
    let notes = "One thread. Speed is against a level's first row. Size is against the smaller of \
                 liblzma and lzip where they ran, and otherwise against plain lzk.";
    Ok(format!("{table}\n{}\n{notes}\n", corpus.caption()))
}
