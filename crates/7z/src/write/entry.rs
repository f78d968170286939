use std::fs::Metadata;
use std::path::{Path, PathBuf};

use crate::header::{Attributes, Content, Name, Record, Times};
use crate::{EntryKind, FileTime};

const WINDOWS_DIRECTORY: u32 = 0x10;
const WINDOWS_ARCHIVE: u32 = 0x20;

/// The name and properties of an entry to be written. It has no time unless it is given one.
///
/// ```
/// use std::time::SystemTime;
///
/// let script = lzmakit_7z::NewEntry::file("bin/run").with_unix_mode(0o755).with_modified(SystemTime::now());
/// ```
#[derive(Clone, Debug)]
pub struct NewEntry {
    pub(super) record: Record,
    kind: EntryKind,
    pub(super) size_hint: Option<u64>,
}

impl NewEntry {
    fn new(name: String, kind: EntryKind) -> Self {
        let (content, attributes) = match kind {
            EntryKind::Directory => (Content::Directory, WINDOWS_DIRECTORY),
            _ => (Content::EmptyFile, WINDOWS_ARCHIVE),
        };
        let (name, attributes) = (Name::new(name), Some(Attributes(attributes)));
        let record = Record { name, times: Times::default(), attributes, content };
        Self { record, kind, size_hint: None }
    }

    /// A regular file. Names are relative paths with `/`.
    pub fn file(name: impl Into<String>) -> Self {
        Self::new(name.into(), EntryKind::File)
    }

    /// A directory, which takes no data.
    pub fn directory(name: impl Into<String>) -> Self {
        Self::new(name.into(), EntryKind::Directory)
    }

    /// A symbolic link, whose data is its target.
    pub fn symlink(name: impl Into<String>) -> Self {
        Self::new(name.into(), EntryKind::Symlink).with_unix_mode(0o777)
    }

    /// Turns it into a note that this file or directory was deleted, for a differential backup.
    /// Such an entry takes no data.
    #[must_use]
    pub fn into_anti(self) -> Self {
        let content = Content::Anti { was_file: self.kind != EntryKind::Directory };
        let record = Record { times: Times::default(), attributes: None, content, ..self.record };
        Self { record, kind: EntryKind::Anti, size_hint: None }
    }

    /// An entry with the kind, the modification time, the permissions and the size of a file on
    /// disk. Whatever is neither a directory nor a link counts as a regular file.
    pub fn from_metadata(name: impl Into<String>, metadata: &Metadata) -> Self {
        let mut entry = match metadata.file_type() {
            kind if kind.is_dir() => Self::directory(name),
            kind if kind.is_symlink() => Self::symlink(name).with_size_hint(metadata.len()),
            _ => Self::file(name).with_size_hint(metadata.len()),
        };
        entry.record.times.modified = metadata.modified().ok().map(FileTime::from);
        #[cfg(unix)]
        let entry = entry.with_unix_mode(std::os::unix::fs::MetadataExt::mode(metadata));
        #[cfg(windows)]
        if entry.kind != EntryKind::Symlink {
            // Read-only, hidden, system, directory and archive.
            let attributes = std::os::windows::fs::MetadataExt::file_attributes(metadata) & 0x37;
            entry.record.attributes = Some(Attributes(attributes));
        }
        entry
    }

    /// Sets when it was last changed.
    #[must_use]
    pub fn with_modified(mut self, time: impl Into<FileTime>) -> Self {
        self.record.times.modified = Some(time.into());
        self
    }

    /// Sets when it was made.
    #[must_use]
    pub fn with_created(mut self, time: impl Into<FileTime>) -> Self {
        self.record.times.created = Some(time.into());
        self
    }

    /// Sets when it was last read.
    #[must_use]
    pub fn with_accessed(mut self, time: impl Into<FileTime>) -> Self {
        self.record.times.accessed = Some(time.into());
        self
    }

    /// Removes the times, so that the archive does not depend on when its files were written.
    #[must_use]
    pub fn without_times(mut self) -> Self {
        self.record.times = Times::default();
        self
    }

    /// Removes the permissions and the Windows attributes. A link keeps them, since they are what
    /// marks it as one.
    #[must_use]
    pub fn without_attributes(mut self) -> Self {
        self.record.attributes.take_if(|_| self.kind != EntryKind::Symlink);
        self
    }

    /// Sets the Unix permissions: the low twelve bits of `mode`. The file type follows the kind.
    #[must_use]
    pub fn with_unix_mode(mut self, mode: u32) -> Self {
        let (file_type, windows) = match self.kind {
            EntryKind::Directory => (Attributes::UNIX_DIRECTORY, WINDOWS_DIRECTORY),
            EntryKind::Symlink => (Attributes::UNIX_SYMLINK, WINDOWS_ARCHIVE),
            _ => (Attributes::UNIX_FILE, WINDOWS_ARCHIVE),
        };
        let read_only = if mode & 0o222 == 0 { Attributes::READ_ONLY } else { 0 };
        let unix = (file_type | mode & 0o7777) << 16 | Attributes::HAS_UNIX_MODE;
        self.record.attributes = Some(Attributes(unix | windows | read_only));
        self
    }

    /// Says how large the data will be, which helps to plan blocks. The data itself decides.
    #[must_use]
    pub fn with_size_hint(self, bytes: u64) -> Self {
        Self { size_hint: Some(bytes), ..self }
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.record.name.text
    }

    /// What it stands for.
    pub fn kind(&self) -> EntryKind {
        self.kind
    }

    /// When it was last changed, if set.
    pub fn modified(&self) -> Option<FileTime> {
        self.record.times.modified
    }

    /// The size that the data is expected to have, if set.
    pub fn size_hint(&self) -> Option<u64> {
        self.size_hint
    }

    /// The record of an entry with data in another archive, to be packed anew.
    pub(super) fn from_record(record: Record) -> Self {
        let size_hint = record.span().map(|span| span.size);
        let record = Record { content: Content::EmptyFile, ..record };
        Self { record, kind: EntryKind::File, size_hint }
    }

    pub(super) fn takes_data(&self) -> bool {
        matches!(self.kind, EntryKind::File | EntryKind::Symlink)
    }

    /// What follows the last dot of the last component.
    pub(super) fn extension(&self) -> &str {
        let name = self.name();
        name.rfind(['.', '/']).and_then(|at| name[at..].strip_prefix('.')).unwrap_or_default()
    }
}

/// A [`NewEntry`] whose data is in a file, or is the target of a link.
#[derive(Clone, Debug)]
pub struct DiskEntry {
    pub(super) entry: NewEntry,
    pub(super) path: PathBuf,
}

impl DiskEntry {
    /// Joins an entry to the path that its data will be read from.
    pub fn new(entry: NewEntry, path: impl Into<PathBuf>) -> Self {
        Self { entry, path: path.into() }
    }

    /// The entry.
    pub fn entry(&self) -> &NewEntry {
        &self.entry
    }

    /// The path on disk.
    pub fn path(&self) -> &Path {
        &self.path
    }
}
