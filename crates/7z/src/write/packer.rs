//! Turns streams into packs: cuts them into slices for the compressor, and divides its output
//! among them again.

use std::collections::VecDeque;
use std::io::{Seek, Write};
use std::mem;

use super::WriterOptions;
use super::chains::{Chains, StreamKind};
use super::compressor::{Budgets, Compressed, SLICE_SIZE, Slice};
use super::output::{Encryption, Output, Packed};
use super::queue::Queue;
use crate::method::{Coding, MethodId};
use crate::progress::{self, OnProgress};
use crate::{Progress, Result};

const LZMA2_END_MARKER: u8 = 0;

/// A stream that has been started, and is not all written yet.
struct Pending {
    kind: StreamKind,
    encryption: Encryption,
    /// Its bytes so far.
    size: u64,
    has_ended: bool,
}

pub(super) struct Packer<W: Write> {
    pub(super) output: Output<W>,
    chains: Chains,
    queue: Queue,
    /// For the streams that start from now on.
    pub(super) encryption: Encryption,
    /// The bytes of the open stream that are not in the queue yet.
    slice: Vec<u8>,
    /// Oldest first. Only the last can be open.
    pending: VecDeque<Pending>,
    /// The bytes written of the oldest part that has not ended.
    part_written: u64,
    /// The finished streams, in order.
    pub(super) packed: Vec<Packed>,
    progress: Progress,
    is_at_header: bool,
    pub(super) on_progress: Option<OnProgress<'static>>,
}

impl<W: Write + Seek> Packer<W> {
    pub(super) fn new(sink: W, options: &WriterOptions) -> Result<Self> {
        let budgets = Budgets::new(options)?;
        Ok(Self {
            chains: Chains::new(options, budgets.long_streams.threads)?,
            queue: Queue::new(budgets),
            output: Output::new(sink, options)?,
            encryption: Encryption::On,
            slice: Vec::new(),
            pending: VecDeque::new(),
            part_written: 0,
            packed: Vec::new(),
            progress: Progress { done: 0, total: None },
            is_at_header: false,
            on_progress: None,
        })
    }

    /// Adds to the open stream, or opens one.
    pub(super) fn push(&mut self, kind: StreamKind, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            // Only now, with more to come, is it certain that a full slice is not the last.
            if self.slice.len() == SLICE_SIZE {
                self.submit(kind, false)?;
                self.slice.reserve_exact(SLICE_SIZE);
            }
            let (now, later) = bytes.split_at(bytes.len().min(SLICE_SIZE - self.slice.len()));
            self.slice.extend(now);
            bytes = later;
        }
        Ok(())
    }

    /// Ends the open stream with `bytes`.
    pub(super) fn end_stream(&mut self, kind: StreamKind, bytes: &[u8]) -> Result<()> {
        self.push(kind, bytes)?;
        self.submit(kind, true)
    }

    fn submit(&mut self, kind: StreamKind, is_last: bool) -> Result<()> {
        let (chain, bytes) = (self.chains.get(kind).clone(), mem::take(&mut self.slice));
        let is_open = self.pending.back().is_some_and(|stream| !stream.has_ended);
        let open = if is_open { self.pending.pop_back() } else { None };
        let size = open.map_or(0, |stream| stream.size) + bytes.len() as u64;
        let is_stored = chain.is_stored() && self.chains.get(StreamKind::Data).is_stored();
        if is_stored && !is_open {
            self.drain()?;
        }
        self.pending.push_back(Pending {
            kind,
            encryption: self.encryption,
            size,
            has_ended: is_last,
        });
        if is_stored {
            // An archive without compression skips the compressor, which would only copy the bytes.
            self.write_to_oldest(&bytes)?;
            if is_last {
                self.end_oldest(vec![(Coding::plain(MethodId::COPY), size); chain.codecs.len()])?;
            }
            return self.advance(bytes.len() as u64);
        }
        self.queue.submit(Some(Slice { chain, bytes, is_last }));
        while self.queue.is_full() && self.write_next_result()? {}
        Ok(())
    }

    /// Waits until every stream is written. None may be open.
    pub(super) fn drain(&mut self) -> Result<()> {
        if !self.pending.is_empty() {
            self.queue.submit(None);
        }
        while self.write_next_result()? {}
        Ok(())
    }

    /// Returns whether the queue had a job.
    fn write_next_result(&mut self) -> Result<bool> {
        let Some(Compressed { bytes, parts, read }) = self.queue.take().transpose()? else {
            return Ok(false);
        };
        let mut rest = &bytes[..];
        for part in parts {
            let own;
            (own, rest) =
                rest.split_at((part.written - mem::take(&mut self.part_written)) as usize);
            self.write_to_oldest(own)?;
            let Pending { kind, size, has_ended, .. } = self.pending[0];
            if has_ended && size == part.end {
                if self.chains.get(kind).part_size.is_some() {
                    self.write_to_oldest(&[LZMA2_END_MARKER])?;
                }
                self.end_oldest(part.coders)?;
            }
        }
        if !rest.is_empty() {
            self.part_written += rest.len() as u64;
            self.write_to_oldest(rest)?;
        }
        self.advance(read).map(|()| true)
    }

    fn write_to_oldest(&mut self, bytes: &[u8]) -> Result<()> {
        self.output.write_to_pack(bytes, self.pending[0].encryption)
    }

    fn end_oldest(&mut self, coders: Vec<(Coding, u64)>) -> Result<()> {
        self.pending.pop_front();
        self.packed.push(self.output.end_pack(coders)?);
        Ok(())
    }

    /// Counts `bytes` of entries as done. Fails if the caller wants to stop.
    pub(super) fn advance(&mut self, bytes: u64) -> Result<()> {
        if !self.is_at_header {
            self.progress.done = self.progress.done.saturating_add(bytes);
        }
        progress::tell(self.on_progress.as_ref(), self.progress)
    }

    /// Writes the header's stream, after all others. It does not count as progress.
    pub(super) fn pack_header(&mut self, header: &[u8], encryption: Encryption) -> Result<()> {
        (self.encryption, self.is_at_header) = (encryption, true);
        self.end_stream(StreamKind::Header, header)?;
        self.drain()
    }

    /// Adds `bytes` to the work that is known to lie ahead.
    pub(super) fn expect(&mut self, bytes: u64) {
        self.progress.total = Some(self.progress.total.unwrap_or(0).saturating_add(bytes));
    }
}
