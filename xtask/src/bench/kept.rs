//! What one run keeps for the next: the encoders' raw results, and compressed files to decode.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::PathBuf;
use std::slice;

use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::contenders::Contender;
use super::race::{Input, Score, blank_scores};
use super::{Bench, page};
use crate::digest::Digest;
use crate::measure::Cost;
use crate::workspace;

/// A file with one line of JSON for each encoder and input. A later line replaces an earlier one.
#[derive(Debug, Default)]
pub(super) struct KeptResults {
    path: Option<PathBuf>,
    earlier: Vec<Value>,
    /// The names of the encoders whose results were used since the last [`note`](Self::note).
    used: RefCell<BTreeSet<String>>,
}

impl KeptResults {
    /// Leaves out the results of the encoders whose names begin with one of `redone`.
    pub(super) fn open(path: Option<PathBuf>, redone: &[&str]) -> Result<Self> {
        let Some(path) = path else { return Ok(Self::default()) };
        let text = match fs::read_to_string(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => String::new(),
            text => text.with_context(|| path.display().to_string())?,
        };
        let lines = text.lines().map(serde_json::from_str).collect::<Result<Vec<Value>, _>>();
        let mut earlier = lines.with_context(|| format!("the results in {}", path.display()))?;
        earlier.retain(|line| {
            let name = line["encoder"].as_str().unwrap_or_default();
            line["machine"] == page::hardware()
                && !redone.iter().any(|start| name.starts_with(start))
        });
        Ok(Self { path: Some(path), earlier, used: RefCell::default() })
    }

    fn recall(&self, encoder: &Contender, input: &Input) -> Option<(Cost, Digest)> {
        let line = self.earlier.iter().rfind(|line| {
            line["work"] == encoder.work() && line["input sha256"] == input.plain.sha256
        })?;
        let cost = Cost {
            seconds: line["seconds"].as_f64()?,
            cpu_seconds: line["CPU seconds"].as_f64()?,
            peak_bytes: line["peak bytes"].as_f64()?,
        };
        let output =
            Digest { size: line["bytes"].as_u64()?, sha256: line["sha256"].as_str()?.into() };
        self.used.borrow_mut().insert(encoder.name.clone());
        Some((cost, output))
    }

    fn keep(&self, encoder: &Contender, input: &Input, cost: Cost, output: &Digest) -> Result<()> {
        let Some(path) = &self.path else { return Ok(()) };
        let line = json!({
            "machine": page::hardware(),
            "encoder": encoder.name,
            "work": encoder.work(),
            "input": input.name,
            "input sha256": input.plain.sha256,
            "seconds": cost.seconds,
            "CPU seconds": cost.cpu_seconds,
            "peak bytes": cost.peak_bytes,
            "bytes": output.size,
            "sha256": output.sha256,
        });
        let file = OpenOptions::new().create(true).append(true).open(path);
        let written = file.and_then(|mut file| file.write_all(format!("{line}\n").as_bytes()));
        written.with_context(|| path.display().to_string())
    }

    /// A line for a table's method, if some of its rows were not measured in this run.
    pub(super) fn note(&self) -> String {
        let names = Vec::from_iter(self.used.take()).join("; ");
        if names.is_empty() {
            return names;
        }
        format!(
            "Some or all times of these encoders were kept from earlier runs on this machine, and \
             so were not taken in turn with the others: {names}.\n"
        )
    }
}

impl Bench {
    /// As [`race_encoders`](Self::race_encoders), but runs only what has no kept result.
    pub(super) fn race_or_recall(
        &self,
        encoders: &[Contender],
        inputs: &[Input],
    ) -> Result<Vec<Score>> {
        let mut scores = blank_scores(encoders);
        for input in inputs {
            let (mut missing, mut their_scores) = (Vec::new(), Vec::new());
            for (encoder, score) in encoders.iter().zip(&mut scores) {
                if let Some((cost, output)) = self.kept.recall(encoder, input) {
                    score.add(cost, output);
                } else {
                    missing.push(encoder.clone());
                    their_scores.push(score);
                }
            }
            let raced = self.race_encoders(&missing, slice::from_ref(input))?;
            for (index, (encoder, score)) in missing.iter().zip(their_scores).enumerate() {
                let (cost, output) = (raced[index].costs[0], raced[index].outputs[0].clone());
                self.kept.keep(encoder, input, cost, &output)?;
                score.add(cost, output);
                if encoder.is_decoded_later {
                    let copy = tempfile::NamedTempFile::new_in(cache()?)?;
                    fs::copy(self.output_of(index), &copy)?;
                    copy.persist(cached_path(encoder, input)?)?;
                }
            }
        }
        Ok(scores)
    }
}

/// The `inputs` as `encoder` compresses them. That may be slow, so they are kept between runs.
pub(super) fn packed(encoder: &Contender, inputs: &[Input]) -> Result<Vec<Input>> {
    let pack = |input: &Input| {
        let path = cached_path(encoder, input)?;
        if !path.exists() {
            fs::rename(&input.packed_by(encoder, &cache()?)?.files[0], &path)?;
        }
        Ok(Input { files: vec![path], ..input.clone() })
    };
    inputs.iter().map(pack).collect()
}

fn cache() -> Result<PathBuf> {
    let folder = workspace::target_dir().join("bench-cache");
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

fn cached_path(encoder: &Contender, input: &Input) -> Result<PathBuf> {
    let key = Digest::of(format!("{} {}", encoder.work(), input.plain.sha256).as_bytes());
    Ok(cache()?.join(key.sha256 + encoder.format.suffix()))
}
