//! Timing contenders in turn on the same input, and checking what they write.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use super::Bench;
use super::contenders::Contender;
use crate::digest::Digest;
use crate::measure::{Cost, measured};

/// Short races are the noisiest, so they are repeated for this long, up to `MOST_ROUNDS`.
const SHORT_RACE: Duration = Duration::from_millis(400);
const MOST_ROUNDS: u32 = 9;

/// Files that one process is given, plain or compressed.
#[derive(Clone, Debug)]
pub(super) struct Input {
    pub(super) name: String,
    pub(super) files: Vec<PathBuf>,
    /// Of the plain bytes of all the files.
    pub(super) plain: Digest,
}

impl Input {
    /// Writes `data` to a file in `folder`.
    pub(super) fn create(folder: &Path, name: &str, data: &[u8]) -> Result<Self> {
        let file = new_file(folder, "")?;
        fs::write(&file, data)?;
        Ok(Self { name: name.into(), files: vec![file], plain: Digest::of(data) })
    }

    /// The same data as `encoder` compresses it, in one file in `folder`.
    pub(super) fn packed_by(&self, encoder: &Contender, folder: &Path) -> Result<Self> {
        let file = new_file(folder, encoder.format.suffix())?;
        time(encoder, self, File::create(&file)?.into())?;
        Ok(Self { files: vec![file], ..self.clone() })
    }
}

pub(super) fn new_file(folder: &Path, suffix: &str) -> Result<PathBuf> {
    Ok(tempfile::Builder::new().prefix("f").suffix(suffix).tempfile_in(folder)?.keep()?.1)
}

/// One contender's results, one for each input.
#[derive(Clone, Debug)]
pub(super) struct Score {
    pub(super) name: String,
    pub(super) costs: Vec<Cost>,
    /// What it wrote, if it is an encoder.
    pub(super) outputs: Vec<Digest>,
}

impl Score {
    pub(super) fn add(&mut self, cost: Cost, output: Digest) {
        self.costs.push(cost);
        self.outputs.push(output);
    }

    pub(super) fn cost(&self) -> Cost {
        self.costs.iter().copied().fold(Cost::default(), Cost::then)
    }

    pub(super) fn size(&self) -> u64 {
        self.outputs.iter().map(|output| output.size).sum()
    }

    /// How many times as fast as `other` this was.
    pub(super) fn speed_against(&self, other: &Self) -> f64 {
        other.cost().seconds / self.cost().seconds
    }

    /// The same for each input.
    pub(super) fn speeds_against(&self, other: &Self) -> impl Iterator<Item = f64> {
        self.costs.iter().zip(&other.costs).map(|(own, others)| others.seconds / own.seconds)
    }
}

impl Bench {
    /// Lets `count` contenders `run` in turn, round after round, and keeps each one's best.
    pub(super) fn best_of(
        &self,
        default_rounds: u32,
        count: usize,
        mut run: impl FnMut(usize) -> Result<Cost>,
    ) -> Result<Vec<Cost>> {
        let start = Instant::now();
        let mut best = (0..count).map(&mut run).collect::<Result<Vec<_>>>()?;
        let mut rounds = 1;
        while rounds < self.rounds.unwrap_or(default_rounds)
            || (rounds < MOST_ROUNDS && start.elapsed() < SHORT_RACE)
        {
            for (index, best) in best.iter_mut().enumerate() {
                let cost = run(index)?;
                *best = if cost.seconds < best.seconds { cost } else { *best };
            }
            rounds += 1;
        }
        Ok(best)
    }

    /// Where the encoder at `index` left its last output.
    pub(super) fn output_of(&self, index: usize) -> PathBuf {
        self.scratch.path().join(format!("output-{index}"))
    }

    /// Each encoder writes a file, which the reference decoder of its format must turn back into the input.
    pub(super) fn race_encoders(
        &self,
        encoders: &[Contender],
        inputs: &[Input],
    ) -> Result<Vec<Score>> {
        let mut scores = blank_scores(encoders);
        for input in inputs {
            let costs = self.best_of(1, encoders.len(), |index| {
                time(&encoders[index], input, File::create(self.output_of(index))?.into())
            })?;
            let mut checked = Vec::new();
            for (index, (score, cost)) in scores.iter_mut().zip(costs).enumerate() {
                let written = Digest::of_file(&self.output_of(index))?;
                if !checked.contains(&written) {
                    let packed = Input { files: vec![self.output_of(index)], ..input.clone() };
                    check(&self.contenders.reference_decoder(encoders[index].format)?, &packed)
                        .with_context(|| format!("reading what {} wrote", score.name))?;
                    checked.push(written.clone());
                }
                score.add(cost, written);
            }
        }
        Ok(scores)
    }

    /// Each decoder's output is checked once, and thrown away in the timed runs.
    pub(super) fn race_decoders(
        &self,
        decoders: &[Contender],
        inputs: &[Input],
    ) -> Result<Vec<Score>> {
        self.race_decoders_on(decoders, &vec![inputs.to_vec(); decoders.len()])
    }

    /// The same with a list of inputs for each decoder. The lists hold the same data.
    pub(super) fn race_decoders_on(
        &self,
        decoders: &[Contender],
        inputs: &[Vec<Input>],
    ) -> Result<Vec<Score>> {
        let mut scores = blank_scores(decoders);
        for file in 0..inputs[0].len() {
            let mut own_inputs = decoders.iter().zip(inputs);
            own_inputs.try_for_each(|(decoder, inputs)| check(decoder, &inputs[file]))?;
            let costs = self.best_of(3, decoders.len(), |index| {
                time(&decoders[index], &inputs[index][file], Stdio::null())
            })?;
            scores.iter_mut().zip(costs).for_each(|(score, cost)| score.costs.push(cost));
        }
        Ok(scores)
    }
}

pub(super) fn blank_scores(contenders: &[Contender]) -> Vec<Score> {
    let blank = |name| Score { name, costs: Vec::new(), outputs: Vec::new() };
    contenders.iter().map(|contender| blank(contender.name.clone())).collect()
}

fn time(contender: &Contender, input: &Input, output: Stdio) -> Result<Cost> {
    run(contender, input, output, |_| Ok(()))
}

fn check(decoder: &Contender, input: &Input) -> Result<()> {
    let checked = run(decoder, input, Stdio::piped(), |child| {
        let decoded = Digest::of_read(child.stdout.take().context("no pipe from the decoder")?)?;
        ensure!(decoded == input.plain, "the decoded bytes are wrong");
        Ok(())
    });
    checked.map(drop)
}

fn run(
    contender: &Contender,
    input: &Input,
    output: Stdio,
    meanwhile: impl FnOnce(&mut Child) -> Result<()>,
) -> Result<Cost> {
    let mut command = measured(&contender.command())?;
    if contender.piped {
        command.stdin(Stdio::piped());
    } else {
        command.args(&input.files);
    }
    let mut child = command.stdout(output).spawn()?;
    let outcome = thread::scope(|scope| {
        if let Some(mut pipe) = child.stdin.take() {
            scope.spawn(move || io::copy(&mut File::open(&input.files[0])?, &mut pipe));
        }
        let watched = meanwhile(&mut child);
        Cost::of(child).and_then(|cost| watched.map(|()| cost))
    });
    outcome.with_context(|| format!("{} on {}", contender.name, input.name))
}
