//! Who owns the window: the bytes already decoded, which later packets copy from.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use lzmakit_stream::{Error, ErrorKind, Result};

use super::history::SLACK;

/// Memory for a window. Unless it is the output itself, it is used as a ring.
pub trait Window {
    /// Whether the caller's output is the window.
    const IS_OUTPUT: bool = false;

    /// The size of the ring for a stream that needs `need` bytes.
    ///
    /// # Errors
    /// [`ErrorKind::MemoryLimit`] if the window can never have that many.
    fn ring_size(&self, need: u64) -> Result<usize>;

    /// The bytes there are so far.
    fn bytes(&mut self) -> &mut [u8];

    /// Adds bytes to a window that has fewer than `ring_size`.
    ///
    /// # Errors
    /// [`ErrorKind::MemoryLimit`] if there is no memory for them.
    fn grow(&mut self, ring_size: usize) -> Result<()> {
        Err(too_small(ring_size as u64, self.bytes().len(), "the window is too small"))
    }
}

pub(super) fn too_small(need: u64, has: usize, detail: &'static str) -> Error {
    Error::new(ErrorKind::MemoryLimit { need, limit: has as u64 }, detail)
}

/// No memory of its own: the output holds everything decoded so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct OutputWindow;

impl Window for OutputWindow {
    const IS_OUTPUT: bool = true;

    fn ring_size(&self, _need: u64) -> Result<usize> {
        Ok(0)
    }

    fn bytes(&mut self) -> &mut [u8] {
        &mut []
    }
}

/// A window that the caller lends.
impl Window for [u8] {
    fn ring_size(&self, need: u64) -> Result<usize> {
        match (self.len() as u64).checked_sub(need) {
            None => Err(too_small(need, self.len(), "the window is too small")),
            Some(spare) if spare >= SLACK as u64 => Ok(need as usize + SLACK),
            Some(_) => Ok(need as usize),
        }
    }

    fn bytes(&mut self) -> &mut [u8] {
        self
    }
}

/// A window that grows with the data, whatever a header declares.
#[cfg(feature = "alloc")]
#[derive(Clone, Default)]
pub struct HeapWindow(Vec<u8>);

#[cfg(feature = "alloc")]
impl HeapWindow {
    const SMALLEST_STEP: usize = 8 << 10;
    /// New bytes are zeroed a little ahead of their use, so they are still in the cache then.
    const LARGEST_STEP: usize = 128 << 10;
    /// Address space is reserved in few large steps, because each may move the window.
    const RESERVE_FACTOR: usize = 8;

    /// A window that has no memory yet.
    pub const fn new() -> Self {
        Self(Vec::new())
    }
}

#[cfg(feature = "alloc")]
impl Window for HeapWindow {
    fn ring_size(&self, need: u64) -> Result<usize> {
        // A size that the address space cannot hold fails only if the data really reaches it.
        Ok(usize::try_from(need + SLACK as u64).unwrap_or(usize::MAX))
    }

    fn bytes(&mut self) -> &mut [u8] {
        &mut self.0
    }

    fn grow(&mut self, ring_size: usize) -> Result<()> {
        let len = self.0.len();
        let wanted = ring_size.min(len + len.clamp(Self::SMALLEST_STEP, Self::LARGEST_STEP));
        if wanted > self.0.capacity() {
            let generous = len.saturating_mul(Self::RESERVE_FACTOR).clamp(wanted, ring_size);
            let modest = (len + len / 8).clamp(wanted, ring_size);
            (self.0.try_reserve_exact(generous - len))
                .or_else(|_| self.0.try_reserve_exact(modest - len))
                .map_err(|_| too_small(ring_size as u64, len, "the system has no more memory"))?;
        }
        self.0.resize(wanted, 0);
        Ok(())
    }
}

#[cfg(feature = "alloc")]
impl core::fmt::Debug for HeapWindow {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("HeapWindow").field("len", &self.0.len()).finish()
    }
}
