//! Ctrl-C in long calls. Python runs a signal's handler only when the main thread asks for that.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// Asking takes the GIL, which a busy Python thread hands over only after 5 ms.
const PERIOD: Duration = Duration::from_millis(100);

fn run_handlers() -> PyResult<()> {
    Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()))
}

/// For a loop of short steps that runs without the GIL.
pub(crate) struct Signals {
    last_asked: Instant,
}

impl Signals {
    pub(crate) fn new() -> Self {
        Self { last_asked: Instant::now() }
    }

    /// Now and then runs the pending handlers, and returns what they raise.
    pub(crate) fn poll(&mut self) -> PyResult<()> {
        if self.last_asked.elapsed() >= PERIOD {
            run_handlers()?;
            self.last_asked = Instant::now();
        }
        Ok(())
    }
}

/// One long step, run on another thread so that the caller can watch for signals.
pub(crate) struct Job<T>(Receiver<T>);

impl<T: Send + 'static> Job<T> {
    /// If the system refuses a thread, the work is done here and now.
    pub(crate) fn start(work: impl FnOnce() -> T + Send + 'static) -> Self {
        let (report, result) = mpsc::channel();
        let task = move || drop(report.send(work()));
        let (assign, assigned) = mpsc::channel::<Box<dyn FnOnce() + Send>>();
        drop(thread::Builder::new().spawn(move || assigned.recv().map(|task| task())));
        if let Err(refused) = assign.send(Box::new(task)) {
            refused.0();
        }
        Self(result)
    }

    /// Waits, without the GIL. After an interruption the work goes on, and can be awaited again.
    pub(crate) fn wait(&self) -> PyResult<T> {
        loop {
            match self.0.recv_timeout(PERIOD) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => run_handlers()?,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("a thread of lzmakit panicked"));
                }
            }
        }
    }
}
