//! What `lzma_code` asks of every encoder and decoder.

use core::cell::Cell;

use lzmakit_stream::{Outbox, Status, Step};

use crate::abi::*;
use crate::error::{Error, Result};
use crate::filters::Entry;

/// An `lzma_action`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Run,
    SyncFlush,
    FullFlush,
    FullBarrier,
    Finish,
}

impl Action {
    pub(crate) const fn from_c(action: lzma_action) -> Result<Self> {
        Ok(match action {
            LZMA_RUN => Self::Run,
            LZMA_SYNC_FLUSH => Self::SyncFlush,
            LZMA_FULL_FLUSH => Self::FullFlush,
            LZMA_FULL_BARRIER => Self::FullBarrier,
            LZMA_FINISH => Self::Finish,
            _ => return Err(Error::Program),
        })
    }
}

/// Why a coder returned without an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// The input ran out, or the output is full.
    Unfinished,
    /// The data has ended, or the flush is complete.
    End,
    /// Threads are at work, and the caller would wait no longer.
    TimedOut,
    /// The next input has to come from this offset in the file.
    Seek(u64),
}

/// Counts of input and output bytes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub(crate) input: u64,
    pub(crate) output: u64,
}

pub(crate) trait Coder {
    fn code(&mut self, buffers: &mut Buffers<'_>, action: Action) -> Result<Outcome>;

    fn supports(&self, action: Action) -> bool {
        matches!(action, Action::Run | Action::Finish)
    }

    /// The check of the stream being decoded.
    fn check(&self) -> lzma_check {
        LZMA_CHECK_NONE
    }

    fn memory(&self) -> Option<&MemoryLimit> {
        None
    }

    fn update_filters(&mut self, _filters: &[Entry]) -> Result<()> {
        Err(Error::Program)
    }

    /// How far the work has really come, given the bytes that were taken and delivered.
    fn progress(&self, totals: Counts) -> Counts {
        totals
    }
}

/// The input and the output of one call.
pub(crate) struct Buffers<'a> {
    /// What has not been read.
    pub(crate) input: &'a [u8],
    pub(crate) output: &'a mut [u8],
    pub(crate) written: usize,
}

impl<'a> Buffers<'a> {
    pub(crate) fn new(input: &'a [u8], output: &'a mut [u8]) -> Self {
        Self { input, output, written: 0 }
    }

    pub(crate) fn room(&mut self) -> &mut [u8] {
        &mut self.output[self.written..]
    }

    pub(crate) fn is_full(&self) -> bool {
        self.written == self.output.len()
    }

    pub(crate) fn next_byte(&mut self) -> Option<u8> {
        self.input.split_off_first().copied()
    }

    /// Moves input to `bytes` until that has `len`, and says whether it has.
    pub(crate) fn gather(&mut self, bytes: &mut Vec<u8>, len: usize) -> Result<bool> {
        let taken;
        (taken, self.input) = self.input.split_at(self.input.len().min(len - bytes.len()));
        let needed = bytes.len() + taken.len();
        if needed > bytes.capacity() {
            bytes.try_reserve_exact(needed.saturating_mul(2).min(len) - bytes.len())?;
        }
        bytes.extend_from_slice(taken);
        Ok(bytes.len() == len)
    }

    /// Moves what fits from `outbox` to the output, and says whether that was all.
    pub(crate) fn send(&mut self, outbox: &mut Outbox) -> bool {
        self.written += outbox.send(self.room());
        outbox.is_empty()
    }

    /// Writes all of `bytes`, or nothing.
    pub(crate) fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.room().get_mut(..bytes.len()).ok_or(Error::Buffer)?.copy_from_slice(bytes);
        self.written += bytes.len();
        Ok(())
    }

    /// Runs one step of a machine.
    pub(crate) fn step(&mut self, step: impl FnOnce(&[u8], &mut [u8]) -> Step) -> Result<Outcome> {
        let step = step(self.input, &mut self.output[self.written..]);
        self.input = &self.input[step.read..];
        self.written += step.written;
        Ok(if step.status? == Status::Done { Outcome::End } else { Outcome::Unfinished })
    }

    /// Lets `work` see no more than `most` of the input and of the room.
    pub(crate) fn limited<T>(
        &mut self,
        most: Counts,
        work: impl FnOnce(&mut Buffers<'_>) -> T,
    ) -> (T, Traffic<'_>) {
        let input = &self.input[..most.input.min(self.input.len() as u64) as usize];
        let start = self.written;
        let room = most.output.min(self.room().len() as u64) as usize;
        let mut part = Buffers::new(input, &mut self.output[start..][..room]);
        let result = work(&mut part);
        let (read, written) = (input.len() - part.input.len(), part.written);
        self.input = &self.input[read..];
        self.written += written;
        (result, Traffic { read: &input[..read], written: &self.output[start..][..written] })
    }

    /// Runs `work`, and tells what it read and wrote.
    pub(crate) fn watched<T>(
        &mut self,
        work: impl FnOnce(&mut Buffers<'_>) -> T,
    ) -> (T, Traffic<'_>) {
        self.limited(Counts { input: u64::MAX, output: u64::MAX }, work)
    }
}

/// The bytes that some work read and wrote.
pub(crate) struct Traffic<'a> {
    pub(crate) read: &'a [u8],
    pub(crate) written: &'a [u8],
}

impl Counts {
    pub(crate) fn add(&mut self, traffic: &Traffic<'_>) {
        self.input += traffic.read.len() as u64;
        self.output += traffic.written.len() as u64;
    }
}

/// What a decoder needs, and what it may have.
pub(crate) struct MemoryLimit {
    usage: u64,
    limit: Cell<u64>,
}

impl MemoryLimit {
    /// Covers the state of a container, whatever its filters.
    pub(crate) const BASE_USAGE: u64 = 32 << 10;

    pub(crate) fn new(limit: u64) -> Self {
        Self::with_usage(limit, Self::BASE_USAGE)
    }

    /// A limit of zero counts as one, since the getters return zero for "no limit to tell".
    pub(crate) fn with_usage(limit: u64, usage: u64) -> Self {
        Self { usage, limit: Cell::new(limit.max(1)) }
    }

    pub(crate) fn usage(&self) -> u64 {
        self.usage
    }

    pub(crate) fn limit(&self) -> u64 {
        self.limit.get()
    }

    pub(crate) fn set_limit(&self, limit: u64) -> Result<()> {
        Error::MemoryLimit.unless(limit.max(1) >= self.usage)?;
        self.limit.set(limit.max(1));
        Ok(())
    }

    /// Notes the need even if it is refused, so that the caller can ask what it was.
    pub(crate) fn require(&mut self, need: u64) -> Result<()> {
        self.usage = need;
        Error::MemoryLimit.unless(need <= self.limit())
    }
}
