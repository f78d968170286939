#[cfg(feature = "std")]
use std::sync::{Arc, Mutex, PoisonError};

/// How far the compressors of a [`BlockEncoder`](super::BlockEncoder) have really come. Clones
/// share the counts, so another thread can watch while a call blocks. Without `std` they stay zero.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    // Not every target has 64-bit atomics.
    #[cfg(feature = "std")]
    counts: Arc<Mutex<(u64, u64)>>,
}

impl Progress {
    /// The bytes that were compressed, and the bytes that they gave.
    pub fn get(&self) -> (u64, u64) {
        self.update(|counts| counts)
    }

    pub(super) fn add(&self, read: usize, written: usize) {
        self.update(|(plain, packed)| (plain + read as u64, packed + written as u64));
    }

    pub(super) fn clear(&self) {
        self.update(|_| (0, 0));
    }

    #[cfg(feature = "std")]
    fn update(&self, change: impl FnOnce((u64, u64)) -> (u64, u64)) -> (u64, u64) {
        let mut counts = self.counts.lock().unwrap_or_else(PoisonError::into_inner);
        *counts = change(*counts);
        *counts
    }

    #[cfg(not(feature = "std"))]
    fn update(&self, _: impl FnOnce((u64, u64)) -> (u64, u64)) -> (u64, u64) {
        (0, 0)
    }
}
