//! Output files that are removed unless they are completed.

use std::io;
use std::path::PathBuf;

use crate::cleanup::{FileId, unfinished_files};
use crate::signals::CleanupNeeded;

/// A file being written. It is removed when this is dropped or a signal ends the program, until
/// [`keep`](Self::keep) is called.
#[derive(Debug)]
#[must_use]
pub struct Partial {
    id: FileId,
    _cleanup: CleanupNeeded,
}

impl Partial {
    /// Runs `create`, which makes the file at `path`. No signal can fall between the two steps.
    ///
    /// # Errors
    /// Those of `create`; nothing is removed then.
    pub fn create<T>(
        path: impl Into<PathBuf>,
        create: impl FnOnce() -> io::Result<T>,
    ) -> io::Result<(T, Self)> {
        let path = path.into();
        Self::create_with(create, move || drop(crate::remove_file(&path)))
    }

    /// As [`create`](Self::create), with the caller's way to remove the file.
    ///
    /// # Errors
    /// Those of `create`; `remove` is not called then.
    pub fn create_with<T>(
        create: impl FnOnce() -> io::Result<T>,
        remove: impl FnOnce() + Send + 'static,
    ) -> io::Result<(T, Self)> {
        let cleanup = CleanupNeeded::new();
        let mut files = unfinished_files();
        let created = create()?;
        Ok((created, Self { id: files.add(Box::new(remove)), _cleanup: cleanup }))
    }

    /// Declares the file complete.
    pub fn keep(self) {
        unfinished_files().take(self.id);
    }

    /// Runs a last step, such as a rename, and keeps the file if it succeeds. A signal waits for it.
    ///
    /// # Errors
    /// Those of `last_step`; the file is removed then.
    pub fn keep_after<T, E>(self, last_step: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        let mut files = unfinished_files();
        last_step().inspect(|_| drop(files.take(self.id)))
    }
}

impl Drop for Partial {
    fn drop(&mut self) {
        let mut files = unfinished_files();
        if let Some(remove) = files.take(self.id) {
            remove();
        }
    }
}
