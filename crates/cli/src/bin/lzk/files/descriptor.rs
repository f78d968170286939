//! What differs between systems about open files.

use std::fs::File;
use std::io;
use std::time::Duration;

#[derive(Clone, Copy, Debug)]
pub(super) enum Access {
    Read,
    Write,
}

/// Repeats `transfer` after a signal, and when a descriptor that came to us non-blocking is ready.
pub(super) fn persist(
    file: &File,
    access: Access,
    mut transfer: impl FnMut(&File) -> io::Result<usize>,
) -> io::Result<usize> {
    loop {
        match transfer(file) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                is_ready_within(file, access, Duration::MAX);
            }
            result => return result,
        }
    }
}

/// A standard stream as a file, without the buffer and the lock that `std` puts before it.
#[cfg(unix)]
pub(super) fn unbuffered(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
pub(super) fn unbuffered(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

/// Lets a pipe hold several of our buffers, so that the programs at its ends need not take turns.
/// Anything else, and a pipe that may not grow, stays as it is.
pub(super) fn widen_pipe(file: &File) {
    #[cfg(any(target_os = "linux", target_os = "android"))]
    {
        use rustix::pipe::{fcntl_getpipe_size, fcntl_setpipe_size};
        const WIDE: usize = 1 << 20;
        if fcntl_getpipe_size(file).is_ok_and(|size| size < WIDE) {
            let _ = fcntl_setpipe_size(file, WIDE);
        }
    }
    let _ = file;
}

/// Waits until a transfer would not block. Errors count as ready: the transfer will report them.
#[cfg(unix)]
pub(super) fn is_ready_within(file: &File, access: Access, patience: Duration) -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let event = match access {
        Access::Read => PollFlags::IN,
        Access::Write => PollFlags::OUT,
    };
    let timeout = Timespec::try_from(patience).ok();
    poll(&mut [PollFd::new(file, event)], timeout.as_ref()) != Ok(0)
}

#[cfg(windows)]
pub(super) fn is_ready_within(_: &File, _: Access, _: Duration) -> bool {
    true
}

/// Whether seeking forward in `file` is the same as writing zeros.
pub(super) fn can_have_holes(mut file: &File) -> bool {
    #[cfg(unix)]
    let obeys_seeks = {
        use rustix::fs::{OFlags, fcntl_getfl};
        fcntl_getfl(file).is_ok_and(|flags| !flags.contains(OFlags::APPEND))
    };
    #[cfg(windows)]
    let obeys_seeks = false;
    obeys_seeks
        && file.metadata().is_ok_and(|metadata| {
            metadata.is_file() && io::Seek::stream_position(&mut file).ok() == Some(metadata.len())
        })
}
