//! The files that are to be packed, and what becomes of them afterwards.

use std::collections::HashMap;
use std::collections::hash_map::Entry::{Occupied, Vacant};
use std::fs::{self, File, FileTimes};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use lzmakit_7z::{EntryKind, FileTime, NewEntry, entry_name, normalized_name};
use lzmakit_cli::{Stdin, describe};

use crate::arguments::{Arguments, Dialect};
use crate::outcome::{Failure, Status};
use crate::output::console::{self, LogLevel};
use crate::output::text::{Counts, path_text};
use crate::select::{Found, Scan};

pub(super) struct Source {
    pub(super) entry: NewEntry,
    /// `None` for standard input.
    pub(super) path: Option<PathBuf>,
    /// The file's own times when it was found, whether or not the entry stores them.
    pub(super) modified: Option<FileTime>,
    accessed: Option<SystemTime>,
}

impl Source {
    pub(super) fn is_directory(&self) -> bool {
        self.entry.kind() == EntryKind::Directory
    }

    pub(super) fn size(&self) -> u64 {
        self.entry.size_hint().unwrap_or(0)
    }
}

#[derive(Default)]
pub(super) struct Sources {
    pub(super) all: Vec<Source>,
    /// The index of each by the path that it would be extracted to, with its case folded where the
    /// system does so.
    pub(super) by_path: HashMap<String, usize>,
    pub(super) status: Status,
}

/// What is equal for all names that are extracted to the same file.
pub(super) fn key(path: &str) -> String {
    crate::select::Case::default().fold(path).into_owned()
}

impl Sources {
    /// None of `archives` is among them.
    pub(super) fn find(arguments: &Arguments, archives: &[&Path]) -> Result<Self, Failure> {
        let mut sources = Self::default();
        if let Some(name) = &arguments.stdin_name {
            let stem = archives.last().and_then(|it| it.file_stem()).map(entry_name);
            let name = if name.is_empty() { stem.unwrap_or_default() } else { name.clone() };
            let entry = entry_for_stdin(arguments, name);
            sources.by_path.insert(key(&normalized_name(entry.name(), false)), 0);
            sources.all.push(Source { entry, path: None, modified: None, accessed: None });
            return Ok(sources);
        }
        console::say("Scanning the drive:");
        let mut scan = Scan::new(&arguments.selection, !arguments.stores_links);
        archives.iter().for_each(|archive| scan.ignore(archive));
        scan.run(&mut |found| sources.add(arguments, found))?;
        let mut counts = Counts::default();
        sources.all.iter().for_each(|source| counts.add(source.is_directory(), source.size()));
        console::say_lines([&counts.to_string(), ""]);
        Ok(Self { status: scan.status, ..sources })
    }

    fn add(
        &mut self,
        arguments: &Arguments,
        Found { path, name, metadata }: Found,
    ) -> Result<(), Failure> {
        match self.by_path.entry(key(&normalized_name(name, true))) {
            Vacant(free) => free.insert(self.all.len()),
            Occupied(taken) => {
                let other = self.all[*taken.get()].path.as_deref().unwrap_or(&path);
                let is_same = other.canonicalize().ok() == path.canonicalize().ok();
                return match is_same || (metadata.is_dir() && other.is_dir()) {
                    true => Ok(()),
                    false => Err(Failure::at(
                        &path,
                        format!("{} would get the same name, {name}", path_text(other)),
                    )),
                };
            }
        };
        let (methods, mut entry) = (&arguments.methods, NewEntry::from_metadata(name, metadata));
        let modified = entry.modified();
        if methods.omits_modified {
            entry = entry.without_times();
        }
        if methods.omits_attributes {
            entry = entry.without_attributes();
        }
        if let Some(time) = metadata.created().ok().filter(|_| methods.stores_created) {
            entry = entry.with_created(time);
        }
        if let Some(time) = metadata.accessed().ok().filter(|_| methods.stores_accessed) {
            entry = entry.with_accessed(time);
        }
        self.all.push(Source {
            entry,
            path: Some(path),
            modified,
            accessed: metadata.accessed().ok(),
        });
        Ok(())
    }
}

/// If standard input is a file, the entry gets its permissions.
fn entry_for_stdin(arguments: &Arguments, name: String) -> NewEntry {
    let metadata = Stdin::file().and_then(|file| file.metadata()).ok().filter(|it| it.is_file());
    let mut entry = match metadata {
        Some(metadata) => NewEntry::from_metadata(name, &metadata),
        None => NewEntry::file(name).with_modified(SystemTime::now()),
    };
    if arguments.dialect == Dialect::Own || arguments.methods.omits_modified {
        entry = entry.without_times();
    }
    if arguments.methods.omits_attributes { entry.without_attributes() } else { entry }
}

/// Applies `-ssp` and `-sdel` to the sources that are now in an archive on the disk.
pub(super) fn clean_up(arguments: &Arguments, packed: &[&Source]) -> Status {
    if arguments.packing.keeps_access_times {
        packed.iter().for_each(|source| restore_access_time(source));
    }
    if !arguments.packing.deletes_files {
        return Status::Ok;
    }
    let is_logged = console::log_level() >= LogLevel::Processed;
    if is_logged {
        console::say_lines(["", ": Removing files after including to archive"]);
    }
    let mut on_disk: Vec<_> =
        packed.iter().filter_map(|it| Some((it.path.as_deref()?, *it))).collect();
    // Contents before their directories.
    on_disk.sort_by_key(|(path, source)| {
        (source.is_directory(), std::cmp::Reverse(path.as_os_str().len()))
    });
    let mut status = Status::Ok;
    for (path, source) in on_disk {
        match delete(path, source) {
            Ok(true) if is_logged => console::say(format_args!("Removing {}", path_text(path))),
            Ok(_) => {}
            Err(error) => {
                console::warn(path, format!("not deleted: {}", describe(&error)));
                status = Status::Warning;
            }
        }
    }
    console::say("");
    status
}

fn restore_access_time(source: &Source) {
    let Some((path, time)) = source.path.as_ref().zip(source.accessed) else { return };
    if source.entry.kind() == EntryKind::File {
        let mut options = File::options();
        #[cfg(not(windows))]
        options.read(true);
        // FILE_WRITE_ATTRIBUTES
        #[cfg(windows)]
        std::os::windows::fs::OpenOptionsExt::access_mode(&mut options, 0x100);
        // Only its owner may do this, and the archive is right without it.
        let _ =
            options.open(path).and_then(|file| file.set_times(FileTimes::new().set_accessed(time)));
    }
}

/// Returns whether it is gone. A directory that still holds something stays.
fn delete(path: &Path, source: &Source) -> io::Result<bool> {
    if source.is_directory() {
        return match fs::remove_dir(path) {
            Err(error)
                if matches!(
                    error.kind(),
                    io::ErrorKind::DirectoryNotEmpty | io::ErrorKind::NotADirectory
                ) =>
            {
                Ok(false)
            }
            result => result.map(|()| true),
        };
    }
    let now = if source.entry.kind() == EntryKind::Symlink {
        path.symlink_metadata()
    } else {
        path.metadata()
    };
    match now {
        // The same file may have been packed under two names, or through a link.
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(fs::remove_file(path).is_ok()),
        Ok(now)
            if now.len() != source.size()
                || now.modified().ok().map(FileTime::from) != source.modified =>
        {
            Err(io::Error::other("it has changed since it was packed"))
        }
        _ => lzmakit_cli::remove_file(path).map(|()| true),
    }
}
