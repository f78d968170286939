use crate::{Error, Result};

/// What testing or extracting came to.
#[derive(Clone, Debug, Default)]
#[must_use = "entries may have failed"]
pub struct Report {
    pub(super) files: u64,
    pub(super) directories: u64,
    pub(super) skipped: u64,
    pub(super) size: u64,
    pub(super) failures: Vec<Error>,
}

impl Report {
    /// The count of files and links that succeeded.
    pub fn files(&self) -> u64 {
        self.files
    }

    /// The count of directory entries that succeeded.
    pub fn directories(&self) -> u64 {
        self.directories
    }

    /// The count of entries left out in favour of a file, or of another entry, of the same name.
    pub fn skipped(&self) -> u64 {
        self.skipped
    }

    /// The bytes in the files and links that succeeded.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// One error for each entry that failed, in the order of the entries.
    pub fn failures(&self) -> &[Error] {
        &self.failures
    }

    /// The report, if nothing failed.
    ///
    /// # Errors
    /// The first of the [`failures`](Self::failures).
    pub fn into_result(self) -> Result<Self> {
        match self.failures.first() {
            Some(failure) => Err(failure.clone()),
            None => Ok(self),
        }
    }
}
