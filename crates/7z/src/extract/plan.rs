//! Gives each entry its place and makes the directories, in order and before any data is written.
//!
//! Every ancestor of a place is a real directory, and no directory is ever removed or replaced.
//! So the threads that write the files cannot be led through a link.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::directories::{self, Directory};
use super::run::Run;
use super::{EntryEvent, Overwrite, confine};
use crate::name::{normalized_name, numbered_path, to_file_name};
use crate::{Entry, EntryKind, Error, ErrorKind, Result};

pub(super) struct Plan<'a> {
    /// The files and links to extract.
    pub(super) entries: Vec<Entry<'a>>,
    /// By the index of the entry.
    places: Vec<Option<Place>>,
    /// Parents before children.
    pub(super) directories: Vec<Directory<'a>>,
}

/// Where a file or a link goes.
#[derive(Clone)]
pub(super) struct Place {
    pub(super) path: PathBuf,
    pub(super) existing: ExistingFile,
}

/// What is to become of the file in a [`Place`].
#[derive(Clone)]
pub(super) enum ExistingFile {
    Absent,
    Replaced,
    MovedTo(PathBuf),
}

impl Plan<'_> {
    pub(super) fn place_of(&self, entry: Entry) -> Option<&Place> {
        self.places[entry.index()].as_ref()
    }
}

/// If the run is stopped meanwhile, the plan holds the entries up to there.
pub(super) fn make<'a>(run: &Run<'a>, root: &Path) -> Result<Plan<'a>> {
    let is_new = !root.as_os_str().is_empty() && !root.exists();
    let places = vec![None; run.archive.entries().len()];
    let with_key =
        |&entry| Some((key(&confine::relative_path(entry, run.options).ok()?).into_owned(), entry));
    let directory_entries = run.chosen.iter().filter(|it| it.kind() == EntryKind::Directory);
    let directory_entries: HashMap<_, _> = directory_entries.filter_map(with_key).collect();
    // A directory that was renamed to the target itself is restored as that, if the target is new.
    let is_renamed = |it: &Entry| is_new && !normalized_name(it.name(), false).is_empty();
    let root_entry = directory_entries.get(OsStr::new("")).copied().filter(is_renamed);
    let made = match root_entry.zip(root.parent()) {
        Some((entry, parent)) => {
            fs::create_dir_all(parent).and_then(|()| directories::create(root, Some(entry)))
        }
        None => fs::create_dir_all(root),
    };
    made.map_err(|error| cannot_make(root, error))?;
    let directories =
        Vec::from_iter(root_entry.map(|entry| Directory { entry, path: root.into(), is_new }));
    let mut planner = Planner {
        run,
        root,
        directory_entries,
        known: HashMap::from([(OsString::new(), Known::Directory { is_new })]),
        next_suffix: HashMap::new(),
        plan: Plan { entries: Vec::new(), places, directories },
    };
    for &entry in &run.chosen {
        run.note(entry, planner.place(entry));
        if run.advance(0).is_err() {
            break;
        }
    }
    let mut plan = planner.plan;
    plan.entries = run.chosen.iter().copied().filter(|&it| plan.place_of(it).is_some()).collect();
    plan.directories.sort_by_key(|directory| directory.path.as_os_str().len());
    Ok(plan)
}

fn cannot_make(path: &Path, error: io::Error) -> Error {
    Error::io(format!("cannot make the directory {}", path.display()), error)
}

/// What tells paths apart. Windows takes two that differ only in case for the same.
fn key(path: &Path) -> Cow<'_, OsStr> {
    match cfg!(windows) {
        true => Cow::Owned(path.to_string_lossy().to_lowercase().into()),
        false => Cow::Borrowed(path.as_os_str()),
    }
}

/// What is at a path, or will be.
#[derive(Clone, Copy)]
enum Known<'a> {
    /// A new directory holds only what this run puts there, so looking in it needs no system call.
    Directory {
        is_new: bool,
    },
    Entry(Entry<'a>),
    File,
    Link,
}

struct Planner<'a, 'r> {
    run: &'r Run<'a>,
    root: &'r Path,
    /// By [`key`]. A directory's entry may stand after its contents, but decides how it is made.
    directory_entries: HashMap<OsString, Entry<'a>>,
    /// By the [`key`] of the path relative to the root.
    known: HashMap<OsString, Known<'a>>,
    /// Where the search for a free name goes on, so that many equal names cost linear time.
    next_suffix: HashMap<PathBuf, u64>,
    plan: Plan<'a>,
}

impl<'a> Planner<'a, '_> {
    fn place(&mut self, entry: Entry<'a>) -> Result<()> {
        let mut path = confine::relative_path(entry, self.run.options)?;
        let is_nameless = path.as_os_str().is_empty();
        if entry.kind() == EntryKind::Directory {
            self.run.tell(entry, EntryEvent::Started);
            let is_new = self.make_directories(&path)?;
            self.run.tell(entry, EntryEvent::Finished);
            let directory = Directory { entry, path: self.root.join(path), is_new };
            self.plan.directories.extend((!is_nameless).then_some(directory));
            return Ok(());
        }
        if is_nameless {
            path.push(to_file_name(&self.run.archive.default_name));
        }
        self.make_directories(path.parent().unwrap_or(Path::new("")))?;
        match self.look(&path)? {
            None => self.claim(entry, path, ExistingFile::Absent),
            Some(taken_by) => self.resolve_conflict(entry, path, taken_by)?,
        }
        Ok(())
    }

    fn resolve_conflict(
        &mut self,
        entry: Entry<'a>,
        path: PathBuf,
        taken_by: Known<'a>,
    ) -> Result<()> {
        let exists = |what| Err(Error::new(ErrorKind::Exists, what));
        if let Known::Directory { .. } = taken_by {
            return exists("a directory is in its place");
        }
        let ask = self.run.options.on_conflict.as_ref();
        match (ask.map(|ask| ask(entry, &self.root.join(&path))).unwrap_or_default(), taken_by) {
            (Overwrite::Refuse, _) => return exists("the file exists"),
            (Overwrite::Cancel, _) => return Err(self.run.abort(Error::cancelled())),
            (Overwrite::Skip, _) => self.run.note_skipped(entry),
            (Overwrite::RenameNew, _) => {
                let free = self.free_name(&path)?;
                self.claim(entry, free, ExistingFile::Absent);
            }
            (answer, Known::Entry(earlier)) => {
                self.plan.places.swap(earlier.index(), entry.index());
                self.remember(&path, Known::Entry(entry));
                if answer == Overwrite::Replace {
                    self.run.note_skipped(earlier);
                } else {
                    let free = self.free_name(&path)?;
                    self.claim(earlier, free, ExistingFile::Absent);
                }
            }
            (Overwrite::Replace, _) => self.claim(entry, path, ExistingFile::Replaced),
            (Overwrite::RenameExisting, _) => {
                let free = self.free_name(&path)?;
                self.claim(entry, path, ExistingFile::MovedTo(self.root.join(&free)));
                self.remember(&free, Known::File);
            }
        }
        Ok(())
    }

    fn claim(&mut self, entry: Entry<'a>, path: PathBuf, existing: ExistingFile) {
        self.plan.places[entry.index()] = Some(Place { path: self.root.join(&path), existing });
        self.remember(&path, Known::Entry(entry));
    }

    fn remember(&mut self, path: &Path, known: Known<'a>) {
        self.known.insert(key(path).into_owned(), known);
    }

    fn recall(&self, path: &Path) -> Option<Known<'a>> {
        self.known.get(&*key(path)).copied()
    }

    /// The first of `a_1.txt`, `a_2.txt`, ... that is not taken.
    fn free_name(&mut self, path: &Path) -> Result<PathBuf> {
        loop {
            let suffix = self.next_suffix.entry(path.to_owned()).or_default();
            *suffix += 1;
            let candidate = numbered_path(path, *suffix);
            if self.look(&candidate)?.is_none() {
                return Ok(candidate);
            }
        }
    }

    /// What is at `path`, whose parent is a known directory.
    fn look(&self, path: &Path) -> Result<Option<Known<'a>>> {
        match (self.recall(path), path.parent().and_then(|parent| self.recall(parent))) {
            (Some(known), _) => Ok(Some(known)),
            (None, Some(Known::Directory { is_new: true })) => Ok(None),
            (None, _) => self.look_on_disk(path),
        }
    }

    fn look_on_disk(&self, path: &Path) -> Result<Option<Known<'a>>> {
        match fs::symlink_metadata(self.root.join(path)) {
            Ok(found) if found.is_symlink() => Ok(Some(Known::Link)),
            Ok(found) if found.is_dir() => Ok(Some(Known::Directory { is_new: false })),
            Ok(_) => Ok(Some(Known::File)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(Error::io("cannot look at its place", error)),
        }
    }

    /// Makes `path` and its ancestors real directories. Returns whether `path` is new.
    fn make_directories(&mut self, path: &Path) -> Result<bool> {
        if let Some(Known::Directory { is_new }) = self.recall(path) {
            return Ok(is_new);
        }
        let (mut directory, mut is_new) = (PathBuf::new(), false);
        for part in path {
            directory.push(part);
            is_new = self.make_directory(&directory)?;
            self.remember(&directory, Known::Directory { is_new });
        }
        Ok(is_new)
    }

    fn make_directory(&self, path: &Path) -> Result<bool> {
        let full = self.root.join(path);
        let own_entry = || self.directory_entries.get(&*key(path)).copied();
        let found = match self.recall(path) {
            Some(known) => Some(known),
            None => match directories::create(&full, own_entry()) {
                Ok(()) => return Ok(true),
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                    let found = self.look_on_disk(path)?;
                    if let (Some(Known::Directory { .. }), Some(entry)) = (found, own_entry()) {
                        directories::prepare_existing(&full, entry);
                    }
                    found
                }
                Err(error) => return Err(cannot_make(&full, error)),
            },
        };
        match found {
            Some(Known::Directory { is_new }) => Ok(is_new),
            Some(Known::Link) => Err(through_link(path)),
            Some(Known::Entry(entry)) if entry.kind() == EntryKind::Symlink => {
                Err(through_link(path))
            }
            _ => {
                Err(Error::new(ErrorKind::Exists, format!("{} is not a directory", path.display())))
            }
        }
    }
}

fn through_link(link: &Path) -> Error {
    confine::refusal(&format!("the path leads through the link {}", link.display()))
}
