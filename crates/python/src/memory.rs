//! The memory of Python objects, borrowed without a copy. All of this crate's `unsafe` is here.

use std::ffi::c_int;
use std::ops::Deref;
use std::slice;

use pyo3::ffi;
use pyo3::prelude::*;

/// The bytes of any contiguous buffer. Its owner cannot free or resize them while this exists.
///
/// As with Python's own modules, the caller must not write to a buffer that a call is using.
pub(crate) struct Buffer(Box<ffi::Py_buffer>);

// SAFETY: The view is never changed, and `drop` attaches to the interpreter on whichever thread.
unsafe impl Send for Buffer {}
// SAFETY: A shared reference only reads the view and its bytes.
unsafe impl Sync for Buffer {}

impl Buffer {
    fn request(object: Borrowed<'_, '_, PyAny>, flags: c_int) -> PyResult<Self> {
        // Boxed, because an exporter may keep the view's address.
        let mut view = Box::new(ffi::Py_buffer::new());
        // SAFETY: `object` proves that this thread is attached, and both pointers are valid.
        match unsafe { ffi::PyObject_GetBuffer(object.as_ptr(), &raw mut *view, flags) } {
            0 => Ok(Self(view)),
            _ => Err(PyErr::fetch(object.py())),
        }
    }
}

impl FromPyObject<'_, '_> for Buffer {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Self::request(object, ffi::PyBUF_SIMPLE)
    }
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self.0.len {
            ..=0 => &[],
            // SAFETY: A simple view is `len` contiguous bytes, valid until it is released.
            len => unsafe { slice::from_raw_parts(self.0.buf.cast(), len.unsigned_abs()) },
        }
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // SAFETY: The thread is attached, and the view was filled once and is released once.
        Python::try_attach(|_| unsafe { ffi::PyBuffer_Release(&raw mut *self.0) });
    }
}

/// A [`Buffer`] to write into.
pub(crate) struct WritableBuffer(Buffer);

impl WritableBuffer {
    pub(crate) fn bytes(&mut self) -> &mut [u8] {
        let view = &self.0.0;
        match view.len {
            ..=0 => &mut [],
            // SAFETY: As in `deref`, and the exporter agreed to writing.
            len => unsafe { slice::from_raw_parts_mut(view.buf.cast(), len.unsigned_abs()) },
        }
    }
}

impl FromPyObject<'_, '_> for WritableBuffer {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Buffer::request(object, ffi::PyBUF_WRITABLE).map(Self)
    }
}

/// Whether Python is shutting down, and so lets no other thread attach any more.
pub(crate) fn is_interpreter_closing() -> bool {
    // SAFETY: It reads one flag, and may be called at any time.
    unsafe { ffi::Py_IsInitialized() == 0 }
}
