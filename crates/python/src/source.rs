//! Python's file objects as Rust readers and writers. An exception travels inside the I/O error.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Arc;

use pyo3::exceptions::PyOSError;
use pyo3::intern;
use pyo3::prelude::*;

use crate::memory::Buffer;
use crate::output;

fn with_python<T>(work: impl FnOnce(Python<'_>) -> PyResult<T>) -> io::Result<T> {
    let result = Python::try_attach(work).ok_or(io::Error::other("Python is shutting down"))?;
    result.map_err(io::Error::other)
}

/// A `lzmakit._source.Source`. Each clone has a position of its own.
#[derive(Clone)]
pub(crate) struct Source {
    object: Arc<Py<PyAny>>,
    position: u64,
}

impl Source {
    pub(crate) fn new(object: Py<PyAny>) -> Self {
        Self { object: Arc::new(object), position: 0 }
    }

    fn size(&self) -> io::Result<u64> {
        with_python(|py| self.object.bind(py).call_method0(intern!(py, "size"))?.extract())
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = with_python(|py| {
            let request = (self.position, buffer.len());
            let read = self.object.bind(py).call_method1(intern!(py, "read_at"), request)?;
            let bytes: Buffer = read.extract()?;
            let too_many = || PyOSError::new_err("a read gave more bytes than were asked for");
            buffer.get_mut(..bytes.len()).ok_or_else(too_many)?.copy_from_slice(&bytes);
            Ok(bytes.len())
        })?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.size()?.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// A binary file object that can write and seek.
pub(crate) struct Sink(pub(crate) Py<PyAny>);

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        with_python(|py| {
            let data = output::to_bytes(py, bytes)?;
            let count = self.0.bind(py).call_method1(intern!(py, "write"), (data,))?;
            // Many file-like objects take everything and return nothing.
            Ok(count.extract::<Option<usize>>()?.unwrap_or(usize::MAX).min(bytes.len()))
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        with_python(|py| self.0.bind(py).call_method0(intern!(py, "flush")).map(drop))
    }
}

impl Seek for Sink {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let (offset, whence) = match to {
            SeekFrom::Start(position) => (i128::from(position), 0),
            SeekFrom::Current(offset) => (offset.into(), 1),
            SeekFrom::End(offset) => (offset.into(), 2),
        };
        with_python(|py| {
            let file = self.0.bind(py);
            file.call_method1(intern!(py, "seek"), (offset, whence))?;
            file.call_method0(intern!(py, "tell"))?.extract()
        })
    }
}
