//! Who owns the window: the bytes already decoded, which later packets copy from.

use lzmakit_stream::{Error, ErrorKind, Result};

use super::history::SLACK;

/// Memory for a window. Unless it is the output itself, it is used as a ring.
pub trait Window {
    /// Whether the caller's output is the window.
    const IS_OUTPUT: bool = false;
    /// Whether it may have fewer bytes than its ring, until it [grows](Self::grow).
    const GROWS: bool = true;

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
    /// [`ErrorKind::OutOfMemory`] if there is no memory for them.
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
    const GROWS: bool = false;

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
