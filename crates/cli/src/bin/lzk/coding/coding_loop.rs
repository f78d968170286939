//! The loops that move data through a coder.

use std::io::SeekFrom;
use std::ops::Range;
use std::time::{Duration, Instant};

use lzmakit::{Decode, Encode, Error, ErrorKind, Flush, Input, Status};
use lzmakit_cli::{Direction, Meter};

use super::input_buffer::InputBuffer;
use super::output_buffer::OutputBuffer;
use super::random_access::ReadSeek;
use crate::files::Source;
use crate::report::{About, Fault, Result};

/// After this long without input, a decoder's threads are waited for and their output is written.
const INPUT_PAUSE: Duration = Duration::from_millis(100);

pub(crate) struct CodingLoop<'a> {
    pub(crate) source: &'a Source,
    pub(crate) input: &'a mut InputBuffer,
    pub(crate) output: &'a mut OutputBuffer,
    pub(crate) meter: &'a Meter,
}

impl CodingLoop<'_> {
    pub(crate) fn encode(
        &mut self,
        encoder: &mut dyn Encode,
        flush_timeout: Option<Duration>,
    ) -> Result<()> {
        let mut unflushed_since: Option<Instant> = None;
        loop {
            let waited = flush_timeout.zip(unflushed_since);
            let timeout = waited.map(|(timeout, since)| timeout.saturating_sub(since.elapsed()));
            if timeout.is_some_and(|timeout| !self.source.is_ready_within(timeout)) {
                self.encode_pending(encoder, Flush::Sync)?;
                unflushed_since = None;
            }
            self.input.read(self.source)?;
            if self.input.has_ended() {
                return self.encode_pending(encoder, Flush::Finish);
            }
            unflushed_since.get_or_insert_with(Instant::now);
            self.encode_pending(encoder, Flush::None)?;
        }
    }

    fn encode_pending(&mut self, encoder: &mut dyn Encode, flush: Flush) -> Result<()> {
        loop {
            let step = encoder.encode(self.input.pending(), self.output.room(), flush);
            self.input.consume(step.read);
            self.output.send(0..step.written)?;
            self.meter.advance(Direction::Compress, step.read as u64, step.written as u64);
            if step.status.about(self.source.name())? != Status::NeedsOutput {
                return Ok(());
            }
        }
    }

    /// Decodes from the start, and writes the `wanted` part of the output.
    pub(crate) fn decode(&mut self, decoder: &mut dyn Decode, wanted: Range<u64>) -> Result<()> {
        let mut position = 0u64;
        // While this is set, output is written straight from the buffers of the decoder's threads.
        let mut skips_our_buffer = false;
        loop {
            let end = if self.input.has_ended() { Input::Ends } else { Input::Continues };
            let had_input = !self.input.pending().is_empty();
            let room = if skips_our_buffer { &mut [] } else { self.output.room() };
            let step = decoder.decode(self.input.pending(), room, end);
            self.input.consume(step.read);
            self.output.send(part_within(&wanted, position, step.written))?;
            position += step.written as u64;

            let ready = if self.output.is_direct() { decoder.take_ready() } else { &[] };
            self.output.write(&ready[part_within(&wanted, position, ready.len())])?;
            position += ready.len() as u64;
            skips_our_buffer =
                !ready.is_empty() || (skips_our_buffer && step.status != Ok(Status::NeedsOutput));
            let written = step.written + ready.len();
            self.meter.advance(Direction::Decompress, step.read as u64, written as u64);

            match step.status.about(self.source.name())? {
                Status::Done => return check_start(&wanted, position).about(self.source.name()),
                _ if position >= wanted.end => return Ok(()),
                _ if !self.input.needs_read() => {}
                // A call without input waits for the threads to finish what they have, which leaves
                // them idle afterwards. So it is made only while the source has nothing to read.
                status => {
                    let is_drained = status == Status::NeedsInput && !had_input && written == 0;
                    let wants_more = status == Status::NeedsInput && had_input;
                    let timeout = if wants_more { INPUT_PAUSE } else { Duration::ZERO };
                    if is_drained || self.source.is_ready_within(timeout) {
                        self.input.read(self.source)?;
                    }
                }
            }
        }
    }

    /// For a decoder that stops at the end of its stream, whatever follows.
    pub(crate) fn refuse_trailing_data(&mut self) -> Result<()> {
        if self.input.needs_read() {
            self.input.read(self.source)?;
        }
        if self.input.pending().is_empty() {
            return Ok(());
        }
        let error = Error::new(ErrorKind::TrailingData, "").at(self.meter.get().compressed);
        Err(error).about(self.source.name())
    }

    /// Leaves what follows the stream to the next reader of standard input.
    pub(crate) fn give_back_unread(&self) {
        self.source.unread(self.input.pending().len());
    }

    /// Writes the `wanted` part of what `reader` holds.
    pub(crate) fn copy_range(
        &mut self,
        reader: &mut dyn ReadSeek,
        wanted: Range<u64>,
    ) -> Result<()> {
        let name = self.source.name();
        check_start(&wanted, reader.seek(SeekFrom::End(0)).about(name)?).about(name)?;
        reader.seek(SeekFrom::Start(wanted.start)).about(name)?;
        let mut left = wanted.end - wanted.start;
        while left > 0 {
            let room = self.output.room();
            let len = left.min(room.len() as u64) as usize;
            let count = reader.read(&mut room[..len]).about(name)?;
            if count == 0 {
                break;
            }
            self.output.send(0..count)?;
            self.meter.advance(Direction::Decompress, 0, count as u64);
            left -= count as u64;
        }
        Ok(())
    }
}

/// The part of `len` bytes at `position` that is `wanted`.
fn part_within(wanted: &Range<u64>, position: u64, len: usize) -> Range<usize> {
    let within = |offset: u64| offset.saturating_sub(position).min(len as u64) as usize;
    within(wanted.start)..within(wanted.end)
}

fn check_start(wanted: &Range<u64>, size: u64) -> Result<()> {
    if wanted.start <= size {
        return Ok(());
    }
    Err(Fault::error(format_args!(
        "--range starts at byte {}, but the data ends at {size}",
        wanted.start
    )))
}
