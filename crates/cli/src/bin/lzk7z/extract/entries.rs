//! Testing and extracting the entries of a .7z.

use std::collections::{BTreeSet, HashMap};
use std::io;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

use lzmakit_7z::{Archive, Entry, EntryEvent, EntryKind, ExtractOptions};
use lzmakit_cli::{Partial, Stdout, is_interrupted};

use super::Run;
use super::placement::Placement;
use crate::arguments::Command;
use crate::hash::{Hashers, Sums};
use crate::outcome::Failure;
use crate::output::console::{self, LogLevel};
use crate::output::progress::Progress;
use crate::output::questions::Description;
use crate::output::text::say_action;

/// How long a signal waits for the files that are not whole to be removed.
const CLEANUP_TIME: Duration = Duration::from_secs(3);

/// Names entries and hashes their data, as several threads decode them.
struct Observer<'a> {
    sign: char,
    log_level: LogLevel,
    /// `None` without `-scrc`.
    sums: Option<Mutex<&'a mut Sums>>,
    /// By the index of the entry.
    open_hashers: Mutex<HashMap<usize, Hashers>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Observer<'_> {
    fn observe(&self, entry: Entry, event: EntryEvent) {
        let (name, is_directory) = (entry.name_or_default(), entry.kind() == EntryKind::Directory);
        match event {
            EntryEvent::Started if self.log_level >= LogLevel::Processed => {
                say_action(self.sign, name, is_directory)
            }
            EntryEvent::Skipped if self.log_level >= LogLevel::Affected => {
                say_action('.', name, is_directory)
            }
            _ => {}
        }
        let Some(sums) = &self.sums else { return };
        let take_hashers = || {
            let open = lock(&self.open_hashers).remove(&entry.index());
            open.unwrap_or_else(|| lock(sums).start_file())
        };
        match event {
            EntryEvent::Data(bytes) => {
                let mut hashers = take_hashers();
                hashers.update(bytes);
                lock(&self.open_hashers).insert(entry.index(), hashers);
            }
            EntryEvent::Finished => {
                let hashers = (!is_directory).then(take_hashers);
                lock(sums).add(name, hashers);
            }
            _ => {}
        }
    }
}

impl Run<'_> {
    /// Returns a failure for each entry that has one.
    pub(super) fn handle_entries(
        &mut self,
        path: &Path,
        archive: &Archive,
    ) -> Result<Vec<Failure>, Failure> {
        let (arguments, overwrite) = (self.arguments, &self.overwrite);
        let is_chosen: Vec<_> =
            archive.entries().map(|it| arguments.selection.has_entry(it)).collect();
        let chosen: Vec<_> = archive.entries().filter(|entry| is_chosen[entry.index()]).collect();
        let total = chosen.iter().map(|entry| entry.size()).fold(0, u64::saturating_add);
        let placement = Placement::new(arguments, path, &chosen);
        let observer = Observer {
            sign: self.sign(),
            log_level: console::log_level(),
            sums: (!self.sums.is_empty()).then(|| Mutex::new(&mut self.sums)),
            open_hashers: Mutex::default(),
        };

        let progress = Progress::start(arguments, path, Some(total));
        let counter = &progress.counter;
        let options = || {
            let mut options = ExtractOptions::new()
                .with_selection(|entry| is_chosen[entry.index()])
                .with_observer(|entry, event| observer.observe(entry, event))
                .with_progress(|progress| {
                    counter.follow(progress);
                    if is_interrupted() {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    }
                })
                .with_overwrite_callback(|entry, path| {
                    let (name, size) = (entry.name_or_default(), Some(entry.size()));
                    overwrite.decide(path, &Description { name, size, modified: entry.modified() })
                });
            for (is_set, set) in [
                (
                    arguments.command == Command::ExtractFlat,
                    ExtractOptions::with_flat_names as fn(_) -> _,
                ),
                (arguments.extracting.allows_outside_links, ExtractOptions::with_outside_links),
                (arguments.extracting.keeps_damaged_files, ExtractOptions::with_damaged_files_kept),
            ] {
                options = if is_set { set(options) } else { options };
            }
            if placement.renames() {
                options.with_renaming(|entry| placement.name(entry))
            } else {
                options
            }
        };
        let reports = match arguments.command {
            Command::Test => archive.test(&options()).map(|report| vec![report]),
            _ if arguments.to_stdout => {
                archive.concatenate(Stdout, &options()).map(|report| vec![report])
            }
            _ => {
                let others = chosen.iter().map(|entry| placement.other_directory(*entry));
                let directories: BTreeSet<_> = others.chain([None]).collect();
                let extract = |other: &Option<_>| {
                    let belongs = |it: Entry| {
                        is_chosen[it.index()] && placement.other_directory(it) == *other
                    };
                    let directory = other.as_deref().unwrap_or(placement.directory());
                    archive.extract(directory, &options().with_selection(belongs))
                };
                let extracted = until_signal(|| directories.iter().map(extract).collect());
                extracted.map_err(|error| Failure::io(path, &error))?
            }
        };
        let reports = reports.map_err(|error| Failure::archive(path, &error))?;
        // As in 7-Zip, entries that were skipped count too.
        chosen
            .iter()
            .for_each(|entry| self.counts.add(entry.kind() == EntryKind::Directory, entry.size()));
        let failures = reports.iter().flat_map(|report| report.failures());
        Ok(failures.map(|error| Failure::archive(path, error)).collect())
    }
}

/// Runs `work`. A signal ends the program once `work` has removed its unfinished files.
fn until_signal<T>(work: impl FnOnce() -> T) -> io::Result<T> {
    let (working, ended) = mpsc::channel::<()>();
    let wait = move || {
        let _ = ended.recv_timeout(CLEANUP_TIME);
    };
    let ((), guard) = Partial::create_with(|| Ok(()), wait)?;
    let result = work();
    drop(working);
    guard.keep();
    Ok(result)
}
