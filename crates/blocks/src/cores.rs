use alloc::sync::Arc;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use lzmakit_stream::Threads;

/// A count of busy threads, shared by work on whole blocks and work inside a block.
///
/// A block's own thread always runs. Helpers inside a block start only on idle cores and leave
/// when a new block needs the core, so the last blocks of a file still fill the machine.
#[derive(Clone, Debug)]
pub struct Cores {
    busy: Arc<AtomicUsize>,
    total: usize,
}

/// One busy thread's claim on [`Cores`], given back on drop.
#[derive(Debug)]
pub struct Core(Cores);

impl Cores {
    /// A budget of `threads` idle cores.
    pub fn new(threads: Threads) -> Self {
        Self { busy: Arc::default(), total: threads.get() }
    }

    /// Counts the calling thread as busy, even if that exceeds the budget.
    pub fn occupy(&self) -> Core {
        self.busy.fetch_add(1, Relaxed);
        Core(self.clone())
    }

    /// Claims a core for a helper, if one is idle.
    pub fn claim_idle(&self) -> Option<Core> {
        let claim = |busy| (busy < self.total).then_some(busy + 1);
        self.busy.fetch_update(Relaxed, Relaxed, claim).ok().map(|_| Core(self.clone()))
    }

    /// Whether more threads are busy than the budget allows.
    pub fn is_overdrawn(&self) -> bool {
        self.busy.load(Relaxed) > self.total
    }
}

impl Drop for Core {
    fn drop(&mut self) {
        self.0.busy.fetch_sub(1, Relaxed);
    }
}
