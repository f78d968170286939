//! Writes one .7z by its plan.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::ops::ControlFlow;
use std::path::Path;

use lzmakit_7z::{
    Archive, ArchiveWriter, DiskEntry, Entry, EntryKind, FileTime, NewEntry, WriterOptions,
};
use lzmakit_cli::{Stdin, poll_signals};

use super::plan::{Fate, Plan, new_name};
use super::sources::{Source, Sources};
use super::staging::Draft;
use super::{say_size, say_start};
use crate::arguments::Arguments;
use crate::outcome::{Failure, explain};
use crate::output::console::{self, LogLevel};
use crate::output::progress::{Counter, Progress};
use crate::output::text::{Counts, say_action};

pub(super) struct Job<'a> {
    pub(super) arguments: &'a Arguments,
    pub(super) options: &'a WriterOptions,
    pub(super) sources: &'a Sources,
    pub(super) plan: Plan,
    pub(super) path: &'a Path,
    /// The archive that it is made from, and where that is.
    pub(super) old: Option<(&'a Archive, &'a Path)>,
}

/// A complete archive that does not have its name yet.
pub(super) struct Written {
    draft: Draft,
    size: u64,
    latest_time: Option<FileTime>,
    files_read: usize,
    /// The indices of the sources that could not be opened.
    pub(super) unread: HashSet<usize>,
}

impl Written {
    pub(super) fn publish(self, arguments: &Arguments, path: &Path) -> Result<(), Failure> {
        let modified = self.latest_time.filter(|_| arguments.packing.dates_archive);
        let published = self.draft.publish(modified, arguments.packing.deletes_files);
        say_size(self.files_read, self.size, published.map_err(|error| Failure::io(path, &error))?);
        Ok(())
    }
}

impl Job<'_> {
    fn old_entries(&self) -> impl Iterator<Item = Entry<'_>> {
        self.old.into_iter().flat_map(|(archive, _)| archive.entries())
    }

    fn packed(&self) -> impl Iterator<Item = &Source> {
        self.plan.packed.iter().map(|&index| &self.sources.all[index])
    }

    pub(super) fn write(&self) -> Result<Written, Failure> {
        let [mut deleted, mut kept, mut added] = [Counts::default(); 3];
        for entry in self.old_entries() {
            match self.plan.fates[entry.index()] {
                Fate::Kept => kept.add(entry.kind() == EntryKind::Directory, entry.size()),
                Fate::Dropped => deleted.add(entry.kind() == EntryKind::Directory, entry.size()),
                Fate::Replaced(_) => {}
            }
        }
        self.packed().for_each(|source| added.add(source.is_directory(), source.size()));
        say_start(
            self.path,
            self.old.is_some_and(|(_, old)| old == self.path),
            [deleted, kept, added],
        );

        let cannot_write = |error| Failure::io(self.path, &error);
        let old_path = self.old.map(|(_, path)| path);
        let mut draft =
            Draft::create(self.path, old_path, &self.arguments.packing).map_err(cannot_write)?;
        self.write_stub(&mut draft)?;
        let total =
            self.arguments.stdin_name.is_none().then(|| kept.size.saturating_add(added.size));
        let progress = Progress::start(self.arguments, self.path, total);
        let unread = self.write_entries(&mut draft, progress.counter.clone())?;

        let new_files = self.packed().filter(|it| !it.is_directory()).filter_map(|it| it.modified);
        let is_kept_file =
            |it: &Entry| self.stays(*it, &unread) && it.kind() != EntryKind::Directory;
        let old_files = self.old_entries().filter(is_kept_file).filter_map(Entry::modified);
        Ok(Written {
            size: draft.stream_position().map_err(cannot_write)?,
            latest_time: new_files.chain(old_files).max(),
            files_read: self
                .packed()
                .filter(|it| has_data(&it.entry))
                .count()
                .saturating_sub(unread.len()),
            draft,
            unread,
        })
    }

    /// The program before the archive: that of `-sfx`, or else the one that the old archive has.
    fn write_stub(&self, draft: &mut Draft) -> Result<(), Failure> {
        let (path, len) = match (&self.arguments.packing.stub, self.old) {
            (Some(name), _) => {
                let beside_program = std::env::current_exe().map(|it| it.with_file_name(name));
                (
                    beside_program
                        .ok()
                        .filter(|it| it.exists() && !name.exists())
                        .unwrap_or(name.clone()),
                    u64::MAX,
                )
            }
            (None, Some((old, path))) if !self.arguments.methods.removes_stub => {
                (path.to_owned(), old.range().start)
            }
            _ => return Ok(()),
        };
        let file = File::open(&path).map_err(|error| Failure::io(&path, &error))?;
        io::copy(&mut file.take(len), draft)
            .map(drop)
            .map_err(|error| Failure::io(self.path, &error))
    }

    fn stays(&self, entry: Entry, unread: &HashSet<usize>) -> bool {
        match self.plan.fates[entry.index()] {
            Fate::Kept => true,
            Fate::Dropped => false,
            Fate::Replaced(source) => unread.contains(&source),
        }
    }

    /// Returns the indices of the sources that could not be opened.
    fn write_entries(
        &self,
        draft: &mut Draft,
        counter: Counter,
    ) -> Result<HashSet<usize>, Failure> {
        let failure = |error| Failure::archive(self.path, &error);
        let mut writer = ArchiveWriter::new(draft, self.options).map_err(failure)?.with_progress(
            move |progress| {
                poll_signals();
                counter.follow(progress);
                ControlFlow::Continue(())
            },
        );
        if console::log_level() >= LogLevel::Processed {
            writer = writer.with_entry_callback(self.logger());
        }
        if let Some(source) = self.packed().find(|source| source.path.is_none()) {
            writer.add(source.entry.clone(), Stdin).map_err(failure)?;
        }
        // New files go first: an old entry stays if the file that was to replace it fails.
        let files = self
            .packed()
            .filter_map(|it| Some(DiskEntry::new(it.entry.clone(), it.path.as_ref()?)));
        let left_out = writer.add_files(files).map_err(failure)?;
        if let Some(error) = left_out.first().filter(|_| self.arguments.packing.stops_at_unreadable)
        {
            return Err(failure(error.clone()));
        }
        left_out.iter().for_each(|error| console::warn(self.path, explain(error)));
        let names: HashSet<_> = left_out.iter().filter_map(|error| error.entry()).collect();
        let is_unread = |index: &usize| names.contains(self.sources.all[*index].entry.name());
        let unread = self.plan.packed.iter().copied().filter(is_unread).collect();

        if let Some((old, _)) = self.old {
            self.log_old_entries(&unread);
            let name =
                |entry: Entry| self.stays(entry, &unread).then(|| new_name(self.arguments, entry));
            writer.copy_renamed_from(old, name).map_err(failure)?;
        }
        for entry in &self.plan.anti_items {
            writer.add(entry.clone(), io::empty()).map_err(failure)?;
        }
        writer.finish().map_err(failure)?;
        Ok(unread)
    }

    /// Says `+ name` for a new file, and `U name` for one that replaces an entry.
    fn logger(&self) -> impl Fn(&NewEntry) + Send + Sync + 'static {
        let replacing = self.plan.fates.iter().filter_map(|fate| match fate {
            Fate::Replaced(source) => Some(self.sources.all[*source].entry.name().to_owned()),
            _ => None,
        });
        let replacing: HashSet<_> = replacing.collect();
        move |entry| {
            if has_data(entry) {
                say_action(
                    if replacing.contains(entry.name()) { 'U' } else { '+' },
                    entry.name(),
                    false,
                );
            }
        }
    }

    /// Says `. name` for an entry that goes, `R name` for one that is packed again because of that,
    /// and `= name` for one that is copied.
    fn log_old_entries(&self, unread: &HashSet<usize>) {
        let level = console::log_level();
        if level < LogLevel::Affected {
            return;
        }
        let going = self.old_entries().filter(|entry| !self.stays(*entry, unread));
        let changed_blocks: HashSet<_> = going.filter_map(Entry::block).collect();
        for entry in self.old_entries() {
            let sign = match (self.stays(entry, unread), entry.block()) {
                (_, None) => continue,
                (false, _) => '.',
                (true, Some(block)) if changed_blocks.contains(&block) => 'R',
                (true, _) if level == LogLevel::All => '=',
                (true, _) => continue,
            };
            say_action(sign, entry.name_or_default(), false);
        }
    }
}

/// 7-Zip names and counts only these.
fn has_data(entry: &NewEntry) -> bool {
    matches!(entry.kind(), EntryKind::File | EntryKind::Symlink) && entry.size_hint() != Some(0)
}
