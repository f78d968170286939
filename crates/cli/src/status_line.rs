//! The terminal's last line, which the progress bar shares with messages and questions.

use std::io::{self, Write};
use std::mem;
use std::sync::{Mutex, Weak};

use unicode_width::UnicodeWidthStr;

use crate::lock::lock;

/// Work that can say how far it has come.
pub(crate) trait Describe: Send + Sync {
    /// One line, at most `room` columns wide.
    fn line(&self, room: usize) -> String;
}

/// How many columns the bar covers.
static DRAWN: Mutex<usize> = Mutex::new(0);

/// The work that `SIGUSR1` asks about.
static CURRENT: Mutex<Option<Weak<dyn Describe>>> = Mutex::new(None);

pub(crate) fn set_current_work(work: Weak<impl Describe + 'static>) {
    *lock(&CURRENT) = Some(work);
}

/// Prints one line about the current work, unless the screen is in use for a question.
#[cfg(unix)]
pub(crate) fn print_current_work() {
    let work = lock(&CURRENT).as_ref().and_then(Weak::upgrade);
    if let (Some(work), Ok(mut drawn)) = (work, DRAWN.try_lock()) {
        erase(&mut drawn);
        let _ = io::stderr().write_all((work.line(room()) + "\n").as_bytes());
    }
}

/// Draws the bar over the last one.
pub(crate) fn draw(work: &dyn Describe) {
    let room = room();
    let line = work.line(room);
    let mut drawn = lock(&DRAWN);
    let stale = (*drawn).min(room).saturating_sub(line.width());
    let _ = io::stderr().write_all(format!("\r{line}{:stale$}", "").as_bytes());
    *drawn = line.width() + stale;
}

/// Takes the bar off the screen while `print` writes a message or asks a question.
pub fn hide_progress<T>(print: impl FnOnce() -> T) -> T {
    let mut drawn = lock(&DRAWN);
    erase(&mut drawn);
    print()
}

/// Erases the bar and stops it from coming back.
pub(crate) fn erase_before_exit() {
    // Whoever holds the lock may be waiting for an answer, and has erased the bar already.
    if let Ok(mut drawn) = DRAWN.try_lock() {
        // The terminal may have echoed "^C" after the bar.
        *drawn += usize::from(*drawn > 0) * 2;
        erase(&mut drawn);
        mem::forget(drawn);
    }
}

/// The columns to use. The last stays free: some terminals wrap as soon as it is filled.
fn room() -> usize {
    let size = terminal_size::terminal_size_of(io::stderr());
    size.map_or(80, |(width, _)| usize::from(width.0)).saturating_sub(1)
}

// Spaces and carriage returns work on every terminal, unlike escape sequences.
fn erase(drawn: &mut usize) {
    if *drawn > 0 {
        let _ = io::stderr().write_all(format!("\r{:1$}\r", "", mem::take(drawn)).as_bytes());
    }
}
