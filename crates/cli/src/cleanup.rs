//! The list of unfinished files, which are removed if the program has to end early.

use std::collections::BTreeMap;
use std::mem;
use std::sync::{Mutex, MutexGuard};

use crate::lock::lock;

type Remover = Box<dyn FnOnce() + Send>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct FileId(u64);

pub(crate) struct UnfinishedFiles {
    next_id: u64,
    removers: BTreeMap<FileId, Remover>,
}

impl UnfinishedFiles {
    pub(crate) fn add(&mut self, remove: Remover) -> FileId {
        let id = FileId(self.next_id);
        self.next_id += 1;
        self.removers.insert(id, remove);
        id
    }

    /// Takes the file off the list, and returns the way to remove it if it was still there.
    pub(crate) fn take(&mut self, id: FileId) -> Option<Remover> {
        self.removers.remove(&id)
    }
}

/// While this is held, a signal waits.
pub(crate) fn unfinished_files() -> MutexGuard<'static, UnfinishedFiles> {
    static FILES: Mutex<UnfinishedFiles> =
        Mutex::new(UnfinishedFiles { next_id: 0, removers: BTreeMap::new() });
    lock(&FILES)
}

pub(crate) fn remove_all_before_exit() {
    let mut files = unfinished_files();
    mem::take(&mut files.removers).into_values().for_each(|remove| remove());
    // The lock is never released, so no other thread can take a removed file for a complete one.
    mem::forget(files);
}
