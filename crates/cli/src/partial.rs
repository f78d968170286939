//! Output files that vanish unless they are completed.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fmt, fs, io, mem};

use crate::signals;

type Remover = Box<dyn FnOnce() + Send>;

struct Registry {
    next_id: u64,
    removers: BTreeMap<u64, Remover>,
}

static REGISTRY: Mutex<Registry> = Mutex::new(Registry { next_id: 0, removers: BTreeMap::new() });

fn registry() -> MutexGuard<'static, Registry> {
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A file being written. It is removed when this is dropped or a signal ends the program, until
/// [`keep`](Self::keep) is called.
#[must_use]
pub struct Partial {
    id: u64,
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
        Self::create_with(create, move || drop(fs::remove_file(path)))
    }

    /// As [`create`](Self::create), with the caller's way to remove the file.
    ///
    /// # Errors
    /// Those of `create`; `remove` is not called then.
    pub fn create_with<T>(
        create: impl FnOnce() -> io::Result<T>,
        remove: impl FnOnce() + Send + 'static,
    ) -> io::Result<(T, Self)> {
        signals::watch()?;
        let mut registry = registry();
        let created = create()?;
        let id = registry.next_id;
        registry.next_id += 1;
        registry.removers.insert(id, Box::new(remove));
        Ok((created, Self { id }))
    }

    /// Declares the file complete.
    pub fn keep(self) {
        registry().removers.remove(&self.id);
    }

    /// Runs a last step, such as a rename, and keeps the file if it succeeds. A signal waits for it.
    ///
    /// # Errors
    /// Those of `last_step`; the file is removed then.
    pub fn keep_after<T, E>(self, last_step: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        let mut registry = registry();
        let result = last_step();
        if result.is_ok() {
            registry.removers.remove(&self.id);
        }
        result
    }
}

impl Drop for Partial {
    fn drop(&mut self) {
        let mut registry = registry();
        if let Some(remove) = registry.removers.remove(&self.id) {
            remove();
        }
    }
}

impl fmt::Debug for Partial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Partial").finish_non_exhaustive()
    }
}

/// Removes every partial file, for a program about to die.
pub(crate) fn remove_all_for_good() {
    let mut registry = registry();
    mem::take(&mut registry.removers).into_values().for_each(|remove| remove());
    // Holding the lock for ever stops other threads from taking a removed file for a complete one.
    mem::forget(registry);
}
