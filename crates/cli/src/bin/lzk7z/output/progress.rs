//! Progress as a bar, or as the percentages that front ends read.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use lzmakit_cli::{Meter, Reading, escape};

use super::console::{self, ProgressDisplay, Stream};
use crate::arguments::Arguments;

/// Shows the progress of one archive until it is dropped.
pub(crate) struct Progress {
    pub(crate) counter: Counter,
    _bar: Option<lzmakit_cli::Progress>,
}

/// Clones share their count, and any thread may set it.
#[derive(Clone)]
pub(crate) struct Counter {
    meter: Meter,
    total: Option<u64>,
    percent_stream: Option<Stream>,
    /// The number on the screen.
    shown: Arc<AtomicU64>,
}

impl Progress {
    pub(crate) fn start(arguments: &Arguments, archive: &Path, total: Option<u64>) -> Self {
        let (has_bar, percent_stream) = match arguments.console.progress {
            ProgressDisplay::None => (false, None),
            ProgressDisplay::Percent(stream)
                if stream == Stream::Stdout || !io::stderr().is_terminal() =>
            {
                (false, Some(stream))
            }
            _ => (true, None),
        };
        let counter =
            Counter { meter: Meter::default(), total, percent_stream, shown: Arc::default() };
        console::flush();
        counter.show(0);
        let bar =
            has_bar.then(|| lzmakit_cli::Progress::show(escape(archive), total, &counter.meter));
        Self { counter, _bar: bar }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(stream) = self.counter.percent_stream {
            console::show_percentage(stream, None);
        }
    }
}

impl Counter {
    /// The library's total may be larger than ours, since it counts what it has to pass over.
    pub(crate) fn follow(&self, progress: lzmakit_7z::Progress) {
        let done = match (self.total, progress.total()) {
            (Some(ours), Some(theirs)) if theirs > ours => {
                (u128::from(progress.done()) * u128::from(ours) / u128::from(theirs)) as u64
            }
            _ => progress.done(),
        };
        self.set(done, progress.done());
    }

    /// `done` is in the unit of the total, and `plain` counts uncompressed bytes.
    pub(crate) fn set(&self, done: u64, plain: u64) {
        self.meter.set(Reading { done, plain, compressed: 0 });
        let number = match self.total {
            Some(total) => (u128::from(done) * 100 / u128::from(total.max(1))).min(100) as u64,
            None => plain >> 20,
        };
        if self.shown.fetch_max(number, Relaxed) < number {
            self.show(number);
        }
    }

    /// Without a total, 7-Zip counts mebibytes.
    fn show(&self, number: u64) {
        if let Some(stream) = self.percent_stream {
            let unit = if self.total.is_some() { '%' } else { 'M' };
            console::show_percentage(stream, Some(&format!("{number:3}{unit}")));
        }
    }
}
