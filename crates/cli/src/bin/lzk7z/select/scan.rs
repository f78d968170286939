//! Finds the files on disk that the names stand for.

use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use lzmakit_7z::text_from_os;
use lzmakit_cli::{describe, poll_signals};

use super::pattern::Wants;
use super::{Pattern, Selection};
use crate::outcome::{Failure, Status};
use crate::output::console;

/// A file, a directory or a link that was asked for.
pub(crate) struct Found<'a> {
    pub(crate) path: PathBuf,
    /// For its entry.
    pub(crate) name: &'a str,
    pub(crate) metadata: &'a Metadata,
}

type Visitor<'a> = &'a mut dyn FnMut(Found) -> Result<(), Failure>;

pub(crate) struct Scan<'a> {
    selection: &'a Selection,
    follows_links: bool,
    /// The real paths of files that are never taken: the archives being written.
    ignored: Vec<PathBuf>,
    /// The real directories that hold the links which were followed on the way here.
    followed: Vec<PathBuf>,
    /// [`Status::Warning`] once something was left out.
    pub(crate) status: Status,
}

fn or_current(directory: &Path) -> &Path {
    if directory.as_os_str().is_empty() { Path::new(".") } else { directory }
}

impl<'a> Scan<'a> {
    pub(crate) fn new(selection: &'a Selection, follows_links: bool) -> Self {
        Self {
            selection,
            follows_links,
            ignored: Vec::new(),
            followed: Vec::new(),
            status: Status::Ok,
        }
    }

    pub(crate) fn ignore(&mut self, path: &Path) {
        self.ignored.extend(path.canonicalize());
    }

    /// Visits all that the selection includes, each directory before its contents.
    pub(crate) fn run(&mut self, visitor: Visitor) -> Result<(), Failure> {
        self.selection.included.all.iter().try_for_each(|pattern| self.search(pattern, visitor))
    }

    pub(crate) fn search(&mut self, pattern: &Pattern, visitor: Visitor) -> Result<(), Failure> {
        let prefix = &as_on_disk(&pattern.directory, &pattern.stored_prefix);
        if pattern.single_name().is_none() {
            return self.walk(pattern, &pattern.directory, prefix, prefix.len(), visitor);
        }
        // Rebuilt without a last slash, which would make the system follow a link.
        let path: PathBuf = pattern.path.components().collect();
        let metadata = path.symlink_metadata();
        if metadata.is_ok() && !pattern.wants.takes(path.is_dir()) {
            let is_marked = pattern.wants == Wants::Directory;
            self.warn(
                &pattern.path,
                if is_marked { "it is not a directory" } else { "it is a directory" },
            );
            return Ok(());
        }
        let name = prefix.clone()
            + &as_on_disk(&path, &text_from_os(path.file_name().unwrap_or_default()));
        self.visit(pattern, path, &name, prefix.len(), metadata, visitor)
    }

    fn warn(&mut self, path: &Path, message: &str) {
        console::warn(path, message);
        self.status = Status::Warning;
    }

    fn or_warn<T>(&mut self, path: &Path, result: io::Result<T>) -> Option<T> {
        result.map_err(|error| self.warn(path, &describe(&error))).ok()
    }

    /// Names start with `prefix`, whose first `fixed` bytes stand for the pattern's directory.
    fn walk(
        &mut self,
        pattern: &Pattern,
        directory: &Path,
        prefix: &str,
        fixed: usize,
        visitor: Visitor,
    ) -> Result<(), Failure> {
        poll_signals();
        // All of it before going down, so that a deep tree holds no directories open.
        let describe = |child: fs::DirEntry| (child.file_name(), child.metadata());
        let children: io::Result<Vec<_>> = fs::read_dir(or_current(directory))
            .and_then(|children| children.map(|child| child.map(describe)).collect());
        for (file_name, metadata) in self.or_warn(directory, children).unwrap_or_default() {
            let name = prefix.to_owned() + &text_from_os(&file_name);
            self.visit(pattern, directory.join(file_name), &name, fixed, metadata, visitor)?;
        }
        Ok(())
    }

    fn visit(
        &mut self,
        pattern: &Pattern,
        path: PathBuf,
        name: &str,
        fixed: usize,
        own: io::Result<Metadata>,
        visitor: Visitor,
    ) -> Result<(), Failure> {
        let below = &name[fixed..];
        if !pattern.may_match_inside(below) {
            return Ok(());
        }
        let follows = own.as_ref().is_ok_and(Metadata::is_symlink) && self.follows_links;
        let metadata = if follows { path.metadata() } else { own };
        let is_directory = metadata.as_ref().is_ok_and(Metadata::is_dir);
        let is_match =
            pattern.single_name().is_some() || pattern.matches_below(below, is_directory);
        if !(is_match || is_directory) || self.is_excluded(&path, name, is_directory) {
            return Ok(());
        }
        let Some(metadata) = self.or_warn(&path, metadata) else { return Ok(()) };
        if !(is_directory || metadata.is_file() || metadata.is_symlink()) {
            self.warn(&path, "left out: it is not a file, a directory or a link");
            return Ok(());
        }
        if !is_directory {
            return visitor(Found { path, name, metadata: &metadata });
        }
        if is_match {
            visitor(Found { path: path.clone(), name, metadata: &metadata })?;
        }
        let depth = self.followed.len();
        if !follows || self.enter_link(&path) {
            self.walk(pattern, &path, &format!("{name}/"), fixed, visitor)?;
        }
        self.followed.truncate(depth);
        Ok(())
    }

    fn is_excluded(&self, path: &Path, name: &str, is_directory: bool) -> bool {
        let is_this = |ignored: &PathBuf| {
            ignored.file_name() == path.file_name()
                && path.canonicalize().is_ok_and(|it| it == *ignored)
        };
        self.ignored.iter().any(is_this)
            || self.selection.excluded.matches_file(path, name, is_directory)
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
}

/// `name`, which is the end of `path`, in the case that the disk has. Only on Windows can that
/// differ from what the user typed.
fn as_on_disk(path: &Path, name: &str) -> String {
    let real = cfg!(windows).then(|| or_current(path).canonicalize().ok()).flatten();
    let Some(real) = real else { return name.to_owned() };
    let mut real_parts = real.iter().rev().map(|part| part.to_string_lossy());
    let corrected = name.rsplit('/').map(|part| {
        let real = if part.is_empty() { None } else { real_parts.next() };
        real.filter(|real| real.to_lowercase() == part.to_lowercase()).unwrap_or(part.into())
    });
    let mut parts: Vec<_> = corrected.collect();
    parts.reverse();
    parts.join("/")
}
