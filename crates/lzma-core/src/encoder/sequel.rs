//! The stage that takes the slices in order, and what it hands back to the parsers.

use alloc::vec::Vec;

use lzmakit_matchfinder::Text;
use lzmakit_stream::Flush;

use super::coder::Coder;
use super::judge::Judge;
use super::packer::{Packer, Slice};
use super::parse::Parsed;
use super::plan::Plan;
use crate::Properties;

/// How a format lays out the coded packets.
pub trait Framing: Send {
    /// Whether the format can flush, change properties and store bytes, as LZMA2 can.
    const CHUNKED: bool;

    /// The packer that it writes with.
    fn packer(&self) -> &Packer;

    /// Takes the next slice.
    fn write(&mut self, slice: Slice<'_>, output: &mut Vec<u8>);

    /// Completes `flush`. `end` is an empty slice at the end of the input.
    fn flush(&mut self, end: Slice<'_>, flush: Flush, output: &mut Vec<u8>);

    /// Starts a new stream.
    fn reset(&mut self);
}

/// Chooses each slice's properties, and gives it to the framing.
#[derive(Debug)]
pub(super) struct Sequel<F> {
    framing: F,
    judge: Option<Judge>,
    properties: Properties,
}

impl<F: Framing> Sequel<F> {
    pub(super) fn new(plan: &Plan, framing: F) -> Self {
        Self { framing, judge: plan.judge(), properties: plan.properties }
    }

    pub(super) fn framing(&self) -> &F {
        &self.framing
    }

    pub(super) fn model(&self) -> &Coder {
        self.framing.packer().model()
    }

    pub(super) fn write(&mut self, text: Text<'_>, parsed: &Parsed, output: &mut Vec<u8>) {
        if let Some(judge) = &mut self.judge {
            self.properties = judge.choose(text, parsed);
        }
        self.framing.write(Slice::new(text, parsed, self.properties), output);
    }

    pub(super) fn flush(&mut self, text: Text<'_>, end: usize, flush: Flush, output: &mut Vec<u8>) {
        self.framing.flush(Slice::empty(text, end, self.properties), flush, output);
    }

    pub(super) fn forget_history(&mut self, plan: &Plan) {
        (self.judge, self.properties) = (plan.judge(), plan.properties);
    }

    pub(super) fn reset(&mut self) {
        self.framing.reset();
    }
}

/// The coder's model as it was after each of the last slices.
///
/// A parse and a model reinforce each other, and several such pairs fit the same data. Parsers
/// that each started from nothing would settle on different ones, at a cost of up to 1%.
#[derive(Debug)]
pub(super) struct Models {
    /// The model after `n` slices is at `n % len`. Empty if the parser has no use for them.
    ring: Vec<Coder>,
    lag: u64,
    coded: u64,
    /// The count of slices that were coded at the last flush.
    settled: u64,
}

impl Models {
    pub(super) fn new(plan: &Plan) -> Self {
        let len = if plan.parse.needs_model() { plan.lag + 1 } else { 0 };
        Self { ring: alloc::vec![Coder::new(); len], lag: plan.lag as u64, coded: 0, settled: 0 }
    }

    /// The count of slices coded, which is also the number of the next.
    pub(super) fn coded(&self) -> u64 {
        self.coded
    }

    /// How many slices must be coded before `slice` is parsed. The lag builds up gradually, since
    /// a young model changes fastest.
    pub(super) fn awaited_by(&self, slice: u64) -> u64 {
        let at_full_lag = (slice + 1).saturating_sub(self.lag);
        if self.ring.is_empty() {
            return at_full_lag;
        }
        at_full_lag.max(self.settled + (slice - self.settled).div_ceil(2))
    }

    /// The model that `slice` is priced by, once the slices it awaits are coded.
    pub(super) fn for_slice(&self, slice: u64) -> Option<&Coder> {
        let count = self.awaited_by(slice);
        (count > 0 && !self.ring.is_empty()).then(|| &self.ring[self.place(count)])
    }

    /// Notes that one more slice is coded, and left the coder as `model`.
    pub(super) fn record(&mut self, model: &Coder) {
        self.coded += 1;
        if !self.ring.is_empty() {
            let place = self.place(self.coded);
            self.ring[place].copy_from(model);
        }
    }

    /// After a flush no slice is in flight, so the next can have the newest model.
    pub(super) fn settle(&mut self) {
        self.settled = self.coded;
    }

    pub(super) fn reset(&mut self) {
        (self.coded, self.settled) = (0, 0);
    }

    fn place(&self, count: u64) -> usize {
        (count % self.ring.len() as u64) as usize
    }
}
