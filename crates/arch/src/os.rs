//! The few calls of the operating system that `std` does not offer.

use std::fs::File;
use std::io;
use std::time::Duration;

/// Closes a file. Dropping it would hide the error, and NFS and disk quotas may report a failed
/// write only here.
///
/// # Errors
/// Those of `close(2)`; the file is closed all the same. Windows reports none.
pub fn close(file: File) -> io::Result<()> {
    #[cfg(unix)]
    // SAFETY: we own the descriptor, and it is not used again.
    if unsafe { libc::close(std::os::fd::IntoRawFd::into_raw_fd(file)) } != 0 {
        return Err(io::Error::last_os_error());
    }
    #[cfg(not(unix))]
    drop(file);
    Ok(())
}

/// The processor time that this process has used, in the kernel and outside it, if that is known.
pub fn kernel_and_user_time() -> Option<[Duration; 2]> {
    #[cfg(unix)]
    {
        let mut usage = core::mem::MaybeUninit::uninit();
        // SAFETY: the pointer is to room for one `rusage`, which the call fills if it succeeds.
        let usage = unsafe {
            (libc::getrusage(libc::RUSAGE_SELF, usage.as_mut_ptr()) == 0)
                .then(|| usage.assume_init())
        }?;
        let duration =
            |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
        Some([usage.ru_stime, usage.ru_utime].map(duration))
    }
    #[cfg(windows)]
    return windows::kernel_and_user_time();
    #[cfg(not(any(unix, windows)))]
    None
}

#[cfg(windows)]
pub use windows::{ansi_code_page, oem_code_page, set_attributes};

#[cfg(windows)]
mod windows {
    use std::io;
    use std::os::windows::ffi::OsStrExt;
    use std::path::Path;
    use std::time::Duration;
    use std::vec::Vec;

    #[link(name = "kernel32")]
    // SAFETY: these are the signatures in the Windows SDK, and the first two have no preconditions.
    unsafe extern "system" {
        safe fn GetACP() -> u32;
        safe fn GetOEMCP() -> u32;
        fn SetFileAttributesW(path: *const u16, attributes: u32) -> i32;
        fn GetProcessTimes(
            process: isize,
            created: &mut u64,
            ended: &mut u64,
            kernel: &mut u64,
            user: &mut u64,
        ) -> i32;
    }

    pub(super) fn kernel_and_user_time() -> Option<[Duration; 2]> {
        const THIS_PROCESS: isize = -1;
        let [created, ended, kernel, user] = &mut [0; 4];
        // SAFETY: a FILETIME is two 32-bit halves, low first, so each fits a `u64`.
        let succeeded = unsafe { GetProcessTimes(THIS_PROCESS, created, ended, kernel, user) } != 0;
        succeeded.then(|| [*kernel, *user].map(|ticks| Duration::from_nanos(ticks * 100)))
    }

    /// The code page of Windows programs, such as 1252.
    pub fn ansi_code_page() -> u32 {
        GetACP()
    }

    /// The code page of console programs, such as 437.
    pub fn oem_code_page() -> u32 {
        GetOEMCP()
    }

    /// Sets the attributes of a file or a directory, such as "hidden".
    ///
    /// # Errors
    /// Those of finding the file, and of `SetFileAttributesW`.
    pub fn set_attributes(path: &Path, attributes: u32) -> io::Result<()> {
        // The canonical form starts with `\\?\`, which lifts the limit of 260 characters.
        let wide: Vec<u16> = path.canonicalize()?.as_os_str().encode_wide().chain([0]).collect();
        // SAFETY: `wide` ends in a NUL, and outlives the call.
        match unsafe { SetFileAttributesW(wide.as_ptr(), attributes) } {
            0 => Err(io::Error::last_os_error()),
            _ => Ok(()),
        }
    }
}
