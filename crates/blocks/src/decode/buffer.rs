use core::hint::black_box;
use std::vec::Vec;

/// The size of the buffers in which input and output pass between threads.
pub(super) const BUFFER_SIZE: usize = 128 << 10;

/// Memory that threads leave free. A refusal of a small allocation, such as a queue's or a
/// decoder's tables, aborts the process, so the large ones must not take the last bytes.
pub(super) const HEADROOM: usize = 256 << 10;

/// Bytes on their way to or from a worker, of which those in `start..len` are yet to be used.
///
/// `start <= len <= bytes.len()`, and `bytes.len()` is [`BUFFER_SIZE`], or zero by default.
#[derive(Default)]
pub(super) struct Buffer {
    pub(super) bytes: Vec<u8>,
    pub(super) start: usize,
    pub(super) len: usize,
}

impl Buffer {
    /// An empty buffer, unless the system is short of memory.
    pub(super) fn allocate() -> Option<Self> {
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(BUFFER_SIZE).ok().filter(|()| system_has(HEADROOM))?;
        bytes.resize(BUFFER_SIZE, 0);
        Some(Self { bytes, start: 0, len: 0 })
    }

    pub(super) fn unread(&self) -> &[u8] {
        &self.bytes[self.start..self.len]
    }

    /// Appends as much of `input` as fits, and returns the rest.
    pub(super) fn append<'a>(&mut self, input: &'a [u8]) -> &'a [u8] {
        let (part, rest) = input.split_at(input.len().min(self.bytes.len() - self.len));
        self.bytes[self.len..][..part.len()].copy_from_slice(part);
        self.len += part.len();
        rest
    }
}

/// Whether the system would grant `bytes` of memory now.
pub(super) fn system_has(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let is_granted = probe.try_reserve_exact(bytes).is_ok();
    // Otherwise the compiler may remove the allocation.
    black_box(probe);
    is_granted
}
