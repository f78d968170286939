//! Windows runs the handler of Ctrl-C on a thread of its own, so nothing is polled.

use std::process;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use crate::{cleanup, status_line};

/// The exit status after Ctrl-C, as with 7z. For that program 1 would mean a written archive.
const INTERRUPTED: i32 = 255;

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub(crate) fn install() {}

/// From the first call on, Ctrl-C cleans up before it ends the program.
pub(crate) fn watch() {
    static STARTED: Once = Once::new();
    let on_interrupt = || {
        IS_INTERRUPTED.store(true, SeqCst);
        clean_up_and_exit(INTERRUPTED);
    };
    // Without a handler the work can still be done.
    STARTED.call_once(|| drop(ctrlc::set_handler(on_interrupt)));
}

pub(crate) fn is_polled() -> bool {
    false
}

/// Does nothing on Windows.
pub fn poll_signals() {}

/// Whether Ctrl-C has been pressed.
pub fn is_interrupted() -> bool {
    IS_INTERRUPTED.load(SeqCst)
}

/// While one exists, Ctrl-C does not end the program without cleaning up.
#[derive(Debug)]
pub(crate) struct CleanupNeeded(());

impl CleanupNeeded {
    pub(crate) fn new() -> Self {
        watch();
        Self(())
    }
}

/// Ends the program silently, because the reader of its output has gone away.
pub fn exit_for_broken_pipe() {
    clean_up_and_exit(1);
}

fn clean_up_and_exit(status: i32) -> ! {
    cleanup::remove_all_before_exit();
    status_line::erase_before_exit();
    process::exit(status)
}
