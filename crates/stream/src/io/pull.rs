//! The logic of every reader, blocking or async.

use core::task::Poll;
use std::io;

use crate::direction::Direction;
use crate::{Flush, Result, Status, Step};

/// A buffered source of any I/O family.
pub(super) trait Source {
    fn poll_fill(&mut self) -> Poll<io::Result<&[u8]>>;
    fn consume(&mut self, count: usize);
}

#[derive(Debug)]
pub(super) struct Pull<C> {
    pub(super) coder: C,
    pub(super) total_in: u64,
    pub(super) total_out: u64,
    next: Next,
}

#[derive(Debug)]
enum Next {
    Fill,
    /// The source's buffer is used up and the coder may hold output. Asking the source now could
    /// wait for ever on a peer that is waiting for our answer to that output.
    Drain,
    /// The source has ended.
    Finish,
    /// The source failed, and what the coder holds goes out first.
    Report(io::Error),
    Ended(Result<()>),
}

impl<C: Direction> Pull<C> {
    pub(super) fn new(coder: C) -> Self {
        Self { coder, total_in: 0, total_out: 0, next: Next::Fill }
    }

    pub(super) fn reset(&mut self) {
        self.coder.restart();
        (self.total_in, self.total_out, self.next) = (0, 0, Next::Fill);
    }

    pub(super) fn poll_read(
        &mut self,
        source: &mut impl Source,
        output: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        if output.is_empty() {
            return Poll::Ready(Ok(0));
        }
        loop {
            let written = match core::mem::replace(&mut self.next, Next::Fill) {
                Next::Fill => match source.poll_fill() {
                    Poll::Ready(Ok([])) => self.then(Next::Finish),
                    Poll::Ready(Ok(input)) => {
                        let step = self.run(input, output, Flush::None);
                        if step.read == input.len() {
                            self.drain_if_full(step);
                        }
                        source.consume(step.read);
                        step.written
                    }
                    Poll::Ready(Err(error)) if error.kind() == io::ErrorKind::Interrupted => 0,
                    Poll::Ready(Err(error)) => self.then(Next::Report(error)),
                    // Other threads may have decoded more in the meantime.
                    Poll::Pending => match self.drain(output) {
                        0 if matches!(self.next, Next::Fill) => return Poll::Pending,
                        written => written,
                    },
                },
                Next::Drain => self.drain(output),
                Next::Finish => {
                    self.next = Next::Finish;
                    self.run(&[], output, Flush::Finish).written
                }
                Next::Report(error) => match self.drain(output) {
                    written if matches!(self.next, Next::Ended(_)) => written,
                    0 => return Poll::Ready(Err(error)),
                    written if error.kind() == io::ErrorKind::WouldBlock => written,
                    written => written + self.then(Next::Report(error)),
                },
                Next::Ended(result) => {
                    self.next = Next::Ended(result);
                    return Poll::Ready(result.map(|()| 0).map_err(Into::into));
                }
            };
            if written > 0 {
                return Poll::Ready(Ok(written));
            }
        }
    }

    /// Moves on without having written anything.
    fn then(&mut self, next: Next) -> usize {
        self.next = next;
        0
    }

    fn drain(&mut self, output: &mut [u8]) -> usize {
        let step = self.run(&[], output, Flush::None);
        self.drain_if_full(step);
        step.written
    }

    fn drain_if_full(&mut self, step: Step) {
        if step.status == Ok(Status::NeedsOutput) {
            self.next = Next::Drain;
        }
    }

    fn run(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
        let step = self.coder.run(input, output, flush);
        self.total_in += step.read as u64;
        self.total_out += step.written as u64;
        if let Ok(Status::Done) | Err(_) = step.status {
            self.next = Next::Ended(step.status.map(drop));
        }
        step
    }
}
