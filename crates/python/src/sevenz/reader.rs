use std::collections::HashSet;
use std::io::Read;
use std::mem;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use lzmakit_7z::{
    Archive, ArchiveOptions, Entry, EntryReader as EntryData, ExtractOptions, Overwrite, Report,
};
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;

use super::{Cancel, KINDS};
use crate::errors::{Error, Result};
use crate::exclusive::Exclusive;
use crate::interrupt::Job;
use crate::memory::{self, WritableBuffer};
use crate::options::Resources;
use crate::source::Source;

/// Opening an entry decodes what comes before it. Up to this much is not worth a thread.
const SHORT_SKIP: u64 = 16 << 20;

/// The fields of `SevenZipInfo`.
type InfoFields =
    (String, &'static str, u64, Option<u64>, Option<i128>, Option<u32>, Option<u32>, String, bool);
/// An entry's name, and the exception for it.
type Failure = (Option<String>, Py<PyAny>);

#[derive(FromPyObject)]
enum Location {
    Path(PathBuf),
    Source(Py<PyAny>),
}

/// A value whose threads may be reading from a Python file object. Dropping it waits for them,
/// and they wait for the GIL, so it is dropped without the GIL.
struct Threaded<T: Send>(Exclusive<Option<T>>);

impl<T: Send> Threaded<T> {
    fn new(value: T) -> Self {
        Self(Exclusive::new(Some(value)))
    }

    fn close(&self, py: Python<'_>) -> Result<()> {
        self.0.detached(py, |value| {
            *value = None;
            Ok(())
        })
    }
}

impl<T: Send> Drop for Threaded<T> {
    fn drop(&mut self) {
        let Some(value) = self.0.get_mut().take() else { return };
        if memory::is_interpreter_closing() {
            mem::forget(value);
        } else {
            Python::attach(|py| py.detach(|| drop(value)));
        }
    }
}

fn closed() -> Error {
    PyValueError::new_err("the archive is closed").into()
}

/// An archive that is open for reading.
#[pyclass(frozen, module = "lzmakit._native")]
pub(crate) struct ArchiveReader {
    archive: Threaded<Arc<Archive>>,
    /// For each entry, the size of all those before it.
    starts: Vec<u64>,
    last_opened_start: AtomicU64,
    #[pyo3(get)]
    is_header_encrypted: bool,
}

impl ArchiveReader {
    /// Runs `work` without the GIL, and without keeping other threads from the archive.
    pub(super) fn with_archive<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(Arc<Archive>) -> Result<T> + Send,
    ) -> Result<T> {
        let archive = self.archive.0.attached(py, |open| open.clone().ok_or_else(closed))?;
        py.detach(|| work(archive))
    }

    /// Tests or extracts. An interruption returns only once unfinished files are removed.
    fn visit(
        &self,
        py: Python<'_>,
        options: ExtractOptions<'static>,
        work: impl FnOnce(&Archive, &ExtractOptions) -> lzmakit_7z::Result<Report> + Send + 'static,
    ) -> Result<Vec<Failure>> {
        let cancel = Cancel::default();
        let options = options.with_progress(cancel.on_progress());
        let report = self.with_archive(py, |archive| {
            let job = Job::start(move || work(&archive, &options));
            let outcome = job.wait().inspect_err(|_| {
                cancel.request();
                drop(job.wait());
            });
            Ok(outcome??)
        })?;
        let failures = report.failures().iter().map(|error| {
            let exception = PyErr::from(Error::from(error.clone())).into_value(py).into_any();
            (error.entry().map(str::to_owned), exception)
        });
        Ok(failures.collect())
    }
}

#[pymethods]
impl ArchiveReader {
    #[new]
    fn new(
        py: Python<'_>,
        location: Location,
        password: Option<&str>,
        threads: isize,
        memlimit: Option<u64>,
        max_output: Option<u64>,
    ) -> Result<Self> {
        let resources = Resources::new(threads, memlimit)?;
        let options = ArchiveOptions::new()
            .with_limits(resources.limits(max_output))
            .with_threads(resources.threads)
            .with_threading_memory(resources.threading_memory());
        let options = password.into_iter().fold(options, ArchiveOptions::with_password);
        let archive = py.detach(|| match location {
            Location::Path(path) => Archive::open(path, &options),
            Location::Source(source) => Archive::new(Source::new(source), &options),
        })?;
        let starts = archive.entries().scan(0, |total: &mut u64, entry| {
            Some(mem::replace(total, total.saturating_add(entry.size())))
        });
        Ok(Self {
            starts: starts.collect(),
            last_opened_start: AtomicU64::new(0),
            is_header_encrypted: archive.is_header_encrypted(),
            archive: Threaded::new(Arc::new(archive)),
        })
    }

    fn entries(&self, py: Python<'_>) -> Result<Vec<InfoFields>> {
        self.with_archive(py, |archive| Ok(archive.entries().map(info_fields).collect()))
    }

    fn open(&self, py: Python<'_>, index: usize) -> Result<EntryReader> {
        let start = *self.starts.get(index).ok_or_else(no_such_entry)?;
        let last_start = self.last_opened_start.swap(start, Relaxed);
        let most_skipped = start.checked_sub(last_start).unwrap_or(start);
        let entry = self.with_archive(py, |archive| {
            let open = move || {
                OpenEntry::try_new(archive, |archive| {
                    Ok(archive.entries().nth(index).ok_or_else(no_such_entry)?.open()?)
                })
            };
            if most_skipped <= SHORT_SKIP { open() } else { Job::start(open).wait()? }
        })?;
        Ok(EntryReader(Threaded::new(entry)))
    }

    /// Extracts the entries with these indexes, or all, and returns those that failed.
    fn extract(
        &self,
        py: Python<'_>,
        target: PathBuf,
        indexes: Option<HashSet<usize>>,
        overwrite: bool,
    ) -> Result<Vec<Failure>> {
        let is_wanted =
            move |entry: Entry| indexes.as_ref().is_none_or(|set| set.contains(&entry.index()));
        let options = ExtractOptions::new()
            .with_selection(is_wanted)
            .with_overwrite(if overwrite { Overwrite::Replace } else { Overwrite::Refuse });
        self.visit(py, options, move |archive, options| archive.extract(target, options))
    }

    /// Verifies all entries, and returns those that failed.
    fn test(&self, py: Python<'_>) -> Result<Vec<Failure>> {
        self.visit(py, ExtractOptions::new(), |archive, options| archive.test(options))
    }

    fn close(&self, py: Python<'_>) -> Result<()> {
        self.archive.close(py)
    }
}

fn no_such_entry() -> PyErr {
    PyIndexError::new_err("the archive has no such entry")
}

fn info_fields(entry: Entry) -> InfoFields {
    let kind = KINDS.iter().find(|(_, kind)| *kind == entry.kind()).map_or("file", |pair| pair.0);
    let nanoseconds = entry.modified().map(|time| {
        i128::from(time.unix_seconds()) * 1_000_000_000 + i128::from(time.subsec_nanos())
    });
    (
        entry.name().to_owned(),
        kind,
        entry.size(),
        entry.packed_size(),
        nanoseconds,
        entry.unix_mode().map(|mode| mode & 0o7777),
        entry.crc(),
        entry.methods(),
        entry.is_encrypted(),
    )
}

self_cell::self_cell!(
    struct OpenEntry {
        owner: Arc<Archive>,
        #[not_covariant]
        dependent: EntryData,
    }
);

/// The data of one entry. It keeps the archive open.
#[pyclass(frozen, module = "lzmakit._native")]
pub(crate) struct EntryReader(Threaded<OpenEntry>);

#[pymethods]
impl EntryReader {
    /// Reads what is decoded already, or decodes one more piece.
    fn readinto(&self, py: Python<'_>, mut buffer: WritableBuffer) -> Result<usize> {
        let output = buffer.bytes();
        self.0.0.detached(py, |entry| {
            Ok(entry
                .as_mut()
                .ok_or_else(closed)?
                .with_dependent_mut(|_, data| data.read(output))?)
        })
    }

    fn close(&self, py: Python<'_>) -> Result<()> {
        self.0.close(py)
    }
}
