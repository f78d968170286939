//! Gives each entry its place and makes the directories, in order and before any data is written.
//!
//! Every ancestor of a place is a real directory, and no directory is ever removed or replaced.
//! So the threads that write the files cannot be led through a link.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::run::Run;
use super::{Overwrite, confine};
use crate::name::to_file_name;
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
    pub(super) occupant: Occupant,
}

/// What is to become of the file in a [`Place`].
#[derive(Clone)]
pub(super) enum Occupant {
    Absent,
    Replaced,
    MovedTo(PathBuf),
}

pub(super) struct Directory<'a> {
    pub(super) entry: Entry<'a>,
    pub(super) path: PathBuf,
    pub(super) is_new: bool,
}

impl Plan<'_> {
    pub(super) fn place_of(&self, entry: Entry) -> Option<&Place> {
        self.places[entry.index()].as_ref()
    }
}

pub(super) fn make<'a>(run: &Run<'a>, root: &Path) -> Result<Plan<'a>> {
    let is_new = !root.as_os_str().is_empty() && !root.exists();
    fs::create_dir_all(root).map_err(|error| cannot_make(root, error))?;
    let places = vec![None; run.archive.entries().len()];
    let mut planner = Planner {
        run,
        root,
        known: HashMap::from([(OsString::new(), Known::Directory { is_new })]),
        next_suffix: HashMap::new(),
        plan: Plan { entries: Vec::new(), places, directories: Vec::new() },
    };
    for &entry in &run.chosen {
        run.note(entry, planner.place(entry));
        run.advance(0)?;
    }
    let mut plan = planner.plan;
    plan.entries = run.chosen.iter().copied().filter(|&it| plan.place_of(it).is_some()).collect();
    plan.directories.sort_by_key(|directory| directory.path.as_os_str().len());
    Ok(plan)
}

fn cannot_make(path: &Path, error: io::Error) -> Error {
    Error::io(format!("cannot make the directory {}", path.display()), error)
}

/// What is at a path, or will be.
#[derive(Clone, Copy)]
enum Known<'a> {
    /// A new one holds nothing but what is known, so the disk need not be asked.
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
    /// By the path relative to the root.
    known: HashMap<OsString, Known<'a>>,
    /// Where the search for a free name goes on, so that many equal names cost linear time.
    next_suffix: HashMap<PathBuf, u64>,
    plan: Plan<'a>,
}

impl<'a> Planner<'a, '_> {
    fn place(&mut self, entry: Entry<'a>) -> Result<()> {
        let mut path = match self.run.options.is_flat {
            true => confine::flat_path(entry)?,
            false => confine::relative_path(entry)?,
        };
        let is_nameless = path.as_os_str().is_empty();
        if entry.kind() == EntryKind::Directory {
            let is_new = self.make_directories(&path)?;
            let directory = Directory { entry, path: self.root.join(path), is_new };
            self.plan.directories.extend((!is_nameless).then_some(directory));
            return Ok(());
        }
        if is_nameless {
            path.push(to_file_name(&self.run.archive.default_name));
        }
        self.make_directories(path.parent().unwrap_or(Path::new("")))?;
        match self.look(&path)? {
            None => self.claim(entry, path, Occupant::Absent),
            Some(rival) => self.settle(entry, path, rival)?,
        }
        Ok(())
    }

    fn settle(&mut self, entry: Entry<'a>, path: PathBuf, rival: Known<'a>) -> Result<()> {
        let exists = |what| Err(Error::new(ErrorKind::Exists, what));
        if let Known::Directory { .. } = rival {
            return exists("a directory is in its place");
        }
        let ask = self.run.options.on_conflict.as_ref();
        match (ask.map(|ask| ask(entry, &self.root.join(&path))).unwrap_or_default(), rival) {
            (Overwrite::Refuse, _) => return exists("the file exists"),
            (Overwrite::Cancel, _) => return Err(self.run.abort(Error::cancelled())),
            (Overwrite::Skip, _) => self.run.note_skipped(entry),
            (Overwrite::RenameNew, _) => {
                let free = self.free_name(&path)?;
                self.claim(entry, free, Occupant::Absent);
            }
            (answer, Known::Entry(earlier)) => {
                self.plan.places.swap(earlier.index(), entry.index());
                self.known.insert(path.clone().into(), Known::Entry(entry));
                if answer == Overwrite::Replace {
                    self.run.note_skipped(earlier);
                } else {
                    let free = self.free_name(&path)?;
                    self.claim(earlier, free, Occupant::Absent);
                }
            }
            (Overwrite::Replace, _) => self.claim(entry, path, Occupant::Replaced),
            (Overwrite::RenameExisting, _) => {
                let free = self.free_name(&path)?;
                self.claim(entry, path, Occupant::MovedTo(self.root.join(&free)));
                self.known.insert(free.into(), Known::File);
            }
        }
        Ok(())
    }

    fn claim(&mut self, entry: Entry<'a>, path: PathBuf, occupant: Occupant) {
        self.plan.places[entry.index()] = Some(Place { path: self.root.join(&path), occupant });
        self.known.insert(path.into(), Known::Entry(entry));
    }

    /// The first of `a_1.txt`, `a_2.txt`, ... that is not taken.
    fn free_name(&mut self, path: &Path) -> Result<PathBuf> {
        loop {
            let suffix = self.next_suffix.entry(path.to_owned()).or_default();
            *suffix += 1;
            let mut name = path.file_stem().unwrap_or_default().to_owned();
            name.push(format!("_{suffix}"));
            if let Some(extension) = path.extension() {
                name.extend([".".as_ref(), extension]);
            }
            let candidate = path.with_file_name(name);
            if self.look(&candidate)?.is_none() {
                return Ok(candidate);
            }
        }
    }

    /// What is at `path`, whose parent is a known directory.
    fn look(&self, path: &Path) -> Result<Option<Known<'a>>> {
        let known = |path: &Path| self.known.get(path.as_os_str()).copied();
        match (known(path), path.parent().and_then(known)) {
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
        if let Some(&Known::Directory { is_new }) = self.known.get(path.as_os_str()) {
            return Ok(is_new);
        }
        let (mut directory, mut is_new) = (PathBuf::new(), false);
        for part in path {
            directory.push(part);
            is_new = self.make_directory(&directory)?;
            self.known.insert(directory.clone().into(), Known::Directory { is_new });
        }
        Ok(is_new)
    }

    fn make_directory(&self, path: &Path) -> Result<bool> {
        let full = self.root.join(path);
        let found = match self.known.get(path.as_os_str()) {
            Some(&known) => Some(known),
            None => match fs::create_dir(&full) {
                Ok(()) => return Ok(true),
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                    self.look_on_disk(path)?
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
