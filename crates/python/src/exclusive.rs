//! The state of an object that Python threads may share.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::sync::MutexExt;

use crate::errors::Result;

/// A lock that waits without the GIL. Its holder may run a signal handler or a file object's
/// method; if that calls the same object again, it gets an error and not a deadlock.
pub(crate) struct Exclusive<T> {
    value: Mutex<T>,
    holder: Mutex<Option<ThreadId>>,
}

impl<T: Send> Exclusive<T> {
    pub(crate) fn new(value: T) -> Self {
        Self { value: Mutex::new(value), holder: Mutex::new(None) }
    }

    /// Runs short `work` with the GIL held.
    pub(crate) fn attached<R>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut T) -> Result<R>,
    ) -> Result<R> {
        let this_thread = Some(thread::current().id());
        if *self.holder() == this_thread && !self.value.is_poisoned() {
            return Err(PyRuntimeError::new_err("reentrant call inside a call of lzmakit").into());
        }
        let mut value = (self.value.lock_py_attached(py))
            .map_err(|_| PyRuntimeError::new_err("an earlier call of this object panicked"))?;
        *self.holder() = this_thread;
        let result = work(&mut value);
        *self.holder() = None;
        result
    }

    /// Runs `work` with the GIL released.
    pub(crate) fn detached<R: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut T) -> Result<R> + Send,
    ) -> Result<R> {
        self.attached(py, |value| py.detach(|| work(value)))
    }

    pub(crate) fn get_mut(&mut self) -> &mut T {
        self.value.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    fn holder(&self) -> MutexGuard<'_, Option<ThreadId>> {
        self.holder.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
