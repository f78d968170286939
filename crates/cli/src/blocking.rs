//! Reads and writes that wait as on an ordinary file, whatever state the descriptor is in.

use std::fs::File;
use std::io;
use std::time::Duration;

use crate::signals;

/// How long a signal may have to wait while the program waits for a pipe and has no thread for it.
const SIGNAL_POLL_INTERVAL: Duration = Duration::from_millis(100);

/// The direction of a transfer.
#[derive(Clone, Copy, Debug)]
pub enum Access {
    /// From the file.
    Read,
    /// To the file.
    Write,
}

/// Repeats `transfer` after a signal, and when a descriptor that came to us non-blocking is ready.
///
/// # Errors
/// The other errors of `transfer`.
pub fn transfer_blocking(
    file: &File,
    access: Access,
    mut transfer: impl FnMut(&File) -> io::Result<usize>,
) -> io::Result<usize> {
    loop {
        signals::poll_signals();
        if signals::is_polled() && !is_ready_within(file, access, SIGNAL_POLL_INTERVAL) {
            continue;
        }
        match transfer(file) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                is_ready_within(file, access, Duration::MAX);
            }
            result => return result,
        }
    }
}

/// Waits until a transfer would not block, or a signal arrives. An error on the descriptor counts
/// as ready: the transfer will report it.
#[cfg(unix)]
pub fn is_ready_within(file: &File, access: Access, timeout: Duration) -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let event = match access {
        Access::Read => PollFlags::IN,
        Access::Write => PollFlags::OUT,
    };
    let timeout = Timespec::try_from(timeout).ok();
    !matches!(
        poll(&mut [PollFd::new(file, event)], timeout.as_ref()),
        Ok(0) | Err(rustix::io::Errno::INTR)
    )
}

/// Windows cannot wait for a pipe with a timeout, so a transfer always counts as ready.
#[cfg(windows)]
pub fn is_ready_within(_: &File, _: Access, _: Duration) -> bool {
    true
}
