//! What the programs need from a Unix system and cannot get through `std`.

use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
use core::{mem, ptr};
use std::os::fd::RawFd;

static WAS_CLOSED: [AtomicBool; 3] = [const { AtomicBool::new(false) }; 3];
static WAS_SIGPIPE_IGNORED: AtomicBool = AtomicBool::new(false);

/// Before `main`, Rust opens `/dev/null` on closed standard descriptors and ignores `SIGPIPE`.
/// The loader runs this earlier still, so it sees what the parent process left.
// SAFETY: the section holds pointers to C functions, and this one needs nothing to be set up.
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
#[used]
static RECORD_AT_START: extern "C" fn() = record_inherited_state;

extern "C" fn record_inherited_state() {
    for (descriptor, was_closed) in (0..).zip(&WAS_CLOSED) {
        // SAFETY: F_GETFD only reads a descriptor's flags, and fails if it is not open.
        was_closed.store(unsafe { libc::fcntl(descriptor, libc::F_GETFD) } == -1, Relaxed);
    }
    WAS_SIGPIPE_IGNORED.store(is_ignored(libc::SIGPIPE), Relaxed);
}

/// Whether this standard descriptor (0, 1 or 2) was closed when the program started.
pub fn was_closed_at_start(descriptor: RawFd) -> bool {
    WAS_CLOSED.get(descriptor as usize).is_some_and(|was_closed| was_closed.load(Relaxed))
}

/// Whether the parent process had the program ignore `SIGPIPE`.
pub fn was_sigpipe_ignored_at_start() -> bool {
    WAS_SIGPIPE_IGNORED.load(Relaxed)
}

/// Whether `signal` is ignored now.
pub fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with a null new action the call only writes
    // the current one to it.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Makes glibc's allocator take little more address space than is in use. By default it reserves
/// 64 MiB for each thread, and keeps freed buffers of up to 32 MiB.
pub fn save_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: these settings only steer later allocations, and glibc changes them under its lock.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
        // This is the initial value. Setting it stops glibc from raising it.
        libc::mallopt(libc::M_MMAP_THRESHOLD, 128 << 10);
    }
}
