//! Names with wildcards, as 7z reads them.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};

use lzmakit_7z::entry_name;

/// Which names are also looked for in subdirectories.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Recursion {
    #[default]
    Never,
    ForWildcards,
    Always,
}

/// A directory, and what to look for in it.
pub(crate) struct Pattern {
    /// As it was given.
    pub(crate) path: PathBuf,
    /// What comes before the first wildcard, or before the last component if there is none.
    pub(crate) directory: PathBuf,
    /// The directory in entries' names, with its `/`. As in 7z it is left out of them if the path
    /// is absolute or has `.` or `..`.
    pub(crate) prefix: String,
    parts: Vec<String>,
    has_wildcards: bool,
    is_recursive: bool,
}

fn is_wild(text: &str) -> bool {
    text.contains(['*', '?'])
}

impl Pattern {
    pub(crate) fn everything() -> Self {
        Self::new(Path::new("*"), Recursion::Never)
    }

    pub(crate) fn new(path: &Path, recursion: Recursion) -> Self {
        Self::parse(path, recursion, is_wild)
    }

    pub(crate) fn literal(path: &Path, recursion: Recursion) -> Self {
        Self::parse(path, recursion, |_| false)
    }

    fn parse(path: &Path, recursion: Recursion, is_wild: fn(&str) -> bool) -> Self {
        let text = path.to_string_lossy();
        let words = || text.split(std::path::is_separator).filter(|word| !word.is_empty());
        let is_plain = |component: &Component| matches!(component, Component::Normal(_));
        let mut components: Vec<_> = path.components().collect();
        // `.`, `..` and `/` have no name to store, and stand for their contents.
        let is_nameless = matches!(words().next_back(), None | Some("."))
            || !components.last().is_some_and(is_plain);
        if is_nameless {
            components.push(Component::Normal("*".as_ref()));
        }
        let first_wild = components.iter().position(|it| is_plain(it) && is_wild(&entry_name(it)));
        let (leading, rest) = components.split_at(first_wild.unwrap_or(components.len() - 1));
        let is_stored = leading.iter().all(is_plain) && words().all(|word| word != ".");
        let has_wildcards = first_wild.is_some() || is_nameless;
        Self {
            path: path.to_owned(),
            directory: leading.iter().collect(),
            prefix: leading.iter().filter(|_| is_stored).map(|it| entry_name(it) + "/").collect(),
            parts: rest.iter().map(entry_name).collect(),
            has_wildcards,
            is_recursive: recursion == Recursion::Always
                || (recursion == Recursion::ForWildcards && has_wildcards),
        }
    }

    /// The name of the one file that this stands for, if it takes no search.
    pub(crate) fn single_name(&self) -> Option<String> {
        (!self.has_wildcards && !self.is_recursive).then(|| self.prefix.clone() + &self.parts[0])
    }

    fn part_matches(&self, part: &str, name: &str) -> bool {
        if self.has_wildcards { wildcard_matches(part, name) } else { same_name(part, name) }
    }

    /// Whether `below`, a path from the pattern's directory, matches or is inside a match.
    pub(crate) fn matches_below(&self, below: &str) -> bool {
        let names: Vec<_> = below.split('/').collect();
        let tries = if self.is_recursive { usize::MAX } else { 1 };
        let mut windows = names.windows(self.parts.len()).take(tries);
        windows.any(|names| {
            self.parts.iter().zip(names).all(|(part, name)| self.part_matches(part, name))
        })
    }

    /// Whether something in the directory `below` may match.
    pub(crate) fn may_match_inside(&self, below: &str) -> bool {
        let mut pairs = self.parts.iter().zip(below.split('/'));
        self.is_recursive || pairs.all(|(part, name)| self.part_matches(part, name))
    }

    /// Its directory counts, however it was spelled: `./a/b` is the entry `a/b`.
    fn matches(&self, name: &str) -> bool {
        let directory = entry_name(&self.directory);
        let below = name.strip_prefix(&directory).and_then(|rest| rest.strip_prefix('/'));
        below
            .or(directory.is_empty().then_some(name))
            .is_some_and(|below| self.matches_below(below))
    }
}

fn same_name(a: &str, b: &str) -> bool {
    a == b || (cfg!(windows) && a.to_lowercase() == b.to_lowercase())
}

/// Goes back only to the latest `*`, which is enough and keeps the time quadratic at worst.
fn wildcard_matches(pattern: &str, name: &str) -> bool {
    let (mut pattern, mut name) = (pattern.chars(), name.chars());
    let mut fallback = None;
    loop {
        let (wanted, before) = (pattern.next(), name.clone());
        match (wanted, name.next()) {
            (None, None) => return true,
            (Some('*'), _) => (name, fallback) = (before.clone(), Some((pattern.clone(), before))),
            (Some('?'), Some(_)) => {}
            (Some(a), Some(b))
                if a == b || (cfg!(windows) && a.to_lowercase().eq(b.to_lowercase())) => {}
            _ => {
                let Some((after_star, resume)) = &mut fallback else { return false };
                if resume.next().is_none() {
                    return false;
                }
                (pattern, name) = (after_star.clone(), resume.clone());
            }
        }
    }
}

/// Patterns, with the plain names in a set so that a long list costs linear time.
#[derive(Default)]
pub(crate) struct Patterns {
    pub(crate) all: Vec<Pattern>,
    names: HashSet<String>,
    /// Indices of the patterns that are not among the `names`.
    searches: Vec<usize>,
}

impl Patterns {
    pub(crate) fn push(&mut self, pattern: Pattern) {
        if pattern.single_name().is_some() && !cfg!(windows) {
            self.names.insert(entry_name(&pattern.path));
        } else {
            self.searches.push(self.all.len());
        }
        self.all.push(pattern);
    }

    pub(crate) fn matches(&self, name: &str) -> bool {
        let name = name.trim_start_matches("./").trim_start_matches('/');
        let mut ends = name.match_indices('/').map(|(at, _)| at).chain([name.len()]);
        (!self.names.is_empty() && ends.any(|end| self.names.contains(&name[..end])))
            || self.searches.iter().any(|&index| self.all[index].matches(name))
    }

    /// Whether a pattern that names a directory matches the path itself. That counts where the
    /// directory is left out of the entries' names.
    pub(crate) fn matches_on_disk(&self, path: &Path) -> bool {
        let name = entry_name(path);
        let searches = self.searches.iter().map(|&index| &self.all[index]);
        let mut with_directory = searches.filter(|pattern| pattern.directory.file_name().is_some());
        self.names.contains(&name) || with_directory.any(|pattern| pattern.matches(&name))
    }
}

#[derive(Default)]
pub(crate) struct Selection {
    pub(crate) included: Patterns,
    pub(crate) excluded: Patterns,
}

impl Selection {
    pub(crate) fn has(&self, entry_name: &str) -> bool {
        self.included.matches(entry_name) && !self.excluded.matches(entry_name)
    }
}
