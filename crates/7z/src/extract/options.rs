use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;

use crate::progress::OnProgress;
use crate::{Entry, Progress};

/// What extraction does when a file or a link is in an entry's place. A directory is never
/// replaced.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Overwrite {
    /// Keep what is there, and report [`Exists`](crate::ErrorKind::Exists).
    #[default]
    Refuse,
    /// Keep what is there.
    Skip,
    /// Replace it, once the new file is whole.
    Replace,
    /// Extract `a.txt` as `a_1.txt`.
    RenameNew,
    /// Move the old `a.txt` to `a_1.txt`, once the new file is whole.
    RenameExisting,
    /// Stop with [`Cancelled`](crate::ErrorKind::Cancelled).
    Cancel,
}

/// What happens to an entry, as [`ExtractOptions::with_observer`] reports it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EntryEvent<'a> {
    /// Its turn has come.
    Started,
    /// The next of its bytes were decoded.
    Data(&'a [u8]),
    /// All of its data was read, and was sound.
    Finished,
    /// It is left out in favour of a file, or of another entry, of the same name.
    Skipped,
}

type Observer<'a> = Box<dyn Fn(Entry, EntryEvent) + Send + Sync + 'a>;
type Renaming<'a> = Box<dyn Fn(Entry) -> String + Send + Sync + 'a>;
type Selection<'a> = Box<dyn Fn(Entry) -> bool + Send + Sync + 'a>;
type OnConflict<'a> = Box<dyn Fn(Entry, &Path) -> Overwrite + Send + Sync + 'a>;

/// Which entries are tested or extracted, and how. By default all are, and nothing is replaced.
#[derive(Default)]
pub struct ExtractOptions<'a> {
    pub(super) selection: Option<Selection<'a>>,
    pub(super) on_conflict: Option<OnConflict<'a>>,
    pub(super) on_progress: Option<OnProgress<'a>>,
    pub(super) observer: Option<Observer<'a>>,
    pub(super) renaming: Option<Renaming<'a>>,
    pub(super) is_flat: bool,
    pub(super) keeps_damaged_files: bool,
    pub(super) allows_outside_links: bool,
}

impl<'a> ExtractOptions<'a> {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes only the entries for which `is_wanted` is true.
    #[must_use]
    pub fn with_selection(self, is_wanted: impl Fn(Entry) -> bool + Send + Sync + 'a) -> Self {
        Self { selection: Some(Box::new(is_wanted)), ..self }
    }

    /// Sets one answer for every entry whose place is taken.
    #[must_use]
    pub fn with_overwrite(self, overwrite: Overwrite) -> Self {
        self.with_overwrite_callback(move |_, _| overwrite)
    }

    /// Asks about each entry whose place is taken, by a file or by an earlier entry. All the
    /// questions come in order, on the calling thread, before any file is written.
    #[must_use]
    pub fn with_overwrite_callback(
        self,
        ask: impl Fn(Entry, &Path) -> Overwrite + Send + Sync + 'a,
    ) -> Self {
        Self { on_conflict: Some(Box::new(ask)), ..self }
    }

    /// Calls `callback` often, from any thread. [`ControlFlow::Break`] cancels the work and removes
    /// the files that are not yet whole.
    #[must_use]
    pub fn with_progress(
        self,
        callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'a,
    ) -> Self {
        Self { on_progress: Some(Box::new(callback)), ..self }
    }

    /// Tells `observer` what happens to each entry, from any thread. The events of one entry come
    /// in order; one that fails is [`Started`](EntryEvent::Started) at most, and never finished.
    #[must_use]
    pub fn with_observer(self, observer: impl Fn(Entry, EntryEvent) + Send + Sync + 'a) -> Self {
        Self { observer: Some(Box::new(observer)), ..self }
    }

    /// Extracts each entry as if it had the name that `rename` gives it. That name is confined to
    /// the target like any other.
    #[must_use]
    pub fn with_renaming(self, rename: impl Fn(Entry) -> String + Send + Sync + 'a) -> Self {
        Self { renaming: Some(Box::new(rename)), ..self }
    }

    /// Keeps as much of a damaged file as could be decoded, unless it would replace another file.
    /// The entry still counts as failed.
    #[must_use]
    pub fn with_damaged_files_kept(self) -> Self {
        Self { keeps_damaged_files: true, ..self }
    }

    /// Keeps only the last component of each name, as `7z e` does.
    #[must_use]
    pub fn with_flat_names(self) -> Self {
        Self { is_flat: true, ..self }
    }

    /// Also makes links that are absolute or lead out of the target. Extraction still never
    /// writes through them, but other programs may.
    #[must_use]
    pub fn with_outside_links(self) -> Self {
        Self { allows_outside_links: true, ..self }
    }
}

impl fmt::Debug for ExtractOptions<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ExtractOptions").field("is_flat", &self.is_flat).finish_non_exhaustive()
    }
}
