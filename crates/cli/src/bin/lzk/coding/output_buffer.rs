//! The buffer that a coder writes to. It is written out on this thread or on another.

use std::mem;
use std::ops::Range;
use std::time::{Duration, Instant};

use super::writer_thread::WriterThread;
use crate::files::Sink;
use crate::report::Result;

const CAPACITY: usize = 256 << 10;
/// Output up to this size is not worth a thread.
const THREAD_THRESHOLD: u64 = 1 << 20;
/// A thread is started only once writing has taken more than 1/25 of the time.
const WRITING_SHARE: u32 = 25;

pub(crate) struct OutputBuffer {
    buffer: Vec<u8>,
    route: Route,
    sent: u64,
    opened: Instant,
    /// The time that this thread has spent on writing.
    writing: Duration,
    may_use_thread: bool,
    /// Kept from one input to the next: finding out whether it can have holes takes system calls.
    stdout: Option<Sink>,
}

enum Route {
    Discard,
    Direct(Sink),
    Threaded(WriterThread),
}

impl OutputBuffer {
    pub(crate) fn new() -> Self {
        Self {
            buffer: vec![0; CAPACITY],
            route: Route::Discard,
            sent: 0,
            opened: Instant::now(),
            writing: Duration::ZERO,
            may_use_thread: false,
            stdout: None,
        }
    }

    pub(crate) fn stdout(&mut self) -> Result<Sink> {
        self.stdout.take().map_or_else(Sink::stdout, Ok)
    }

    /// Sends what follows to `sink`, or nowhere.
    pub(crate) fn open(&mut self, sink: Option<Sink>) {
        self.route = sink.map_or(Route::Discard, Route::Direct);
        (self.sent, self.may_use_thread) = (0, false);
        (self.opened, self.writing) = (Instant::now(), Duration::ZERO);
    }

    /// Lets a second core do the writing, which is a real share of the work of decoding.
    pub(crate) fn allow_thread(&mut self) {
        self.may_use_thread = true;
    }

    pub(super) fn room(&mut self) -> &mut [u8] {
        &mut self.buffer
    }

    /// Writes this part of the [`room`](Self::room).
    pub(super) fn send(&mut self, part: Range<usize>) -> Result<()> {
        if part.is_empty() {
            return Ok(());
        }
        self.sent += part.len() as u64;
        let is_worth_a_thread =
            self.sent > THREAD_THRESHOLD && self.writing > self.opened.elapsed() / WRITING_SHARE;
        if is_worth_a_thread && mem::take(&mut self.may_use_thread) {
            self.route = match mem::replace(&mut self.route, Route::Discard) {
                Route::Direct(sink) => {
                    WriterThread::start(sink, CAPACITY).map_or_else(Route::Direct, Route::Threaded)
                }
                other => other,
            };
        }
        match &mut self.route {
            Route::Discard => Ok(()),
            Route::Direct(sink) => {
                let start = Instant::now();
                sink.write(&self.buffer[part]).inspect(|()| self.writing += start.elapsed())
            }
            Route::Threaded(writer) => {
                if writer.exchange(&mut self.buffer, part) {
                    Ok(())
                } else {
                    self.close()
                }
            }
        }
    }

    /// Whether [`write`](Self::write) may be called: no thread has earlier output yet to write.
    pub(super) fn is_direct(&self) -> bool {
        !matches!(self.route, Route::Threaded(_))
    }

    /// Writes straight from the buffers of a decoder's threads. They keep the other cores busy, so
    /// this never starts a writer thread.
    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        debug_assert!(self.is_direct() || bytes.is_empty());
        if let Route::Direct(sink) = &mut self.route { sink.write(bytes) } else { Ok(()) }
    }

    /// Returns once everything sent has been written.
    pub(crate) fn close(&mut self) -> Result<()> {
        match mem::replace(&mut self.route, Route::Discard) {
            Route::Discard => Ok(()),
            Route::Direct(mut sink) => {
                sink.flush()?;
                self.stdout = Some(sink).filter(Sink::is_stdout);
                Ok(())
            }
            Route::Threaded(writer) => writer.finish(),
        }
    }
}
