use std::collections::HashMap;
use std::fmt;
use std::fs::File;
use std::io::{Read, Seek};
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, OnceLock};

use lzmakit_stream::ErrorKind as FormatKind;

use super::locate::{Located, locate};
use super::source::Source;
use super::{ArchiveOptions, Entry, FolderStream, Resources};
use crate::header::Header;
use crate::volumes::{Volumes, volume_path};
use crate::{Error, ErrorKind, Result, entry_name};

/// An open .7z archive. Threads may share it.
///
/// ```no_run
/// use lzmakit_7z::{Archive, ArchiveOptions};
///
/// let archive = Archive::open("docs.7z", &ArchiveOptions::new())?;
/// for entry in archive.entries() {
///     let size = std::io::copy(&mut entry.open()?, &mut std::io::sink())?;
///     println!("{:?}: {size} bytes", entry.name());
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Archive {
    pub(crate) resources: Resources,
    located: Located,
    /// The file name that an entry without one is extracted to.
    pub(crate) default_name: String,
    volume_count: Option<usize>,
    by_name: OnceLock<HashMap<Box<str>, usize>>,
    pub(super) kept_stream: Mutex<Option<FolderStream>>,
}

impl Archive {
    /// Opens a file. A name that ends in `.001` stands for all the volumes of its set.
    ///
    /// # Errors
    /// Those of [`new`](Self::new), and [`ErrorKind::MissingVolume`].
    pub fn open(path: impl AsRef<Path>, options: &ArchiveOptions) -> Result<Self> {
        let path = path.as_ref();
        let cannot_open = |error| Error::io("cannot open the archive", error);
        if path.extension().is_none_or(|extension| extension != "001") {
            let archive = Self::new(File::open(path).map_err(cannot_open)?, options)?;
            return Ok(archive.named_after(path));
        }
        let base = path.with_extension("");
        let volumes = Volumes::open(base.clone()).map_err(cannot_open)?;
        let count = volumes.count();
        match Self::new(volumes, options) {
            Ok(archive) => Ok(Self { volume_count: Some(count), ..archive.named_after(&base) }),
            Err(error) if error.format_kind() == Some(FormatKind::Truncated) => {
                let next = volume_path(&base, count);
                let message =
                    format!("{} is missing, or a volume before it is cut short", next.display());
                Err(Error::new(ErrorKind::MissingVolume, message))
            }
            Err(error) => Err(error),
        }
    }

    /// Reads the header of the archive in `reader`, which may follow a self-extractor's stub of
    /// up to 64 MiB.
    ///
    /// # Errors
    /// [`ErrorKind::Format`] if there is no archive or its header is damaged;
    /// [`ErrorKind::PasswordNeeded`] and [`ErrorKind::WrongPassword`] for an encrypted header;
    /// [`ErrorKind::Limit`]; [`ErrorKind::Io`].
    pub fn new(
        reader: impl Read + Seek + Send + 'static,
        options: &ArchiveOptions,
    ) -> Result<Self> {
        let resources = Resources::new(Source::new(reader)?, options);
        Ok(Self {
            located: locate(&resources)?,
            resources,
            default_name: "unnamed".to_owned(),
            volume_count: None,
            by_name: OnceLock::new(),
            kept_stream: Mutex::new(None),
        })
    }

    fn named_after(self, path: &Path) -> Self {
        match path.file_stem().filter(|_| path.extension().is_some()).map(entry_name) {
            Some(stem) if !stem.is_empty() => Self { default_name: stem, ..self },
            _ => self,
        }
    }

    pub(crate) fn header(&self) -> &Header {
        &self.located.header
    }

    /// The entries, in the order in which they decode fastest.
    pub fn entries(
        &self,
    ) -> impl ExactSizeIterator<Item = Entry<'_>> + DoubleEndedIterator + Clone {
        (0..self.header().records.len()).map(|index| Entry { archive: self, index })
    }

    /// The entry with exactly this name; the last, if there are several.
    pub fn entry(&self, name: &str) -> Option<Entry<'_>> {
        let index_all = || self.entries().map(|entry| (entry.name().into(), entry.index)).collect();
        let &index = self.by_name.get_or_init(index_all).get(name)?;
        Some(Entry { archive: self, index })
    }

    /// The count of solid blocks, which the format calls folders.
    pub fn block_count(&self) -> usize {
        self.header().folders.len()
    }

    /// Every method in the archive as 7-Zip lists them, such as `LZMA2:24 BCJ 7zAES`. LZMA and LZMA2
    /// have their largest dictionary.
    pub fn methods(&self) -> String {
        let coders = self.header().folders.iter().flat_map(|folder| &folder.coders);
        crate::method::summarize(coders.map(|coder| &coder.coding))
    }

    /// The count of volumes, if it was opened by a `.001`.
    pub fn volume_count(&self) -> Option<usize> {
        self.volume_count
    }

    /// Where the archive stands in its source. A stub may come before it, and anything after.
    pub fn range(&self) -> Range<u64> {
        self.located.start..self.located.end
    }

    /// The count of bytes in the source after the archive.
    pub fn trailing_size(&self) -> u64 {
        self.resources.source.len - self.located.end
    }

    /// Whether even the names needed a password.
    pub fn is_header_encrypted(&self) -> bool {
        self.located.is_header_encrypted
    }

    /// Whether the writer never filled in the start header, so that the header had to be sought.
    pub fn is_recovered(&self) -> bool {
        self.located.is_recovered
    }
}

impl fmt::Debug for Archive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Archive").field("entries", &self.entries().len()).finish_non_exhaustive()
    }
}
