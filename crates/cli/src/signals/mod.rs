//! Signals: the program removes its unfinished files, and then dies of the signal that it got.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod platform;

pub(crate) use platform::{CleanupNeeded, install, is_polled, watch};
pub use platform::{exit_for_broken_pipe, is_interrupted, poll_signals};
