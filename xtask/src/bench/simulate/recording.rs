//! The tasks of one run of the encoder, as the `record-tasks` program prints them.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

#[derive(Clone, Debug, Default)]
pub(super) struct Slice {
    /// What only the block's own thread can do, before the slice's batch.
    pub(super) gather: Duration,
    pub(super) prepare: Duration,
    /// One for each stage of the finder.
    pub(super) scans: Vec<Duration>,
    pub(super) parse: Duration,
    /// How many slices must be coded before this one is parsed.
    pub(super) awaits: usize,
    pub(super) code: Duration,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Block {
    /// On the calling thread.
    pub(super) read: Duration,
    pub(super) slices: Vec<Slice>,
    /// On the block's own thread, after the last slice.
    pub(super) end: Duration,
    /// On the calling thread.
    pub(super) write: Duration,
}

impl Block {
    pub(super) fn time(&self) -> Duration {
        let slices = self.slices.iter().map(|slice| {
            let scans: Duration = slice.scans.iter().sum();
            slice.gather + slice.prepare + scans + slice.parse + slice.code
        });
        self.read + slices.sum::<Duration>() + self.end + self.write
    }
}

pub(super) fn parse(text: &str) -> Result<Vec<Block>> {
    let mut blocks = Vec::new();
    for line in text.lines() {
        add(&mut blocks, line).with_context(|| format!("the recorded task `{line}`"))?;
    }
    ensure!(!blocks.is_empty(), "no task was recorded");
    Ok(blocks)
}

fn add(blocks: &mut Vec<Block>, line: &str) -> Result<()> {
    let mut words = line.split_whitespace();
    let mut word = || words.next().context("a word is missing");
    let (name, time) = (word()?, Duration::from_nanos(word()?.parse()?));
    if name == "read" {
        blocks.push(Block::default());
    }
    let block = blocks.last_mut().context("no block has begun")?;
    match (name, block.slices.last_mut()) {
        ("read", _) => block.read = time,
        ("gather", _) => block.slices.push(Slice { gather: time, ..Slice::default() }),
        ("prepare", Some(slice)) => slice.prepare = time,
        ("scan", Some(slice)) => slice.scans.push(time),
        ("parse", Some(slice)) => (slice.parse, slice.awaits) = (time, word()?.parse()?),
        ("code", Some(slice)) => slice.code = time,
        ("end", Some(_)) => block.end = time,
        ("write", Some(_)) => block.write = time,
        _ => bail!("it is unknown or out of place"),
    }
    Ok(())
}
