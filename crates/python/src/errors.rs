//! The libraries' errors as Python exceptions.

use std::io;

use lzmakit::ErrorKind;
use pyo3::exceptions::{
    PyEOFError, PyFileExistsError, PyFileNotFoundError, PyMemoryError, PyOSError,
};
use pyo3::import_exception;
use pyo3::prelude::*;

import_exception!(lzmakit._errors, LZMAError);
import_exception!(lzmakit._errors, LimitError);
import_exception!(lzmakit._errors, PasswordError);
import_exception!(lzmakit._errors, UnsafePathError);

/// Any error of a binding. It becomes an exception when it reaches Python.
pub(crate) enum Error {
    Format(lzmakit::Error),
    Archive(lzmakit_7z::Error),
    Python(PyErr),
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn format_kind(&self) -> Option<ErrorKind> {
        match self {
            Self::Format(error) => Some(error.kind()),
            Self::Archive(error) => error.format_kind(),
            Self::Python(_) => None,
        }
    }

    /// File objects report a cut-off stream as `EOFError`, and all else as `LZMAError`.
    pub(crate) fn in_file(self) -> Self {
        match self {
            Self::Format(error) if error.kind() == ErrorKind::Truncated => {
                // Programs search for the standard module's words.
                let words = "Compressed file ended before the end-of-stream marker was reached";
                with_offset(PyEOFError::new_err(format!("{words}: {error}")), error).into()
            }
            other => other,
        }
    }
}

/// Moves an error that was found in a part of the input, which starts at `start`.
pub(crate) fn shifted(error: lzmakit::Error, start: u64) -> lzmakit::Error {
    error.at(start.saturating_add(error.offset()))
}

impl From<lzmakit::Error> for Error {
    fn from(error: lzmakit::Error) -> Self {
        Self::Format(error)
    }
}

impl From<lzmakit_7z::Error> for Error {
    fn from(error: lzmakit_7z::Error) -> Self {
        Self::Archive(error)
    }
}

impl From<PyErr> for Error {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match lzmakit::Error::from_io(&error) {
            Some(error) => Self::Format(error),
            None => error.downcast().map_or_else(|other| Self::Python(other.into()), Self::Archive),
        }
    }
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Format(error) if error.kind() == ErrorKind::Truncated => {
                let words = "Compressed data ended before the end-of-stream marker was reached";
                format_exception(error, format!("{words}: {error}"))
            }
            Error::Format(error) => format_exception(error, error.to_string()),
            Error::Archive(error) => archive_exception(&error),
            Error::Python(error) => error,
        }
    }
}

fn format_exception(error: lzmakit::Error, message: String) -> PyErr {
    match error.kind() {
        ErrorKind::OutOfMemory { .. } => PyMemoryError::new_err(message),
        ErrorKind::InvalidOption => LZMAError::new_err(message),
        ErrorKind::MemoryLimit { .. } | ErrorKind::OutputLimit { .. } => {
            LimitError::new_err(message)
        }
        _ => with_offset(LZMAError::new_err(message), error),
    }
}

fn with_offset(exception: PyErr, error: lzmakit::Error) -> PyErr {
    let set = Python::attach(|py| exception.value(py).setattr("offset", error.offset()));
    set.err().unwrap_or(exception)
}

fn archive_exception(error: &lzmakit_7z::Error) -> PyErr {
    use lzmakit_7z::ErrorKind as Kind;
    // The text quotes names from the archive, and a traceback goes to a terminal.
    let message = lzmakit_cli::escape(&error.to_string()).to_string();
    match (error.kind(), error.io_error()) {
        (_, Some(cause)) => io_exception(cause, message),
        (Kind::Format(cause), _) => format_exception(cause, message),
        (Kind::PasswordNeeded | Kind::WrongPassword, _) => PasswordError::new_err(message),
        (Kind::Limit, _) => LimitError::new_err(message),
        (Kind::UnsafePath, _) => UnsafePathError::new_err(message),
        (Kind::Exists, _) => PyFileExistsError::new_err(message),
        (Kind::MissingVolume, _) => PyFileNotFoundError::new_err(message),
        _ => LZMAError::new_err(message),
    }
}

pub(crate) fn io_exception(cause: &io::Error, message: String) -> PyErr {
    if let Some(raised) = cause.get_ref().and_then(|inner| inner.downcast_ref::<PyErr>()) {
        return Python::attach(|py| raised.clone_ref(py));
    }
    match cause.raw_os_error() {
        Some(errno) if cfg!(unix) => PyOSError::new_err((errno, message)),
        _ => io::Error::new(cause.kind(), message).into(),
    }
}
