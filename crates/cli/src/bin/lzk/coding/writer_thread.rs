//! A thread that writes full buffers while the next one is being decoded.

use std::mem;
use std::ops::Range;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use crate::files::Sink;
use crate::report::{Fault, Result};

const SPARE_BUFFERS: usize = 3;

pub(super) struct WriterThread {
    full: Sender<(Vec<u8>, Range<usize>)>,
    empty: Receiver<Vec<u8>>,
    thread: JoinHandle<Result<()>>,
}

impl WriterThread {
    /// Gives the sink back if the system refuses the thread.
    pub(super) fn start(sink: Sink, buffer_size: usize) -> std::result::Result<Self, Sink> {
        let (full, to_write) = mpsc::channel::<(Vec<u8>, Range<usize>)>();
        let (written, empty) = mpsc::channel();
        // A failed spawn drops its closure, so the sink is sent only once the thread runs.
        let (send_sink, receive_sink) = mpsc::channel::<Sink>();
        let write = move || {
            let Ok(mut sink) = receive_sink.recv() else { return Ok(()) };
            for _ in 0..SPARE_BUFFERS {
                let _ = written.send(vec![0; buffer_size]);
            }
            for (buffer, part) in to_write {
                sink.write(&buffer[part])?;
                let _ = written.send(buffer);
            }
            sink.flush()
        };
        let Ok(thread) = thread::Builder::new().spawn(write) else { return Err(sink) };
        let _ = send_sink.send(sink);
        Ok(Self { full, empty, thread })
    }

    /// Queues `part` of `buffer`, and puts an empty buffer in its place. Returns false if the
    /// thread has stopped on an error, which [`finish`](Self::finish) then gives.
    pub(super) fn exchange(&self, buffer: &mut Vec<u8>, part: Range<usize>) -> bool {
        let Ok(empty) = self.empty.recv() else { return false };
        self.full.send((mem::replace(buffer, empty), part)).is_ok()
    }

    /// Returns once everything queued has been written.
    pub(super) fn finish(self) -> Result<()> {
        drop(self.full);
        self.thread.join().unwrap_or_else(|_| Err(Fault::error("The writing thread failed")))
    }
}
