//! Finds the files on disk that the names stand for.

use std::collections::HashMap;
use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use lzmakit_7z::{DiskEntry, NewEntry, entry_name};
use lzmakit_cli::describe;

use crate::arguments::Arguments;
use crate::console;
use crate::outcome::{Failure, Status};
use crate::pattern::Pattern;

/// The files to add by their entries' names, and whether there was a warning.
pub(crate) fn scan(
    arguments: &Arguments,
    archive: &Path,
) -> Result<(HashMap<String, DiskEntry>, Status), Failure> {
    let archive = archive.canonicalize().ok();
    let mut scanner = Scanner {
        arguments,
        archive,
        found: HashMap::new(),
        followed: Vec::new(),
        status: Status::Ok,
    };
    for pattern in &arguments.selection.included.all {
        match pattern.single_name() {
            Some(name) => {
                // Rebuilt without a last slash, which would make the system follow a link.
                let path: PathBuf = pattern.path.components().collect();
                let metadata = path.symlink_metadata();
                scanner.visit(pattern, path, name, metadata)?;
            }
            None => scanner.walk(pattern, &pattern.directory, &pattern.prefix)?,
        }
    }
    Ok((scanner.found, scanner.status))
}

struct Scanner<'a> {
    arguments: &'a Arguments,
    /// The archive itself, which is never added.
    archive: Option<PathBuf>,
    found: HashMap<String, DiskEntry>,
    /// The real directories in which the links on the way here stand.
    followed: Vec<PathBuf>,
    status: Status,
}

fn or_current(directory: &Path) -> &Path {
    if directory.as_os_str().is_empty() { Path::new(".") } else { directory }
}

impl Scanner<'_> {
    fn warn(&mut self, path: &Path, message: &str) {
        console::warn(path, message);
        self.status = Status::Warning;
    }

    fn or_warn<T>(&mut self, path: &Path, result: io::Result<T>) -> Option<T> {
        result.map_err(|error| self.warn(path, &describe(&error))).ok()
    }

    fn walk(&mut self, pattern: &Pattern, directory: &Path, prefix: &str) -> Result<(), Failure> {
        // All of it before going down, so that a deep tree holds no directories open.
        let describe = |child: fs::DirEntry| (child.file_name(), child.metadata());
        let children: io::Result<Vec<_>> = fs::read_dir(or_current(directory))
            .and_then(|children| children.map(|child| child.map(describe)).collect());
        for (file_name, metadata) in self.or_warn(directory, children).unwrap_or_default() {
            let name = prefix.to_owned() + &entry_name(&file_name);
            self.visit(pattern, directory.join(file_name), name, metadata)?;
        }
        Ok(())
    }

    fn visit(
        &mut self,
        pattern: &Pattern,
        path: PathBuf,
        name: String,
        own: io::Result<Metadata>,
    ) -> Result<(), Failure> {
        let below = &name[pattern.prefix.len()..];
        let is_match = pattern.matches_below(below);
        if !(is_match || pattern.may_match_inside(below)) || self.is_excluded(&path, &name) {
            return Ok(());
        }
        let follows = own.as_ref().is_ok_and(Metadata::is_symlink) && !self.arguments.stores_links;
        let metadata = if follows { path.metadata() } else { own };
        if !is_match && !metadata.as_ref().is_ok_and(Metadata::is_dir) {
            return Ok(());
        }
        let Some(metadata) = self.or_warn(&path, metadata) else { return Ok(()) };
        if metadata.is_dir() {
            let depth = self.followed.len();
            if !follows || self.enter_link(&path) {
                self.walk(pattern, &path, &format!("{name}/"))?;
            }
            self.followed.truncate(depth);
        } else if !metadata.is_file() && !metadata.is_symlink() {
            self.warn(&path, "left out: it is not a file, a directory or a link");
            return Ok(());
        }
        if is_match { self.add(path, name, &metadata) } else { Ok(()) }
    }

    fn is_excluded(&self, path: &Path, name: &str) -> bool {
        let excluded = &self.arguments.selection.excluded;
        let is_archive = |archive: &PathBuf| {
            archive.file_name() == path.file_name()
                && path.canonicalize().is_ok_and(|it| it == *archive)
        };
        self.archive.as_ref().is_some_and(is_archive)
            || (!excluded.all.is_empty()
                && (excluded.matches(name) || excluded.matches_on_disk(path)))
    }

    /// Whether the directory behind `link` can be walked without coming back to the link.
    fn enter_link(&mut self, link: &Path) -> bool {
        self.followed
            .extend(link.parent().and_then(|parent| or_current(parent).canonicalize().ok()));
        let Some(target) = self.or_warn(link, link.canonicalize()) else { return false };
        let loops = self.followed.iter().any(|directory| directory.starts_with(&target));
        if loops {
            self.warn(link, "the link leads in a circle, and was not followed (-snl stores links)");
        }
        !loops
    }

    fn add(&mut self, path: PathBuf, name: String, metadata: &Metadata) -> Result<(), Failure> {
        if let Some(other) = self.found.get(&name).map(DiskEntry::path) {
            let is_same = other.canonicalize().ok() == path.canonicalize().ok();
            if is_same || (metadata.is_dir() && other.is_dir()) {
                return Ok(());
            }
            return Err(Failure::at(
                &path,
                format!("{} would get the same name, {name}", other.display()),
            ));
        }
        let (methods, mut entry) =
            (&self.arguments.methods, NewEntry::from_metadata(&name, metadata));
        if methods.omits_modified {
            entry = entry.without_times();
        }
        if let Some(time) = metadata.created().ok().filter(|_| methods.stores_created) {
            entry = entry.with_created(time);
        }
        if let Some(time) = metadata.accessed().ok().filter(|_| methods.stores_accessed) {
            entry = entry.with_accessed(time);
        }
        self.found.insert(name, DiskEntry::new(entry, path));
        Ok(())
    }
}
