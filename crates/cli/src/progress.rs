//! The progress bar.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};
use std::{env, fmt};

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::lock::lock;
use crate::signals;
use crate::status_line::{self, Describe, hide_progress};
use crate::units::{Clock, Ratio, Size, Speed};

/// Work shorter than this never shows a bar.
const FIRST_DRAW: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(200);
/// Work with a total up to this ends too soon for a `SIGUSR1` to matter, so it starts no thread.
const SHORT_WORK: u64 = 64 << 10;

/// Which side of the work is compressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Plain bytes are read and compressed bytes written.
    Compress,
    /// Compressed bytes are read and plain bytes written.
    Decompress,
}

/// How far some work has come.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reading {
    /// The part of the total that is done, in the total's unit.
    pub done: u64,
    /// Plain bytes so far, which give the speed.
    pub plain: u64,
    /// Compressed bytes so far; no ratio is shown while this is zero.
    pub compressed: u64,
}

/// The counters behind a [`Progress`]. Clones share them, and any thread may update them.
#[derive(Clone, Debug, Default)]
pub struct Meter(Arc<Mutex<Reading>>);

impl Meter {
    /// Replaces the counts.
    pub fn set(&self, reading: Reading) {
        *lock(&self.0) = reading;
    }

    /// Adds the bytes that a coder read and wrote, for a total that is the size of its input.
    pub fn advance(&self, direction: Direction, read: u64, written: u64) {
        let (plain, compressed) = match direction {
            Direction::Compress => (read, written),
            Direction::Decompress => (written, read),
        };
        let mut reading = lock(&self.0);
        reading.done += read;
        reading.plain += plain;
        reading.compressed += compressed;
    }

    /// The counts.
    pub fn get(&self) -> Reading {
        *lock(&self.0)
    }
}

struct Work {
    label: String,
    total: Option<u64>,
    measure: Box<dyn Fn() -> Reading + Send + Sync>,
    start: Instant,
}

impl Describe for Work {
    fn line(&self, room: usize) -> String {
        line(&self.label, self.total, (self.measure)(), self.start.elapsed(), room)
    }
}

/// Speed, ratio and time left of some work, on standard error: as one line when `SIGUSR1` asks,
/// and optionally as a bar, which is erased on drop.
pub struct Progress {
    work: Arc<Work>,
    drawing_thread: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// Follows `measure` under `label`, which must be escaped already. Without a `total` there is no
    /// percentage and no time left.
    pub fn new(
        label: impl fmt::Display,
        total: Option<u64>,
        measure: impl Fn() -> Reading + Send + Sync + 'static,
    ) -> Self {
        let (label, measure) = (label.to_string(), Box::new(measure));
        let work = Arc::new(Work { label, total, measure, start: Instant::now() });
        status_line::set_current_work(Arc::<Work>::downgrade(&work));
        if total.is_none_or(|total| total > SHORT_WORK) {
            signals::watch();
        }
        Self { work, drawing_thread: None }
    }

    /// A bar for `meter`.
    pub fn show(label: impl fmt::Display, total: Option<u64>, meter: &Meter) -> Self {
        let meter = meter.clone();
        Self::new(label, total, move || meter.get()).with_bar()
    }

    /// Adds the bar. It appears after a second, and only on a terminal.
    #[must_use]
    pub fn with_bar(mut self) -> Self {
        if !io::stderr().is_terminal() || env::var_os("TERM").is_some_and(|term| term == "dumb") {
            return self;
        }
        let (work, (stop, stopped)) = (self.work.clone(), mpsc::channel());
        let draw = move || {
            let mut pause = FIRST_DRAW;
            while stopped.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                pause = REDRAW;
                // A signal that ends the program has to erase the bar first.
                signals::watch();
                if is_in_foreground() {
                    status_line::draw(&*work);
                }
            }
        };
        self.drawing_thread = thread::Builder::new().spawn(draw).ok().map(|thread| (stop, thread));
        self
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.drawing_thread.take() {
            drop(stop);
            let _ = thread.join();
            hide_progress(|| ());
        }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Progress").field("label", &self.work.label).finish_non_exhaustive()
    }
}

fn is_in_foreground() -> bool {
    #[cfg(unix)]
    if let Ok(group) = rustix::termios::tcgetpgrp(io::stderr()) {
        return group == rustix::process::getpgrp();
    }
    true
}

/// The bar's text, at most `room` columns wide.
fn line(label: &str, total: Option<u64>, now: Reading, elapsed: Duration, room: usize) -> String {
    const SHORTEST_BAR: usize = 10;
    const LONGEST_BAR: usize = 40;
    // Room for an echoed "^C", so that it does not wrap.
    let room = room.saturating_sub(2);
    let fraction = total.filter(|&total| total > 0).map(|total| now.done as f64 / total as f64);
    let fraction = fraction.map(|fraction| fraction.min(0.999));

    let mut figures = match fraction {
        Some(fraction) => format!(" {:>2}%", (fraction * 100.0) as u32),
        None => format!(" {:>10}", Size(now.plain)),
    };
    figures += &format!(" {:>12}", Speed(now.plain, elapsed));
    if now.compressed > 0 {
        figures += &format!("  ratio {}", Ratio { compressed: now.compressed, plain: now.plain });
    }
    let left = fraction.map(|fraction| (elapsed.as_secs_f64() * (1.0 / fraction - 1.0)).ceil());
    figures += &match left.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()) {
        Some(left) => format!("  {} left", Clock(left)),
        None => format!("  {}", Clock(elapsed)),
    };

    let free = room.saturating_sub(figures.len());
    let bar_room = if fraction.is_some() && free >= 2 * SHORTEST_BAR { SHORTEST_BAR } else { 0 };
    let mut line = tail(label, free - bar_room);
    if let Some(fraction) = fraction.filter(|_| bar_room > 0) {
        let cells = (free - line.width()).min(LONGEST_BAR) - " []".len();
        let filled = "=".repeat((fraction * cells as f64) as usize);
        line += &format!(" [{:cells$}]", filled + ">");
    }
    figures.truncate(room);
    line + &figures
}

/// `label`, or as much of its end as fits in `room` columns.
fn tail(label: &str, room: usize) -> String {
    if label.width() <= room {
        return label.to_owned();
    }
    let Some(mut room) = room.checked_sub("...".len()) else { return String::new() };
    let fits = |&(_, c): &(usize, char)| {
        room.checked_sub(c.width().unwrap_or(0).max(1)).map(|rest| room = rest).is_some()
    };
    let start = label.char_indices().rev().take_while(fits).last();
    format!("...{}", start.map_or("", |(start, _)| &label[start..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    const QUARTER: Reading = Reading { done: 25, plain: 200 << 20, compressed: 50 << 20 };
    const ELAPSED: Duration = Duration::from_secs(10);

    #[test]
    fn the_line_has_speed_ratio_and_time_left() {
        assert_eq!(
            line("big.tar", Some(100), QUARTER, ELAPSED, 72),
            "big.tar [====>              ] 25%   20.0 MiB/s  ratio 0.250  0:30 left"
        );
        assert_eq!(
            line("(stdin)", None, QUARTER, ELAPSED, 72),
            "(stdin)  200.0 MiB   20.0 MiB/s  ratio 0.250  0:10"
        );
    }

    #[test]
    fn the_line_fits_every_terminal() {
        for label in ["", "a", &"long/".repeat(40), &"日本語".repeat(30)] {
            for total in [None, Some(0), Some(10), Some(u64::MAX)] {
                for (room, now) in (0..130).flat_map(|n| [(n, QUARTER), (n, Reading::default())]) {
                    assert!(line(label, total, now, ELAPSED, room).width() <= room);
                }
            }
        }
    }
}
