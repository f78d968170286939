//! Sets of patterns.

use std::borrow::Cow;
use std::collections::HashSet;
use std::path::Path;

use lzmakit_7z::{Entry, EntryKind, normalized_name};

use super::pattern::{Case, Pattern, Wants, plain_name};

/// The path that an entry is extracted to, with `/`.
pub(crate) fn entry_path(entry: Entry<'_>) -> Cow<'_, str> {
    normalized_name(entry.name_or_default(), entry.unix_mode().is_some())
}

/// Patterns under one reading of their directories. The plain names among them are in a set, so
/// that a long list costs linear time.
#[derive(Default)]
struct Index {
    names: HashSet<(String, Wants)>,
    /// The other patterns: the index of each, and what a name must start with.
    searches: Vec<(usize, String)>,
}

impl Index {
    fn insert(&mut self, index: usize, pattern: &Pattern, prefix: String) {
        match pattern.single_name() {
            Some(name) => drop(self.names.insert((prefix + name, pattern.wants))),
            None => self.searches.push((index, prefix)),
        }
    }

    fn has_name(&self, name: &str, is_directory: bool) -> bool {
        let mut key = (name.to_owned(), Wants::Any);
        self.names.contains(&key) || {
            key.1 = if is_directory { Wants::Directory } else { Wants::File };
            self.names.contains(&key)
        }
    }

    /// The case of `name` must be folded.
    fn matches(&self, all: &[Pattern], name: &str, is_directory: bool) -> bool {
        let mut parents = name.match_indices('/').map(|(at, _)| &name[..at]);
        let is_named = !self.names.is_empty()
            && (self.has_name(name, is_directory)
                || parents.any(|parent| self.has_name(parent, true)));
        is_named
            || self.searches.iter().any(|(index, prefix)| {
                name.strip_prefix(prefix)
                    .is_some_and(|below| all[*index].matches_below(below, is_directory))
            })
    }
}

#[derive(Default)]
pub(crate) struct Patterns {
    pub(super) all: Vec<Pattern>,
    /// A pattern's directory counts however it was spelled.
    as_written: Index,
    /// A pattern's directory counts as far as it is stored in the names of new entries.
    as_stored: Index,
    case: Case,
}

impl Patterns {
    pub(crate) fn push(&mut self, pattern: Pattern) {
        let stored = normalized_name(&pattern.stored_prefix, true);
        let stored = if stored.is_empty() {
            String::new()
        } else {
            self.case.fold(stored).into_owned() + "/"
        };
        self.as_stored.insert(self.all.len(), &pattern, stored);
        self.as_written.insert(self.all.len(), &pattern, pattern.plain_prefix.clone());
        self.all.push(pattern);
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    fn matches(&self, name: &str, is_directory: bool) -> bool {
        !self.is_empty() && self.as_written.matches(&self.all, &self.case.fold(name), is_directory)
    }

    /// A listing shows the stored name, so that selects an entry as well as its path does.
    fn matches_entry(&self, entry: Entry) -> bool {
        let (path, is_directory) = (entry_path(entry), entry.kind() == EntryKind::Directory);
        let as_listed = || normalized_name(entry.name(), true);
        self.matches(&path, is_directory)
            || (path != entry.name() && self.matches(&as_listed(), is_directory))
    }

    /// Whether a file matches by its entry's name, or by its path if the pattern names a directory.
    /// The path counts where the directory is left out of the entries' names.
    pub(super) fn matches_file(&self, path: &Path, name: &str, is_directory: bool) -> bool {
        if self.is_empty() {
            return false;
        }
        let path = self.case.fold(plain_name(path));
        let mut with_directory =
            self.as_written.searches.iter().filter(|(_, prefix)| !prefix.is_empty());
        self.matches(&normalized_name(name, true), is_directory)
            || self.as_written.has_name(&path, is_directory)
            || with_directory.any(|(index, prefix)| {
                path.strip_prefix(prefix)
                    .is_some_and(|below| self.all[*index].matches_below(below, is_directory))
            })
    }
}

#[derive(Default)]
pub(crate) struct Selection {
    pub(crate) included: Patterns,
    pub(crate) excluded: Patterns,
}

impl Selection {
    pub(crate) fn new(case: Case) -> Self {
        let patterns = || Patterns { case, ..Patterns::default() };
        Self { included: patterns(), excluded: patterns() }
    }

    pub(crate) fn case(&self) -> Case {
        self.included.case
    }

    pub(crate) fn has_entry(&self, entry: Entry) -> bool {
        self.included.matches_entry(entry) && !self.excluded.matches_entry(entry)
    }

    pub(crate) fn has_file_named(&self, name: &str) -> bool {
        self.included.matches(name, false) && !self.excluded.matches(name, false)
    }

    pub(crate) fn excludes_archive(&self, path: &Path) -> bool {
        let name = path.file_name().map(lzmakit_7z::text_from_os).unwrap_or_default();
        self.excluded.matches_file(path, &name, false)
    }

    /// Whether a file that would get this entry's name would be added.
    pub(crate) fn covers(&self, entry: Entry) -> bool {
        let Patterns { all, as_stored, case, .. } = &self.included;
        as_stored.matches(all, &case.fold(entry_path(entry)), entry.kind() == EntryKind::Directory)
            && !self.excluded.matches_entry(entry)
    }
}
