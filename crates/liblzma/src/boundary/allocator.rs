//! Memory from the caller's `lzma_allocator`, or from `malloc` if there is none.

use core::ffi::c_void;
use core::mem::ManuallyDrop;
use core::ops::{Deref, DerefMut};
use core::ptr::{self, NonNull};

use crate::abi::lzma_allocator;
use crate::error::{Error, Result};

/// A copy of an `lzma_allocator`, whose functions work as `malloc` and `free` do.
#[derive(Clone, Copy)]
pub(crate) struct Allocator(lzma_allocator);

impl Allocator {
    pub(crate) const SYSTEM: Self =
        Self(lzma_allocator { alloc: None, free: None, opaque: ptr::null_mut() });

    /// The allocator has to work until all that comes from it is freed.
    pub(super) unsafe fn new(allocator: *const lzma_allocator) -> Self {
        // SAFETY: the pointer is null or valid.
        unsafe { allocator.as_ref() }.map_or(Self::SYSTEM, |&allocator| Self(allocator))
    }

    pub(crate) fn is_custom(self) -> bool {
        self.0.alloc.is_some()
    }

    /// Room for `count` items, not initialised.
    fn allocate<T>(self, count: usize) -> Result<NonNull<T>> {
        let size = core::alloc::Layout::array::<T>(count).map_err(|_| Error::Memory)?.size().max(1);
        // SAFETY: both functions take any size.
        let memory = unsafe {
            match self.0.alloc {
                Some(alloc) => alloc(self.0.opaque, 1, size),
                None => system::malloc(size),
            }
        };
        NonNull::new(memory.cast()).ok_or(Error::Memory)
    }

    /// `memory` is null, or came from this allocator and is not used again.
    pub(super) unsafe fn free(self, memory: *mut c_void) {
        // SAFETY: as required above.
        unsafe {
            match self.0.free {
                Some(free) => free(self.0.opaque, memory),
                None => system::free(memory),
            }
        }
    }
}

#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
mod system {
    use core::ffi::c_void;

    unsafe extern "C" {
        pub(super) fn malloc(size: usize) -> *mut c_void;
        pub(super) fn free(memory: *mut c_void);
    }
}

/// This target has no C library. Each allocation keeps its size in front of it.
#[cfg(all(target_family = "wasm", target_os = "unknown"))]
mod system {
    use core::ffi::c_void;
    use std::alloc::{Layout, alloc, dealloc};

    const PREFIX: usize = 16;

    pub(super) unsafe fn malloc(size: usize) -> *mut c_void {
        let Ok(layout) = Layout::from_size_align(size.saturating_add(PREFIX), PREFIX) else {
            return core::ptr::null_mut();
        };
        // SAFETY: the layout is not empty, and has aligned room for a `Layout` at its start.
        unsafe {
            let start = alloc(layout);
            if start.is_null() {
                return start.cast();
            }
            start.cast::<Layout>().write(layout);
            start.add(PREFIX).cast()
        }
    }

    pub(super) unsafe fn free(memory: *mut c_void) {
        if !memory.is_null() {
            // SAFETY: `malloc` put the layout there.
            unsafe {
                let start = memory.cast::<u8>().sub(PREFIX);
                dealloc(start, start.cast::<Layout>().read());
            }
        }
    }
}

/// A `Box` from an [`Allocator`].
pub(crate) struct Owned<T> {
    value: NonNull<T>,
    allocator: Allocator,
}

impl<T> Owned<T> {
    pub(crate) fn new(value: T, allocator: Allocator) -> Result<Self> {
        let place = allocator.allocate::<T>(1)?;
        // SAFETY: the place is fresh, and large enough.
        unsafe { place.write(value) };
        Ok(Self { value: place, allocator })
    }

    /// Hands the value to the caller.
    pub(super) fn into_raw<Opaque>(self) -> *mut Opaque {
        ManuallyDrop::new(self).value.as_ptr().cast()
    }

    /// Takes back what [`into_raw`](Self::into_raw) gave for this `T` and this allocator.
    pub(super) unsafe fn from_raw<Opaque>(raw: *mut Opaque, allocator: Allocator) -> Option<Self> {
        Some(Self { value: NonNull::new(raw.cast())?, allocator })
    }
}

impl<T> Deref for Owned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: the value is initialised, and ours.
        unsafe { self.value.as_ref() }
    }
}

impl<T> DerefMut for Owned<T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: the value is initialised, and ours.
        unsafe { self.value.as_mut() }
    }
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: the value is ours, and came from this allocator.
        unsafe {
            self.value.drop_in_place();
            self.allocator.free(self.value.as_ptr().cast());
        }
    }
}

/// A `Vec` from an [`Allocator`].
pub(crate) struct Array<T> {
    /// The first `len` of `capacity` items are initialised. Dangling while the capacity is zero.
    items: NonNull<T>,
    len: usize,
    capacity: usize,
    allocator: Allocator,
}

impl<T> Array<T> {
    /// An item with its share of the spare capacity, as an array grows by quarters.
    pub(crate) const BYTES_PER_ITEM: usize = size_of::<T>() + size_of::<T>() / 4;

    pub(crate) fn new(allocator: Allocator) -> Self {
        Self { items: NonNull::dangling(), len: 0, capacity: 0, allocator }
    }

    pub(crate) fn reserve(&mut self, more: usize) -> Result<()> {
        if self.capacity - self.len >= more {
            Ok(())
        } else {
            self.reserve_exact(more.max(self.len / 4))
        }
    }

    pub(crate) fn reserve_exact(&mut self, more: usize) -> Result<()> {
        let capacity = self.len.checked_add(more).ok_or(Error::Memory)?;
        if capacity > self.capacity {
            let items = self.allocator.allocate::<T>(capacity)?;
            // SAFETY: the items move to a fresh place that is large enough.
            unsafe { items.copy_from_nonoverlapping(self.items, self.len) };
            let len = core::mem::take(&mut self.len);
            *self = Self { items, len, capacity, allocator: self.allocator };
        }
        Ok(())
    }

    pub(crate) fn push(&mut self, item: T) -> Result<()> {
        self.reserve(1)?;
        // SAFETY: there is room after the last item.
        unsafe { self.items.add(self.len).write(item) };
        self.len += 1;
        Ok(())
    }

    pub(crate) fn pop(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        // SAFETY: the item is initialised, and no longer counted.
        Some(unsafe { self.items.add(self.len).read() })
    }
}

impl Array<u8> {
    pub(crate) fn extend_zeroed(&mut self, count: usize) -> Result<()> {
        self.reserve(count)?;
        // SAFETY: there is room for so many bytes after the last.
        unsafe { self.items.add(self.len).write_bytes(0, count) };
        self.len += count;
        Ok(())
    }

    /// Hands the bytes to the caller, who frees them. There is at least one.
    pub(super) fn into_raw(self) -> *mut u8 {
        ManuallyDrop::new(self).items.as_ptr()
    }
}

impl<T> Deref for Array<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: so many items are initialised.
        unsafe { core::slice::from_raw_parts(self.items.as_ptr(), self.len) }
    }
}

impl<T> DerefMut for Array<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: so many items are initialised, and they are ours.
        unsafe { core::slice::from_raw_parts_mut(self.items.as_ptr(), self.len) }
    }
}

impl<T> Drop for Array<T> {
    fn drop(&mut self) {
        // SAFETY: the items are ours, and their place came from this allocator.
        unsafe {
            ptr::drop_in_place::<[T]>(&mut **self);
            if self.capacity > 0 {
                self.allocator.free(self.items.as_ptr().cast());
            }
        }
    }
}
