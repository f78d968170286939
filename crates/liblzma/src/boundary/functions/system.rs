//! `version.h` and `hardware.h`.

use core::ffi::c_char;

use lzmakit_stream::Threads;

use crate::abi::*;
use crate::boundary::export;

export!(
    fn lzma_version_number() -> u32 {
        let release = (LZMA_VERSION_MAJOR * 1000 + LZMA_VERSION_MINOR) * 1000 + LZMA_VERSION_PATCH;
        release * 10 + LZMA_VERSION_STABILITY_STABLE
    }

    fn lzma_version_string() -> *const c_char {
        LZMA_VERSION_STRING.as_ptr()
    }

    fn lzma_cputhreads() -> u32 {
        Threads::available().get().try_into().unwrap_or(u32::MAX)
    }

    fn lzma_physmem() -> u64 {
        physical_memory().unwrap_or(0)
    }
);

#[cfg(unix)]
fn physical_memory() -> Option<u64> {
    // SAFETY: `sysconf` takes any name.
    let setting = |name| u64::try_from(unsafe { libc::sysconf(name) }).ok();
    setting(libc::_SC_PHYS_PAGES)?.checked_mul(setting(libc::_SC_PAGESIZE)?)
}

#[cfg(windows)]
fn physical_memory() -> Option<u64> {
    /// `MEMORYSTATUSEX`.
    #[repr(C)]
    struct MemoryStatus {
        len: u32,
        load: u32,
        total_physical: u64,
        others: [u64; 6],
    }
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GlobalMemoryStatusEx(status: *mut MemoryStatus) -> i32;
    }
    let len = size_of::<MemoryStatus>() as u32;
    let mut status = MemoryStatus { len, load: 0, total_physical: 0, others: [0; 6] };
    // SAFETY: the struct has the length that it states.
    (unsafe { GlobalMemoryStatusEx(&raw mut status) } != 0).then_some(status.total_physical)
}

#[cfg(not(any(unix, windows)))]
fn physical_memory() -> Option<u64> {
    None
}
