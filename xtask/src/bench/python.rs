//! The Python package against the standard `lzma` module and py7zr, and on one and two workers.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use serde_json::Value;

use super::corpus::Corpus;
use super::table::{Table, growth, percent, thousands, times};
use super::{Bench, archive};
use crate::process::Run;
use crate::python::{Environment, package_folder};
use crate::workspace::Profile;

/// The peers are slow, so each file of the corpus is cut to its share of this.
const CORPUS_BYTES: usize = 28_000_000;
const TREE_BYTES_PER_KIND: usize = 3_000_000;

/// One line that `race.py` prints: ours and the peer on one input.
struct Race {
    input: String,
    bytes: f64,
    seconds: [f64; 2],
    /// Of the outputs, if they are compressed.
    sizes: Option<[u64; 2]>,
}

impl Race {
    fn from_json(line: &Value) -> Option<Self> {
        let (seconds, sizes) = (&line["seconds"], &line["sizes"]);
        Some(Self {
            input: line["input"].as_str()?.into(),
            bytes: line["bytes"].as_f64()?,
            seconds: [seconds[0].as_f64()?, seconds[1].as_f64()?],
            sizes: sizes[0].as_u64().zip(sizes[1].as_u64()).map(Into::into),
        })
    }

    fn speed(&self) -> f64 {
        self.seconds[1] / self.seconds[0]
    }
}

pub(super) fn run(bench: &Bench, corpus: &Corpus) -> Result<String> {
    let environment = Environment::with_wheel(Profile::Release)?;
    let tree = archive::mixed_tree(bench, TREE_BYTES_PER_KIND)?;
    let share = CORPUS_BYTES / corpus.files.len();
    let mut script = environment.python();
    script.arg(package_folder().join("benchmarks/race.py")).arg(share.to_string()).arg(tree);
    for file in &corpus.files {
        script.arg(&file.name).arg(&file.files[0]);
    }
    let printed = script.text()?;
    let (versions, lines) = printed.split_once('\n').context("race.py printed nothing")?;

    let (mut order, mut groups) = (Vec::new(), BTreeMap::<_, Vec<Race>>::new());
    for line in lines.lines() {
        let line: Value = serde_json::from_str(line)?;
        let labels = ["work", "peer"].map(|key| line[key].as_str().unwrap_or_default().to_owned());
        if !order.contains(&labels) {
            order.push(labels.clone());
        }
        let race = Race::from_json(&line).with_context(|| format!("race.py printed {line}"))?;
        groups.entry(labels).or_default().push(race);
    }
    let figures = ["bytes", "MB/s", "speed", "slowest file", "size"];
    let mut table = Table::new(&["work", "against"], &figures);
    for labels in order {
        let figures = cells(&groups[&labels]);
        table.row(labels.into_iter().chain(figures));
    }
    let names: Vec<_> = corpus.files.iter().map(|file| file.name.as_str()).collect();
    Ok(format!(
        "{table}\nUp to {} bytes of each file of corpus {} ({}).\n\
         Calls are timed inside one process, at default levels. {versions}.\n",
        thousands(share as u64),
        corpus.name,
        names.join(", ")
    ))
}

fn cells(races: &[Race]) -> [String; 5] {
    let bytes: f64 = races.iter().map(|race| race.bytes).sum();
    let [ours, peer] = [0, 1].map(|side| races.iter().map(|it| it.seconds[side]).sum::<f64>());
    let size = |side: usize| races.iter().map(|race| Some(race.sizes?[side])).sum::<Option<u64>>();
    let slowest = races.iter().min_by(|a, b| a.speed().total_cmp(&b.speed()));
    let slowest = slowest.filter(|_| races.len() > 1);
    [
        thousands(bytes as u64),
        format!("{:.1}", bytes / 1e6 / ours),
        times(peer / ours),
        slowest.map_or(String::new(), |race| format!("{} {}", race.input, times(race.speed()))),
        size(0).zip(size(1)).map_or(String::new(), |(ours, peer)| percent(growth(ours, peer))),
    ]
}
