use lzmakit_lzma_core::{HeapWindow, Window};
use lzmakit_stream::{Error, ErrorKind, Result};

use crate::boundary::{Allocator, Array};

/// A decoder's window, which comes from the caller's allocator if there is one.
pub(super) enum AnyWindow {
    Own(HeapWindow),
    /// Allocated whole, since an `lzma_allocator` cannot resize, but touched only as it fills.
    Callers(Array<u8>),
}

impl AnyWindow {
    pub(super) fn new(allocator: Allocator) -> Self {
        if allocator.is_custom() {
            Self::Callers(Array::new(allocator))
        } else {
            Self::Own(HeapWindow::new())
        }
    }
}

impl Window for AnyWindow {
    fn ring_size(&self, need: u64) -> Result<usize> {
        HeapWindow::new().ring_size(need)
    }

    fn bytes(&mut self) -> &mut [u8] {
        match self {
            Self::Own(window) => window.bytes(),
            Self::Callers(bytes) => bytes,
        }
    }

    fn grow(&mut self, ring_size: usize) -> Result<()> {
        let bytes = match self {
            Self::Own(window) => return window.grow(ring_size),
            Self::Callers(bytes) => bytes,
        };
        let missing = ring_size - bytes.len();
        // A step is short enough to be in the cache still when the decoder fills it.
        let step = bytes.len().clamp(16 << 10, 128 << 10).min(missing);
        (bytes.reserve_exact(missing).and_then(|()| bytes.extend_zeroed(step)))
            .map_err(|_| Error::new(ErrorKind::OutOfMemory { need: ring_size as u64 }, ""))
    }
}
