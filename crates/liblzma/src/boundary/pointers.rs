//! Pointers as references and slices. Where one must not be null, null is `LZMA_PROG_ERROR`.

use crate::coder::Buffers;
use crate::error::{Error, Result};

pub(super) unsafe fn shared<'a, T>(pointer: *const T) -> Result<&'a T> {
    // SAFETY: the pointer is null or valid.
    unsafe { pointer.as_ref() }.ok_or(Error::Program)
}

pub(super) unsafe fn unique<'a, T>(pointer: *mut T) -> Result<&'a mut T> {
    // SAFETY: the pointer is null or valid.
    unsafe { pointer.as_mut() }.ok_or(Error::Program)
}

/// Sets what `pointer` points to, unless it is null.
pub(super) unsafe fn set<T>(pointer: *mut T, value: T) {
    if !pointer.is_null() {
        // SAFETY: the pointer is valid.
        unsafe { pointer.write(value) };
    }
}

/// Some callers give `SIZE_MAX` for "enough", which no slice can hold.
fn possible_len(start: *const u8, len: usize) -> Result<usize> {
    Error::Program.unless(!start.is_null())?;
    Ok(len.min(isize::MAX as usize).min(usize::MAX - start.addr()))
}

pub(super) unsafe fn bytes<'a>(start: *const u8, len: usize) -> Result<&'a [u8]> {
    if len == 0 {
        return Ok(&[]);
    }
    // SAFETY: the pointer is valid for so many bytes.
    Ok(unsafe { core::slice::from_raw_parts(start, possible_len(start, len)?) })
}

pub(super) unsafe fn bytes_mut<'a>(start: *mut u8, len: usize) -> Result<&'a mut [u8]> {
    if len == 0 {
        return Ok(&mut []);
    }
    // SAFETY: the pointer is valid for so many bytes, which nothing else uses during the call.
    Ok(unsafe { core::slice::from_raw_parts_mut(start, possible_len(start, len)?) })
}

/// Writes `bytes` to a buffer that the caller has made large enough.
pub(super) unsafe fn write_to(start: *mut u8, bytes: &[u8]) -> Result<()> {
    // SAFETY: as said above.
    unsafe { bytes_mut(start, bytes.len()) }?.copy_from_slice(bytes);
    Ok(())
}

/// The arguments `in`, `in_pos` and `in_size`.
pub(super) struct Source<'a> {
    pub(super) unread: &'a [u8],
    position: Option<&'a mut usize>,
}

impl<'a> Source<'a> {
    pub(super) unsafe fn new(start: *const u8, position: *mut usize, size: usize) -> Result<Self> {
        // SAFETY: the buffer has `size` bytes, and the position is checked to be inside it.
        unsafe {
            let position = unique(position)?;
            let len = size.checked_sub(*position).ok_or(Error::Program)?;
            Error::Program.unless(!start.is_null() || len == 0)?;
            Ok(Self {
                unread: bytes(start.wrapping_add(*position), len)?,
                position: Some(position),
            })
        }
    }

    /// As [`new`](Self::new), but a position past the end only means that nothing is left.
    pub(super) unsafe fn lenient(
        start: *const u8,
        position: *mut usize,
        size: usize,
    ) -> Result<Self> {
        // SAFETY: a size that is raised leaves no byte to read.
        unsafe { Self::new(start, position, size.max(*unique(position)?)) }
    }

    /// A buffer that comes without a position.
    pub(super) unsafe fn whole(start: *const u8, size: usize) -> Result<Self> {
        // SAFETY: the buffer has `size` bytes.
        Ok(Self { unread: unsafe { bytes(start, size) }?, position: None })
    }

    /// Moves the position past what `read` takes, even if that fails.
    pub(super) fn read<T>(self, read: impl FnOnce(&mut &'a [u8]) -> T) -> T {
        let mut unread = self.unread;
        let result = read(&mut unread);
        if let Some(position) = self.position {
            *position += self.unread.len() - unread.len();
        }
        result
    }

    /// Runs `code`, and moves both positions only if it succeeds.
    pub(super) fn code_into(
        self,
        sink: Sink<'_>,
        code: impl FnOnce(&mut Buffers<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut buffers = Buffers::new(self.unread, sink.room);
        code(&mut buffers)?;
        let read = self.unread.len() - buffers.input.len();
        *sink.position += buffers.written;
        self.read(|unread| *unread = &unread[read..]);
        Ok(())
    }
}

/// The arguments `out`, `out_pos` and `out_size`.
pub(super) struct Sink<'a> {
    room: &'a mut [u8],
    position: &'a mut usize,
}

impl<'a> Sink<'a> {
    pub(super) unsafe fn new(start: *mut u8, position: *mut usize, size: usize) -> Result<Self> {
        // SAFETY: the buffer has `size` bytes, and the position is checked to be inside it.
        unsafe {
            let position = unique(position)?;
            let len = size.checked_sub(*position).ok_or(Error::Program)?;
            Error::Program.unless(!start.is_null() || len == 0)?;
            Ok(Self { room: bytes_mut(start.wrapping_add(*position), len)?, position })
        }
    }

    /// As [`new`](Self::new), for the functions that refuse null even with no room.
    pub(super) unsafe fn required(
        start: *mut u8,
        position: *mut usize,
        size: usize,
    ) -> Result<Self> {
        Error::Program.unless(!start.is_null())?;
        // SAFETY: as for `new`.
        unsafe { Self::new(start, position, size) }
    }

    /// As [`new`](Self::new), but a position past the end only means that there is no room.
    pub(super) unsafe fn lenient(
        start: *mut u8,
        position: *mut usize,
        size: usize,
    ) -> Result<Self> {
        // SAFETY: a size that is raised leaves no byte to write.
        unsafe { Self::new(start, position, size.max(*unique(position)?)) }
    }

    /// No room at all, for a decoder that writes nothing.
    pub(super) fn none(position: &'a mut usize) -> Self {
        Self { room: &mut [], position }
    }

    /// Moves the position past what `write` puts, even if that fails.
    pub(super) fn write<T>(self, write: impl FnOnce(&mut Buffers<'_>) -> T) -> T {
        let mut buffers = Buffers::new(&[], self.room);
        let result = write(&mut buffers);
        *self.position += buffers.written;
        result
    }
}
