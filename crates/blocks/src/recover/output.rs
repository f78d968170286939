use core::fmt;
use core::ops::Range;
use std::io::{self, Write};
use std::vec::Vec;

use lzmakit_stream::{
    Decode, Error, ErrorKind, Finding, FindingKind, Input, Limits, Result, Status,
};

use super::file::DamagedFile;
use crate::MAX_RATIO;

const BUFFER: usize = 128 << 10;

/// Takes the recovered data and the findings.
///
/// Every method fails only with an error of the file or the sink, or at the output limit.
pub struct RecoveryOutput<'a> {
    sink: &'a mut dyn Write,
    on_finding: &'a mut dyn FnMut(Finding),
    /// Held back, because the next finding may continue it.
    last_finding: Option<Finding>,
    position: u64,
    limit: u64,
    /// The zeros that may still be written. Sizes in a damaged file can be anything, so all
    /// together are held to what a file of its size could decode to.
    zeros_left: u64,
    buffer: Vec<u8>,
}

/// How far a decoder came.
#[derive(Clone, Copy, Debug)]
pub struct Decoded {
    /// The offset in the file after the last byte that it read.
    pub end: u64,
    /// The count of bytes that it decoded.
    pub size: u64,
    /// `Ok` if it reached the end of its stream.
    pub result: Result<()>,
}

#[allow(clippy::missing_errors_doc)]
impl<'a> RecoveryOutput<'a> {
    /// The output for the recovery of `file`.
    pub fn new(
        file: &DamagedFile<'_>,
        sink: &'a mut dyn Write,
        limits: Limits,
        on_finding: &'a mut dyn FnMut(Finding),
    ) -> Self {
        Self {
            sink,
            on_finding,
            last_finding: None,
            position: 0,
            limit: limits.output(),
            zeros_left: file.size().saturating_mul(MAX_RATIO),
            buffer: std::vec![0; BUFFER],
        }
    }

    /// The count of bytes written.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Runs `decoder` on the `input` range of `file`, shows `inspect` all that it decodes, and
    /// writes the `wanted` part of that. Decoding more than `max_size` bytes is the decoder's error.
    pub fn decode(
        &mut self,
        file: &mut DamagedFile<'_>,
        decoder: &mut dyn Decode,
        input: Range<u64>,
        wanted: Range<u64>,
        max_size: u64,
        mut inspect: impl FnMut(&[u8]),
    ) -> io::Result<Decoded> {
        let (mut end, mut size) = (input.start, 0u64);
        let result = loop {
            let left = input.end.min(file.size()).saturating_sub(end);
            let bytes = file.bytes_from(end, 1)?;
            let bytes = &bytes[..left.min(bytes.len() as u64) as usize];
            let more = if bytes.len() as u64 == left { Input::Ends } else { Input::Continues };
            let step = decoder.decode(bytes, &mut self.buffer, more);
            inspect(&self.buffer[..step.written]);
            let within =
                |offset: u64| offset.saturating_sub(size).min(step.written as u64) as usize;
            self.write_buffer(within(wanted.start)..within(wanted.end))?;
            end += step.read as u64;
            size += step.written as u64;
            match step.status {
                // The limit also bounds the time that goes into output which is not written.
                _ if size > max_size.min(self.limit) => {
                    break Err(Error::new(ErrorKind::Corrupt, "the data goes on past its size"));
                }
                Ok(Status::NeedsInput | Status::NeedsOutput) => {}
                ended => break ended.map(drop),
            }
        };
        Ok(Decoded { end, size, result: result.map_err(|error| error.at(end)) })
    }

    /// Reports a damaged block whose output so far starts at `start`, and fills that output up to
    /// `size` with zeros. Returns whether it now has that size.
    pub fn complete_damaged_block(
        &mut self,
        input: Range<u64>,
        start: u64,
        size: Option<u64>,
        cause: Error,
    ) -> io::Result<bool> {
        let kept = self.position - start;
        if kept > 0 {
            self.report(FindingKind::Unverified, input.clone(), start, Some(cause));
        }
        let lost = size.and_then(|size| size.checked_sub(kept));
        let Some(mut lost) = lost.filter(|&lost| lost <= self.zeros_left) else { return Ok(false) };
        if lost == 0 && kept > 0 {
            return Ok(true);
        }
        self.zeros_left -= lost;
        let kind = if lost == 0 { FindingKind::Framing } else { FindingKind::Zeroed };
        self.buffer[..lost.min(BUFFER as u64) as usize].fill(0);
        while lost > 0 {
            let count = lost.min(BUFFER as u64);
            self.write_buffer(0..count as usize)?;
            lost -= count;
        }
        self.report(kind, input, start + kept, Some(cause));
        Ok(true)
    }

    /// Reports on `input`, and on the output from `start` to here.
    pub fn report(
        &mut self,
        kind: FindingKind,
        input: Range<u64>,
        start: u64,
        cause: Option<Error>,
    ) {
        match &mut self.last_finding {
            Some(last)
                if last.kind == kind
                    && last.output.end == start
                    && last.input.end >= input.start =>
            {
                last.input.end = last.input.end.max(input.end);
                last.output.end = self.position;
                last.cause = last.cause.or(cause);
            }
            last => {
                let finding = Finding::new(kind, input, start..self.position, cause);
                last.replace(finding).into_iter().for_each(&mut self.on_finding);
            }
        }
    }

    /// Reports on `input`, which has given no output.
    pub fn report_skipped(&mut self, kind: FindingKind, input: Range<u64>, cause: Option<Error>) {
        self.report(kind, input, self.position, cause);
    }

    /// Makes the last reports, even if the recovery has ended in an error, and returns the count
    /// of bytes written.
    pub fn finish(mut self, file: &DamagedFile<'_>, outcome: io::Result<()>) -> io::Result<u64> {
        for sector in file.bad_sectors() {
            self.report_skipped(FindingKind::Unreadable, sector, None);
        }
        self.last_finding.into_iter().for_each(self.on_finding);
        outcome.and_then(|()| self.sink.flush()).map(|()| self.position)
    }

    fn write_buffer(&mut self, part: Range<usize>) -> io::Result<()> {
        let allowed = (self.limit - self.position).min(part.len() as u64) as usize;
        self.sink.write_all(&self.buffer[part.start..][..allowed])?;
        self.position += allowed as u64;
        if allowed < part.len() {
            return Err(Error::new(ErrorKind::OutputLimit { limit: self.limit }, "").into());
        }
        Ok(())
    }
}

impl fmt::Debug for RecoveryOutput<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RecoveryOutput").field("position", &self.position).finish_non_exhaustive()
    }
}
