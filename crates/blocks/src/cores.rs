use alloc::sync::Arc;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
#[cfg(feature = "threads")]
use std::{
    any::Any,
    boxed::Box,
    sync::{Mutex, MutexGuard, PoisonError},
    vec::Vec,
};

use lzmakit_stream::Threads;

/// A count of busy threads, which the blocks at work divide evenly among themselves.
///
/// A block's own thread always runs. Its helpers start only on idle cores and leave when a new
/// block needs its share, so a small file and the last blocks of a large one fill the machine too.
#[derive(Clone, Debug)]
pub struct Cores(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    total: usize,
    busy: AtomicUsize,
    blocks: AtomicUsize,
    /// Buffers belong to no block, so their number follows the threads and not the blocks.
    #[cfg(feature = "threads")]
    idle_buffers: Mutex<Vec<Box<dyn Any + Send>>>,
}

/// One busy thread's claim on [`Cores`], given back on drop.
#[derive(Debug)]
pub struct Core {
    cores: Cores,
    is_helper: bool,
}

impl Cores {
    /// A budget of `threads` idle cores.
    pub fn new(threads: Threads) -> Self {
        Self(Arc::new(Shared { total: threads.get(), ..Shared::default() }))
    }

    /// Counts one more block at work, and its own thread as busy even if that exceeds the budget.
    pub fn occupy(&self) -> Core {
        self.0.blocks.fetch_add(1, Relaxed);
        self.0.busy.fetch_add(1, Relaxed);
        Core { cores: self.clone(), is_helper: false }
    }

    /// Claims a core for a block that has `working` threads, if one is idle and the block has less
    /// than its share.
    pub fn claim_idle(&self, working: usize) -> Option<Core> {
        let claim = |busy| (busy < self.0.total && working < self.share()).then_some(busy + 1);
        self.0.busy.fetch_update(Relaxed, Relaxed, claim).ok()?;
        Some(Core { cores: self.clone(), is_helper: true })
    }

    /// Whether a block that has `working` threads should let a helper go.
    pub fn is_one_wanted_back(&self, working: usize) -> bool {
        working + usize::from(self.is_overdrawn()) > self.share()
    }

    /// Whether more threads are busy than the budget allows.
    pub fn is_overdrawn(&self) -> bool {
        self.0.busy.load(Relaxed) > self.0.total
    }

    fn share(&self) -> usize {
        self.0.total.div_ceil(self.0.blocks.load(Relaxed).max(1))
    }
}

#[cfg(feature = "threads")]
impl Cores {
    /// The `T` that a thread last [put back](Self::put_back), or a new one.
    pub fn take_buffer<T: Any + Default>(&self) -> Box<T> {
        let mut idle = self.idle_buffers();
        let found = idle.iter().rposition(|buffer| buffer.is::<T>());
        found.and_then(|index| idle.remove(index).downcast().ok()).unwrap_or_default()
    }

    /// Keeps `buffer` for the next thread, in this block or another.
    pub fn put_back<T: Any + Send>(&self, buffer: Box<T>) {
        self.idle_buffers().push(buffer);
    }

    fn idle_buffers(&self) -> MutexGuard<'_, Vec<Box<dyn Any + Send>>> {
        self.0.idle_buffers.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Core {
    fn drop(&mut self) {
        self.cores.0.busy.fetch_sub(1, Relaxed);
        self.cores.0.blocks.fetch_sub(usize::from(!self.is_helper), Relaxed);
    }
}
