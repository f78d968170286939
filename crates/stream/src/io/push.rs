//! The logic of every writer, blocking or async.

use core::ops::Range;
use core::task::{Poll, ready};
use std::io;
use std::vec::Vec;

use crate::direction::Direction;
use crate::{Flush, Status, Step};

/// The buffer doubles whenever it fills, so that a small stream pays for a small one.
const FIRST_BUFFER: usize = 8 << 10;
const LARGEST_BUFFER: usize = 128 << 10;

/// The `write` of a sink of any I/O family.
pub(super) trait Sink: FnMut(&[u8]) -> Poll<io::Result<usize>> {}
impl<F: FnMut(&[u8]) -> Poll<io::Result<usize>>> Sink for F {}

/// `unsent` lies within `buffer`, and the coder runs only while it is empty.
#[derive(Debug)]
pub(super) struct Push<C> {
    pub(super) coder: C,
    pub(super) total_in: u64,
    pub(super) total_out: u64,
    buffer: Vec<u8>,
    unsent: Range<usize>,
    /// A flush that the sink held up. The coder must complete it before it does anything else.
    begun: Option<Flush>,
    /// The last flush, if no input has come since. Retrying it must not flush the coder again.
    completed: Option<Flush>,
}

impl<C: Direction> Push<C> {
    pub(super) fn new(coder: C) -> Self {
        let buffer = Vec::new();
        Self {
            coder,
            total_in: 0,
            total_out: 0,
            buffer,
            unsent: 0..0,
            begun: None,
            completed: None,
        }
    }

    pub(super) fn reset(&mut self) {
        self.coder.restart();
        (self.total_in, self.total_out) = (0, 0);
        (self.unsent, self.begun, self.completed) = (0..0, None, None);
    }

    /// Takes some of `input`, or none if the result is not `Ok`.
    pub(super) fn poll_write(
        &mut self,
        sink: &mut impl Sink,
        input: &[u8],
    ) -> Poll<io::Result<usize>> {
        if input.is_empty() {
            return Poll::Ready(Ok(0));
        }
        ready!(self.poll_begun_flush(sink))?;
        loop {
            let step = ready!(self.poll_step(sink, input, Flush::None))?;
            if step.read > 0 {
                self.completed = None;
            }
            if step.read > 0 || step.status == Ok(Status::Done) {
                return Poll::Ready(Ok(step.read));
            }
        }
    }

    /// Completes `flush` and hands all output to the sink.
    pub(super) fn poll_flush(
        &mut self,
        sink: &mut impl Sink,
        flush: Flush,
    ) -> Poll<io::Result<()>> {
        ready!(self.poll_begun_flush(sink))?;
        if self.completed != Some(flush) && self.completed != Some(Flush::Finish) {
            self.begun = Some(flush);
            ready!(self.poll_begun_flush(sink))?;
        }
        self.poll_send(sink)
    }

    fn poll_begun_flush(&mut self, sink: &mut impl Sink) -> Poll<io::Result<()>> {
        while let Some(flush) = self.begun {
            let step = ready!(self.poll_step(sink, &[], flush))?;
            // A decoder has no flush to complete: it has caught up when it writes nothing.
            let caught_up = step.status == Ok(Status::NeedsInput) && step.written == 0;
            if caught_up || step.status == Ok(Status::Done) {
                self.completed = self.begun.take();
            }
        }
        Poll::Ready(Ok(()))
    }

    /// Empties the buffer and runs the coder into it once.
    fn poll_step(
        &mut self,
        sink: &mut impl Sink,
        input: &[u8],
        flush: Flush,
    ) -> Poll<io::Result<Step>> {
        ready!(self.poll_send(sink))?;
        debug_assert!(self.unsent.is_empty() && self.unsent.end <= self.buffer.len());
        if self.unsent.end == self.buffer.len() {
            self.buffer.resize((2 * self.buffer.len()).clamp(FIRST_BUFFER, LARGEST_BUFFER), 0);
        }
        let step = self.coder.run(input, &mut self.buffer, flush);
        self.total_in += step.read as u64;
        self.total_out += step.written as u64;
        self.unsent = 0..step.written;
        if let Err(error) = step.status {
            // If the sink holds this up, the coder repeats its error on the next call.
            ready!(self.poll_send(sink))?;
            return Poll::Ready(Err(error.into()));
        }
        Poll::Ready(Ok(step))
    }

    fn poll_send(&mut self, sink: &mut impl Sink) -> Poll<io::Result<()>> {
        while !self.unsent.is_empty() {
            match ready!(sink(&self.buffer[self.unsent.clone()])) {
                Ok(0) => return Poll::Ready(Err(io::ErrorKind::WriteZero.into())),
                Ok(sent) => self.unsent.start += sent,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Poll::Ready(Err(error)),
            }
        }
        Poll::Ready(Ok(()))
    }
}
