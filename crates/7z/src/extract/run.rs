//! Shares the blocks among threads, and collects the result of each entry.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::BufRead;
use std::sync::{Mutex, OnceLock};
use std::thread;

use lzmakit_stream::Threads;

use super::{EntryEvent, ExtractOptions, Report};
use crate::read::{FolderStream, memory_usage};
use crate::{
    Archive, Entry, EntryKind, EntryReader, Error, ErrorKind, Progress, Result, lock, progress,
};

/// One call of `test` or `extract`.
pub(super) struct Run<'a> {
    pub(super) archive: &'a Archive,
    pub(super) options: &'a ExtractOptions<'a>,
    pub(super) chosen: Vec<Entry<'a>>,
    progress: Mutex<Progress>,
    /// The entries that did not succeed, by index: failed, or else skipped.
    exceptions: Mutex<BTreeMap<usize, Option<Error>>>,
    aborted: OnceLock<Error>,
}

/// The entries to visit in one block, or those that have no data.
struct Job<'a> {
    folder: Option<usize>,
    entries: Vec<Entry<'a>>,
    /// The bytes to decode, skipped ones included.
    work: u64,
}

impl<'a> Run<'a> {
    pub(super) fn new(archive: &'a Archive, options: &'a ExtractOptions<'a>) -> Result<Self> {
        let is_wanted = |entry: &Entry| {
            entry.kind() != EntryKind::Anti
                && options.selection.as_ref().is_none_or(|it| it(*entry))
        };
        let chosen: Vec<_> = archive.entries().filter(is_wanted).collect();
        crate::allow_output(archive.resources.options.limits(), total_work(&jobs(&chosen)))?;
        let progress = Mutex::new(Progress { done: 0, total: None });
        Ok(Self {
            archive,
            options,
            chosen,
            progress,
            exceptions: Mutex::default(),
            aborted: OnceLock::new(),
        })
    }

    /// Calls `visitor` for each of `entries`, with up to `at_once` blocks in progress. One at a
    /// time keeps the order.
    pub(super) fn visit(
        &self,
        entries: &[Entry<'a>],
        at_once: Threads,
        visitor: impl Fn(Entry, &mut Data) -> Result<()> + Sync,
    ) -> Result<()> {
        let mut jobs = jobs(entries);
        let total = total_work(&jobs);
        lock(&self.progress).total = Some(total);

        let options = &self.archive.resources.options;
        let folders = jobs.iter().filter_map(|job| self.archive.header().folders.get(job.folder?));
        let largest_need = folders.map(memory_usage).max().unwrap_or(0).max(1);
        let budget = options.memory_budget(largest_need);
        let affordable = usize::try_from(budget / largest_need);
        let most = if cfg!(feature = "threads") { at_once.get() } else { 1 };
        let workers = most.min(affordable.unwrap_or(usize::MAX)).min(jobs.len()).max(1);
        if workers > 1 {
            jobs.sort_by_key(|job| Reverse(job.work));
        }
        let memory = budget / workers as u64;

        let queue = Mutex::new(jobs.iter());
        let next_job = || lock(&queue).next().filter(|_| self.aborted.get().is_none());
        let work = || {
            while let Some(job) = next_job() {
                // Each block gets threads for its share of the work.
                let share = u128::from(job.work) * options.threads().get() as u128;
                let share = Threads::new(share.div_ceil(total.max(1).into()).max(1) as usize);
                let threads = if workers > 1 { share } else { options.threads() };
                let open = |folder| FolderStream::new(self.archive, folder, threads, memory);
                self.run_job(job, job.folder.map(open), &visitor);
            }
        };
        thread::scope(|scope| {
            // If the system refuses a thread, the others do its share.
            (1..workers).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, work)));
            work();
        });
        self.aborted.get().cloned().map_or(Ok(()), Err)
    }

    fn run_job(
        &self,
        job: &Job,
        mut stream: Option<FolderStream>,
        visitor: &impl Fn(Entry, &mut Data) -> Result<()>,
    ) {
        for &entry in job.entries.iter().take_while(|_| self.aborted.get().is_none()) {
            let mut data = Data { run: self, entry, reader: EntryReader::new(entry, stream) };
            self.tell(entry, EntryEvent::Started);
            self.note(entry, data.reach_start().and_then(|()| visitor(entry, &mut data)));
            stream = data.reader.into_stream();
        }
    }

    pub(super) fn tell(&self, entry: Entry, event: EntryEvent) {
        if let Some(observer) = &self.options.observer {
            observer(entry, event);
        }
    }

    /// Counts `bytes` as done. Fails if the run is to stop.
    pub(super) fn advance(&self, bytes: usize) -> Result<()> {
        if self.options.on_progress.is_some() {
            let progress = {
                let mut shared = lock(&self.progress);
                shared.done += bytes as u64;
                *shared
            };
            progress::tell(self.options.on_progress.as_ref(), progress)
                .map_err(|e| self.abort(e))?;
        }
        self.aborted.get().cloned().map_or(Ok(()), Err)
    }

    /// Stops every thread, and makes `error` the result.
    pub(super) fn abort(&self, error: Error) -> Error {
        self.aborted.get_or_init(|| error).clone()
    }

    pub(super) fn note(&self, entry: Entry, result: Result<()>) {
        if let Err(error) = result {
            lock(&self.exceptions).insert(entry.index(), Some(error.for_entry(entry.name())));
        }
    }

    pub(super) fn note_skipped(&self, entry: Entry) {
        self.tell(entry, EntryEvent::Skipped);
        lock(&self.exceptions).insert(entry.index(), None);
    }

    pub(super) fn into_report(self) -> Report {
        let (mut report, mut exceptions) = (Report::default(), lock(&self.exceptions));
        for entry in &self.chosen {
            match exceptions.remove(&entry.index()) {
                Some(Some(failure)) => report.failures.push(failure),
                Some(None) => report.skipped += 1,
                None if entry.kind() == EntryKind::Directory => report.directories += 1,
                None => {
                    report.files += 1;
                    report.size += entry.size();
                }
            }
        }
        report
    }
}

fn jobs<'a>(entries: &[Entry<'a>]) -> Vec<Job<'a>> {
    let mut jobs = BTreeMap::new();
    for &entry in entries {
        let folder = entry.block();
        let job = jobs.entry(folder).or_insert(Job { folder, entries: Vec::new(), work: 0 });
        job.entries.push(entry);
        job.work = entry.record().span().map_or(0, |span| span.offset + span.size);
    }
    jobs.into_values().collect()
}

fn total_work(jobs: &[Job]) -> u64 {
    jobs.iter().fold(0, |total, job| total.saturating_add(job.work))
}

/// The data of the entry being visited.
pub(super) struct Data<'a> {
    run: &'a Run<'a>,
    entry: Entry<'a>,
    reader: EntryReader<'a>,
}

impl Data<'_> {
    /// Also decodes the first piece, so that no file is made for an entry of a failed block.
    fn reach_start(&mut self) -> Result<()> {
        loop {
            let skipped = self.reader.skip_to_start()?;
            self.run.advance(skipped)?;
            if skipped == 0 {
                break;
            }
        }
        match self.reader.next_bytes().map(drop) {
            // The visitor meets the same error, once it has made the file.
            Err(error) if self.salvage(&error).is_some_and(|bytes| !bytes.is_empty()) => Ok(()),
            result => result,
        }
    }

    /// If the file is to be kept after `error`, the last bytes that were decoded for it.
    pub(super) fn salvage(&mut self, error: &Error) -> Option<&[u8]> {
        let is_damage = matches!(error.kind(), ErrorKind::Format(_));
        (is_damage && self.run.options.keeps_damaged_files).then(|| self.reader.held_back())
    }

    pub(super) fn for_each_piece(
        &mut self,
        mut take: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        loop {
            let piece = self.reader.next_bytes()?;
            let count = piece.len();
            if count == 0 {
                self.run.tell(self.entry, EntryEvent::Finished);
                return Ok(());
            }
            take(piece)?;
            self.run.tell(self.entry, EntryEvent::Data(piece));
            self.reader.consume(count);
            self.run.advance(count)?;
        }
    }
}
