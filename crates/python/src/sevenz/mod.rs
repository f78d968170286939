//! .7z archives, for `lzmakit.SevenZipFile`.

mod reader;
mod writer;

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use lzmakit_7z::{EntryKind, Progress};
use pyo3::prelude::*;
pub(crate) use reader::{ArchiveReader, EntryReader};
pub(crate) use writer::ArchiveWriter;

/// The names of the kinds in `SevenZipInfo.kind`.
const KINDS: [(&str, EntryKind); 4] = [
    ("file", EntryKind::File),
    ("directory", EntryKind::Directory),
    ("symlink", EntryKind::Symlink),
    ("deletion", EntryKind::Anti),
];

/// The name in an archive for a path: relative, with `/`, and without `.` or `..`.
#[pyfunction]
pub(crate) fn entry_name(path: PathBuf) -> String {
    lzmakit_7z::entry_name(path)
}

/// Stops the library's work at its next report of progress.
#[derive(Clone, Default)]
struct Cancel(Arc<AtomicBool>);

impl Cancel {
    fn request(&self) {
        self.0.store(true, Relaxed);
    }

    fn on_progress(&self) -> impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static {
        let flag = Arc::clone(&self.0);
        move |_| if flag.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
