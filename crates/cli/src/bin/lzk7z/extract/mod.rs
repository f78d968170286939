//! The commands x, e and t.

mod entries;
mod placement;
mod stream;

use std::path::Path;

use crate::arguments::{Arguments, Command};
use crate::hash::Sums;
use crate::list::describe;
use crate::open::{AnyArchive, find_archives, open_any, size_on_disk};
use crate::outcome::{Failure, Status};
use crate::output::console;
use crate::output::questions::OverwritePolicy;
use crate::output::text::{Counts, path_text};

/// The work on all the archives of one command.
struct Run<'a> {
    arguments: &'a Arguments,
    overwrite: OverwritePolicy,
    sums: Sums,
    /// The entries that were handled without an error.
    counts: Counts,
    failed_entries: u64,
    packed_size: u64,
    sound_archives: u64,
    unopened_archives: u64,
}

pub(crate) fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let (paths, mut status) = find_archives(arguments)?;
    let mut run = Run {
        arguments,
        overwrite: OverwritePolicy::new(arguments),
        sums: Sums::new(&arguments.hashes),
        counts: Counts::default(),
        failed_entries: 0,
        packed_size: 0,
        sound_archives: 0,
        unopened_archives: 0,
    };
    for path in &paths {
        status = status.max(run.handle(path).unwrap_or_else(Failure::report));
        if status == Status::Stopped {
            return Ok(status);
        }
    }
    run.summarize(paths.len() as u64);
    Ok(status)
}

impl Run<'_> {
    fn handle(&mut self, path: &Path) -> Result<Status, Failure> {
        let Arguments { command, selection, .. } = self.arguments;
        let verb = if *command == Command::Test { "Testing" } else { "Extracting" };
        console::say_lines(["", &format!("{verb} archive: {}", path_text(path))]);
        let opened = open_any(self.arguments, path, |archive| {
            archive.entries().any(|entry| entry.is_encrypted() && selection.has_entry(entry))
        });
        let archive = opened.inspect_err(|_| self.unopened_archives += 1)?;
        console::say_lines(describe(path, &archive));

        let before = self.counts;
        let failures = match &archive {
            AnyArchive::SevenZip(archive) => {
                self.packed_size += size_on_disk(archive);
                self.handle_entries(path, archive)?
            }
            AnyArchive::SingleStream(stream) => {
                self.packed_size += stream.packed_size.unwrap_or(0);
                self.handle_stream(path, stream)?.into_iter().collect()
            }
        };
        self.failed_entries += failures.len() as u64;
        if failures.is_empty() {
            if self.counts == before {
                console::say_lines(["", "No files to process"]);
            }
            self.sound_archives += 1;
            Status::Ok.say_if_ok();
            return Ok(Status::Ok);
        }
        let count = failures.len();
        let status = failures.into_iter().map(Failure::report).max().unwrap_or_default();
        console::say_lines(["", &format!("Sub items Errors: {count}")]);
        Ok(status)
    }

    /// The sign before the name of an entry that is being handled.
    fn sign(&self) -> char {
        if self.arguments.command == Command::Test { 'T' } else { '-' }
    }

    fn summarize(&self, archives: u64) {
        console::say("");
        if archives > 1 {
            console::say_lines([
                format!("Archives: {archives}"),
                format!("OK archives: {}", self.sound_archives),
            ]);
        }
        if self.unopened_archives > 0 {
            console::say(format_args!("Can't open as archive: {}", self.unopened_archives));
        }
        let damaged = archives - self.sound_archives - self.unopened_archives;
        if damaged > 0 {
            console::say_lines([&format!("Archives with Errors: {damaged}"), ""]);
            return console::say(format_args!("Sub items Errors: {}", self.failed_entries));
        }
        console::say_lines(self.counts.summary_lines());
        console::say(format_args!("Size:       {}", self.counts.size));
        console::say(format_args!("Compressed: {}", self.packed_size));
        if !self.sums.is_empty() {
            console::say("");
            console::say_lines(self.sums.lines());
        }
    }
}
