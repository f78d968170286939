use alloc::alloc::{Layout, alloc_zeroed};
use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};

const HUGE_PAGE: usize = 2 << 20;

mod sealed {
    /// Integers: not zero-sized, and valid when every bit is zero.
    pub trait Integer: Copy {}
    impl Integer for u8 {}
    impl Integer for u16 {}
    impl Integer for u32 {}
    impl Integer for u64 {}
}

/// The allocator refused a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutOfMemory {
    /// The size of the request in bytes.
    pub bytes: u64,
}

impl core::fmt::Display for OutOfMemory {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        write!(f, "the system refused {} bytes of memory", self.bytes)
    }
}

impl core::error::Error for OutOfMemory {}

/// A zeroed array of integers for random access. A large one lies on huge pages where the
/// system has them, which saves a page walk on nearly every access.
#[derive(Default)]
pub struct Pages<T> {
    allocation: Vec<T>,
    /// Where the array starts in the allocation: at a huge page, if it is large.
    start: usize,
}

impl<T: sealed::Integer> Pages<T> {
    /// `len` zeros. Pages cost no memory until they are touched.
    ///
    /// # Errors
    /// [`OutOfMemory`] if the allocator refuses.
    pub fn zeroed(len: usize) -> Result<Self, OutOfMemory> {
        Self::with_huge_part(len, Self::memory_usage(len as u64))
    }

    /// As [`zeroed`](Self::zeroed), but never touching more memory than the items take: what
    /// does not fill a huge page lies on small ones.
    ///
    /// # Errors
    /// [`OutOfMemory`] if the allocator refuses.
    pub fn zeroed_tight(len: usize) -> Result<Self, OutOfMemory> {
        Self::with_huge_part(len, (len as u64).saturating_mul(size_of::<T>() as u64))
    }

    /// `len` zeros, with as many huge pages as fit in `bytes`.
    fn with_huge_part(len: usize, bytes: u64) -> Result<Self, OutOfMemory> {
        let per_page = HUGE_PAGE / size_of::<T>();
        let pages = (bytes / HUGE_PAGE as u64) as usize;
        let slack = if pages > 0 { 2 * per_page } else { 0 };
        let refused = OutOfMemory { bytes: (len as u64).saturating_mul(size_of::<T>() as u64) };
        let mut allocation = len.checked_add(slack).and_then(try_zeroed::<T>).ok_or(refused)?;
        let mut start = 0;
        if slack > 0 {
            start = allocation.as_ptr().align_offset(HUGE_PAGE).min(per_page);
            advise_huge_pages(&mut allocation[start..][..pages * per_page]);
            // An allocator that reuses memory has just written zeros to the slack too.
            discard(&mut allocation[..start]);
            discard(&mut allocation[start + len..]);
        }
        allocation.truncate(start + len);
        Ok(Self { allocation, start })
    }

    /// The most memory that an array of `len` items touches, in bytes.
    pub const fn memory_usage(len: u64) -> u64 {
        let (bytes, page) = (len.saturating_mul(size_of::<T>() as u64), HUGE_PAGE as u64);
        if bytes >= page / 2 { bytes.div_ceil(page).saturating_mul(page) } else { bytes }
    }
}

/// Lets `items` hold `capacity` items without another allocation.
///
/// # Errors
/// [`OutOfMemory`] if the allocator refuses.
pub fn make_room<T>(items: &mut Vec<T>, capacity: usize) -> Result<(), OutOfMemory> {
    let refused = OutOfMemory { bytes: (capacity as u64).saturating_mul(size_of::<T>() as u64) };
    items.try_reserve_exact(capacity.saturating_sub(items.len())).map_err(|_| refused)
}

fn try_zeroed<T: sealed::Integer>(len: usize) -> Option<Vec<T>> {
    if len == 0 {
        return Some(Vec::new());
    }
    let layout = Layout::array::<T>(len).ok()?;
    // SAFETY: the layout is not empty.
    let items = unsafe { alloc_zeroed(layout) }.cast::<T>();
    // SAFETY: the global allocator gave this block for exactly `len` items, and zeroed integers
    // are initialised.
    (!items.is_null()).then(|| unsafe { Vec::from_raw_parts(items, len, len) })
}

fn advise_huge_pages<T>(items: &mut [T]) {
    #[cfg(all(target_os = "linux", feature = "std"))]
    // SAFETY: the range is memory that we borrow, and this advice never changes its contents.
    // A refusal only leaves the pages small.
    unsafe {
        libc::madvise(items.as_mut_ptr().cast(), size_of_val(items), libc::MADV_HUGEPAGE);
    }
    let _ = items;
}

/// Lets the system take back the memory of `items`, whose values are lost.
fn discard<T>(items: &mut [T]) {
    #[cfg(all(target_os = "linux", feature = "std"))]
    {
        /// A multiple of every size of small page.
        const PAGE: usize = 64 << 10;
        let bytes = items.as_mut_ptr().cast::<u8>();
        let skipped = bytes.align_offset(PAGE);
        let len = size_of_val(items).saturating_sub(skipped) / PAGE * PAGE;
        if len > 0 {
            // SAFETY: the range is whole pages inside `items`, which we borrow. Only integers are
            // ever stored in `Pages`, and they are valid whatever the pages then read as.
            unsafe { libc::madvise(bytes.add(skipped).cast(), len, libc::MADV_DONTNEED) };
        }
    }
    let _ = items;
}

impl<T> Drop for Pages<T> {
    fn drop(&mut self) {
        // glibc keeps freed blocks of up to 32 MiB in memory, for each thread apart. The tables that
        // an encoder outgrew were a fifth of its peak on sixteen threads.
        if size_of_val(&**self) >= HUGE_PAGE / 2 {
            discard(&mut self.allocation);
        }
    }
}

impl<T> Deref for Pages<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.allocation[self.start..]
    }
}

impl<T> DerefMut for Pages<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.allocation[self.start..]
    }
}

impl<T> core::fmt::Debug for Pages<T> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Pages").field("len", &self.len()).finish()
    }
}
