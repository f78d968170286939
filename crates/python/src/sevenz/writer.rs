use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use lzmakit_7z::{DiskEntry, EntryKind, NewEntry, WriterOptions};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::{ArchiveReader, Cancel, KINDS};
use crate::errors::{Error, Result, io_exception};
use crate::exclusive::Exclusive;
use crate::interrupt::Job;
use crate::memory::Buffer;
use crate::options::Resources;
use crate::source::{Sink, Source};

type Writer = lzmakit_7z::ArchiveWriter<Sink>;

#[derive(FromPyObject)]
enum Content {
    Bytes(Buffer),
    Source(Py<PyAny>),
}

/// An archive that is being written to a file object.
#[pyclass(frozen, module = "lzmakit._native")]
pub(crate) struct ArchiveWriter {
    /// `None` once it is finished or was interrupted.
    writer: Exclusive<Option<Writer>>,
    cancel: Cancel,
}

impl ArchiveWriter {
    /// Runs `work` as a job, since any step may wait for a whole block. It hands the writer back
    /// if that is still of use. An interruption ends the archive.
    fn run(
        &self,
        py: Python<'_>,
        work: impl FnOnce(Writer) -> (Option<Writer>, Result<()>) + Send + 'static,
    ) -> Result<()> {
        self.writer.detached(py, |slot| {
            let ended = || PyValueError::new_err("the archive is finished, or was interrupted");
            let writer = slot.take().ok_or_else(ended)?;
            let outcome;
            (*slot, outcome) =
                Job::start(|| work(writer)).wait().inspect_err(|_| self.cancel.request())?;
            outcome
        })
    }

    fn add(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Writer) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        self.run(py, |mut writer| {
            let outcome = work(&mut writer);
            (Some(writer), outcome)
        })
    }
}

#[pymethods]
impl ArchiveWriter {
    #[new]
    fn new(
        py: Python<'_>,
        file: Py<PyAny>,
        level: u32,
        password: Option<&str>,
        encrypt_header: bool,
        solid: bool,
        threads: isize,
        memlimit: Option<u64>,
    ) -> Result<Self> {
        let mut options =
            password.into_iter().fold(WriterOptions::new(level), WriterOptions::with_password);
        if encrypt_header {
            options = options.with_encrypted_header();
        }
        if !solid {
            options = options.with_solid_size(0);
        }
        options.validate().map_err(|error| PyValueError::new_err(error.to_string()))?;
        let writer = Resources::new(threads, memlimit)?.fit(|threads, memory| {
            let options = options.clone().with_threads(threads).with_memory_limit(memory);
            let sink = Sink(file.clone_ref(py));
            Ok(py.detach(|| Writer::new(sink, &options))?)
        })?;
        let cancel = Cancel::default();
        Ok(Self {
            writer: Exclusive::new(Some(writer.with_progress(cancel.on_progress()))),
            cancel,
        })
    }

    /// Adds an entry whose data is in a buffer or a `Source`.
    fn add_data(
        &self,
        py: Python<'_>,
        name: String,
        kind: &str,
        size: u64,
        mtime_ns: Option<i128>,
        mode: Option<u32>,
        content: Content,
    ) -> Result<()> {
        let entry = match KINDS.iter().find(|(known, _)| *known == kind).map(|pair| pair.1) {
            Some(EntryKind::File) => NewEntry::file(name),
            Some(EntryKind::Directory) => NewEntry::directory(name),
            Some(EntryKind::Symlink) => NewEntry::symlink(name),
            _ => return Err(PyValueError::new_err(format!("cannot write a {kind:?}")).into()),
        };
        let entry = mode.into_iter().fold(entry.with_size_hint(size), NewEntry::with_unix_mode);
        let modified = mtime_ns.map(system_time).transpose()?;
        let entry = modified.into_iter().fold(entry, NewEntry::with_modified);
        self.add(py, move |writer| match content {
            Content::Bytes(bytes) => Ok(writer.add(entry, &*bytes)?),
            Content::Source(source) => Ok(writer.add(entry, Source::new(source))?),
        })
    }

    /// Adds the file or directory at `path`, following links.
    fn add_path(&self, py: Python<'_>, name: String, path: PathBuf) -> Result<()> {
        self.add(py, move |writer| {
            let metadata = fs::metadata(&path).map_err(at(&path))?;
            let data: Box<dyn Read> = match metadata.is_dir() {
                true => Box::new(io::empty()),
                false => Box::new(File::open(&path).map_err(at(&path))?),
            };
            Ok(writer.add(NewEntry::from_metadata(name, &metadata), data)?)
        })
    }

    /// Adds files, directories and links, with similar files together. If one cannot be opened,
    /// the archive lacks it and so cannot be finished.
    fn add_paths(&self, py: Python<'_>, files: Vec<(String, PathBuf)>) -> Result<()> {
        let add_all = |writer: &mut Writer| -> Result<()> {
            let entries = files.into_iter().map(|(name, path)| {
                let metadata = fs::symlink_metadata(&path).map_err(at(&path))?;
                Ok(DiskEntry::new(NewEntry::from_metadata(name, &metadata), path))
            });
            let left_out = writer.add_files(entries.collect::<Result<Vec<_>>>()?)?;
            left_out.into_iter().next().map_or(Ok(()), |error| Err(error.into()))
        };
        self.run(py, |mut writer| {
            let outcome = add_all(&mut writer);
            (outcome.is_ok().then_some(writer), outcome)
        })
    }

    /// Copies the entries of `old`, apart from those with these names.
    fn copy_from(
        &self,
        py: Python<'_>,
        old: &ArchiveReader,
        replaced: HashSet<String>,
    ) -> Result<()> {
        let old = old.with_archive(py, Ok)?;
        self.add(py, move |writer| {
            Ok(writer.copy_from(&old, |entry| !replaced.contains(entry.name()))?)
        })
    }

    fn finish(&self, py: Python<'_>) -> Result<()> {
        self.run(py, |writer| (None, writer.finish().map(drop).map_err(Error::from)))
    }
}

/// Names the path in an error.
fn at(path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |error| io_exception(&error, format!("{path:?}: {error}")).into()
}

fn system_time(nanoseconds: i128) -> PyResult<SystemTime> {
    const PER_SECOND: u128 = 1_000_000_000;
    let (seconds, rest) =
        (nanoseconds.unsigned_abs() / PER_SECOND, nanoseconds.unsigned_abs() % PER_SECOND);
    let distance = u64::try_from(seconds).ok().map(|seconds| Duration::new(seconds, rest as u32));
    let time = distance.and_then(|distance| match nanoseconds {
        0.. => SystemTime::UNIX_EPOCH.checked_add(distance),
        _ => SystemTime::UNIX_EPOCH.checked_sub(distance),
    });
    time.ok_or_else(|| PyValueError::new_err("the modification time is out of range"))
}
