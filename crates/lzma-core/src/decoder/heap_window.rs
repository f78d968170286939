use lzmakit_stream::{Error, ErrorKind, Result};

use super::Window;
use super::history::SLACK;

const FIRST_SIZE: usize = 16 << 10;

/// A window that grows with the data, whatever a header declares.
#[derive(Default)]
pub struct HeapWindow(Option<storage::Bytes>);

impl HeapWindow {
    /// A window that has no memory yet.
    pub const fn new() -> Self {
        Self(None)
    }
}

impl Window for HeapWindow {
    fn ring_size(&self, need: u64) -> Result<usize> {
        // A size that the address space cannot hold fails only if the data really reaches it.
        Ok(usize::try_from(need + SLACK as u64).unwrap_or(usize::MAX))
    }

    fn bytes(&mut self) -> &mut [u8] {
        self.0.as_deref_mut().unwrap_or_default()
    }

    fn grow(&mut self, ring_size: usize) -> Result<()> {
        let bytes = self.0.get_or_insert_default();
        let len = bytes.len();
        let generous = storage::next_size(len, ring_size).max(FIRST_SIZE);
        let modest = len.saturating_add(len / 2).max(FIRST_SIZE);
        let mut sizes = [generous, modest].into_iter();
        let refused = Error::new(ErrorKind::OutOfMemory { need: ring_size as u64 }, "");
        sizes.find_map(|size| storage::enlarge(bytes, size.min(ring_size))).ok_or(refused)
    }
}

impl core::fmt::Debug for HeapWindow {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_tuple("HeapWindow").field(&self.0.as_deref().map_or(0, <[u8]>::len)).finish()
    }
}

/// Huge pages, which spare far copies a walk of the page tables. They cost memory only once
/// they are touched, so the window grows in few large steps.
#[cfg(feature = "fast")]
mod storage {
    pub(super) type Bytes = lzmakit_arch::Pages<u8>;

    /// A small window has to be filled with zeros when it is allocated, so it grows more slowly.
    const LARGE: usize = 256 << 10;

    pub(super) fn next_size(len: usize, ring_size: usize) -> usize {
        let next = len.saturating_mul(if len < LARGE { 4 } else { 16 });
        // The last step is a long one, so that old and new bytes together never exceed the ring.
        if next > ring_size / 4 { ring_size } else { next }
    }

    pub(super) fn enlarge(bytes: &mut Bytes, len: usize) -> Option<()> {
        let mut larger = Bytes::zeroed_tight(len).ok()?;
        larger[..bytes.len()].copy_from_slice(bytes);
        *bytes = larger;
        Some(())
    }
}

#[cfg(not(feature = "fast"))]
mod storage {
    pub(super) type Bytes = alloc::vec::Vec<u8>;

    pub(super) fn next_size(len: usize, _ring_size: usize) -> usize {
        len.saturating_mul(2)
    }

    pub(super) fn enlarge(bytes: &mut Bytes, len: usize) -> Option<()> {
        bytes.try_reserve_exact(len - bytes.len()).ok()?;
        bytes.resize(len, 0);
        Some(())
    }
}
