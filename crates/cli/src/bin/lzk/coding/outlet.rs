//! The buffer behind a coder, written out on this thread or beside it.

use std::mem;
use std::ops::Range;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::files::Sink;
use crate::report::{Fault, Result};

const CAPACITY: usize = 256 << 10;
/// Output up to this size is not worth a thread.
const THREAD_THRESHOLD: u64 = 1 << 20;
/// Nor is output whose writing takes less than one part in this many of the time.
const WRITING_SHARE: u32 = 25;
const SPARE_BUFFERS: usize = 3;

pub(crate) struct Outlet {
    buffer: Vec<u8>,
    route: Route,
    sent: u64,
    opened: Instant,
    /// The time that this thread has spent on writing.
    writing: Duration,
    may_use_thread: bool,
    /// Kept from one input to the next: setting it up takes five system calls.
    stdout: Option<Sink>,
}

enum Route {
    Discard,
    Direct(Sink),
    Behind(Scribe),
}

impl Outlet {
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
        let pays =
            self.sent > THREAD_THRESHOLD && self.writing > self.opened.elapsed() / WRITING_SHARE;
        if pays && mem::take(&mut self.may_use_thread) {
            self.route = match mem::replace(&mut self.route, Route::Discard) {
                Route::Direct(sink) => Scribe::start(sink),
                other => other,
            };
        }
        match &mut self.route {
            Route::Discard => Ok(()),
            Route::Direct(sink) => {
                let start = Instant::now();
                sink.write(&self.buffer[part]).inspect(|()| self.writing += start.elapsed())
            }
            Route::Behind(scribe) => match scribe.empty.recv() {
                Ok(empty) => {
                    // If the thread has just failed, the next call or `close` finds out.
                    let _ = scribe.full.send((mem::replace(&mut self.buffer, empty), part));
                    Ok(())
                }
                Err(_) => self.close(),
            },
        }
    }

    /// Whether [`write`](Self::write) may be called: no thread has earlier output yet to write.
    pub(super) fn is_direct(&self) -> bool {
        !matches!(self.route, Route::Behind(_))
    }

    /// Writes what a decoder's threads have made. With them at work, writing needs no other.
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
            Route::Behind(Scribe { full, thread, .. }) => {
                drop(full);
                thread.join().unwrap_or_else(|_| Err(Fault::error("The writing thread failed")))
            }
        }
    }
}

/// A thread that writes full buffers and hands them back. It stops early only on an error.
struct Scribe {
    full: Sender<(Vec<u8>, Range<usize>)>,
    empty: Receiver<Vec<u8>>,
    thread: JoinHandle<Result<()>>,
}

impl Scribe {
    fn start(sink: Sink) -> Route {
        let (full, to_write) = mpsc::channel::<(Vec<u8>, Range<usize>)>();
        let (written, empty) = mpsc::channel();
        // The sink is handed over only once the thread runs, so that we keep it if there is none.
        let (hand_over, handed) = mpsc::channel::<Sink>();
        let write = move || {
            let Ok(mut sink) = handed.recv() else { return Ok(()) };
            for _ in 0..SPARE_BUFFERS {
                let _ = written.send(vec![0; CAPACITY]);
            }
            for (buffer, part) in to_write {
                sink.write(&buffer[part])?;
                let _ = written.send(buffer);
            }
            sink.flush()
        };
        let Ok(thread) = thread::Builder::new().spawn(write) else { return Route::Direct(sink) };
        let _ = hand_over.send(sink);
        Route::Behind(Self { full, empty, thread })
    }
}
