//! Names with wildcards, as 7z reads them.

use std::borrow::Cow;
use std::path::{Component, Path, PathBuf};

use lzmakit_7z::text_from_os;
use lzmakit_cli::wildcard_matches;

/// Which names are also looked for in subdirectories.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Recursion {
    #[default]
    Never,
    ForWildcards,
    Always,
}

/// What a name without a last slash matches. One with a slash matches only directories.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Marking {
    #[default]
    Any,
    Files,
    FilesForWildcards,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Case {
    #[cfg_attr(not(windows), default)]
    Sensitive,
    #[cfg_attr(windows, default)]
    Ignored,
}

impl Case {
    /// A form that is equal for all names that count as the same.
    pub(crate) fn fold<'a>(self, name: impl Into<Cow<'a, str>>) -> Cow<'a, str> {
        match self {
            Self::Sensitive => name.into(),
            Self::Ignored => name.into().chars().flat_map(char::to_lowercase).collect(),
        }
    }
}

/// How much of a path on the command line goes into the names of entries.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum PathMode {
    /// All of a plain relative path. Of any other, the last component, or all from the first
    /// wildcard on.
    #[default]
    Relative,
    /// The same, but an absolute path loses only its root.
    WithoutRoot,
    AsGiven,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct PatternOptions {
    pub(crate) recursion: Recursion,
    pub(crate) marking: Marking,
    pub(crate) is_literal: bool,
    pub(crate) case: Case,
    pub(crate) path_mode: PathMode,
}

/// What a pattern may match.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Wants {
    Any,
    File,
    Directory,
}

impl Wants {
    pub(super) fn takes(self, is_directory: bool) -> bool {
        self != if is_directory { Self::File } else { Self::Directory }
    }
}

/// A directory, and what to look for in it.
pub(crate) struct Pattern {
    /// As it was given.
    pub(super) path: PathBuf,
    /// What comes before the first wildcard, or before the last component if there is none.
    pub(super) directory: PathBuf,
    /// What stands for the directory in the names of new entries: empty, or with a last `/`.
    pub(super) stored_prefix: String,
    /// The directory as a [`plain_name`], with its case folded: empty, or with a last `/`.
    pub(super) plain_prefix: String,
    /// The components after the directory, with their case folded.
    parts: Vec<String>,
    pub(super) wants: Wants,
    has_wildcards: bool,
    is_recursive: bool,
    case: Case,
}

/// The path with `/`, and without its root and any `.`, so that `./a/b` is the entry `a/b`.
pub(super) fn plain_name(path: &Path) -> String {
    let parts =
        path.components().filter(|it| matches!(it, Component::Normal(_) | Component::ParentDir));
    parts.map(|part| text_from_os(part.as_os_str())).collect::<Vec<_>>().join("/")
}

impl Pattern {
    pub(crate) fn everything() -> Self {
        Self::new(Path::new("*"), PatternOptions::default())
    }

    pub(crate) fn new(path: &Path, options: PatternOptions) -> Self {
        let text = path.to_string_lossy();
        let words = || text.split(std::path::is_separator).filter(|word| !word.is_empty());
        let is_plain = |component: &Component| matches!(component, Component::Normal(_));
        let is_wild = |it: &Component| {
            !options.is_literal
                && is_plain(it)
                && it.as_os_str().to_string_lossy().contains(['*', '?'])
        };
        let mut components: Vec<_> = path.components().collect();
        // `.`, `..` and `/` have no name to store, and stand for their contents.
        let is_nameless = matches!(words().next_back(), None | Some("."))
            || !components.last().is_some_and(is_plain);
        if is_nameless {
            components.push(Component::Normal("*".as_ref()));
        }
        let first_wild = components.iter().position(is_wild);
        let (leading, rest) = components.split_at(first_wild.unwrap_or(components.len() - 1));
        let has_wildcards = first_wild.is_some() || is_nameless;
        let directory: PathBuf = leading.iter().collect();
        let has_dots = words().any(|word| word == "." || word == "..");
        let with_slash =
            |name: String| if name.is_empty() || name.ends_with('/') { name } else { name + "/" };
        let stored = match options.path_mode {
            PathMode::AsGiven => {
                text_from_os(directory.as_os_str()).replace(std::path::MAIN_SEPARATOR, "/")
            }
            PathMode::WithoutRoot if !has_dots => plain_name(&directory),
            PathMode::Relative if !has_dots && leading.iter().all(is_plain) => {
                plain_name(&directory)
            }
            _ => String::new(),
        };
        let wants = match options.marking {
            _ if is_nameless => Wants::Any,
            _ if text.ends_with(std::path::is_separator) => Wants::Directory,
            Marking::Files => Wants::File,
            Marking::FilesForWildcards if rest.last().is_some_and(is_wild) => Wants::File,
            _ => Wants::Any,
        };
        let fold = |name: &str| options.case.fold(name).into_owned();
        Self {
            path: path.to_owned(),
            stored_prefix: with_slash(stored),
            plain_prefix: with_slash(fold(&plain_name(&directory))),
            directory,
            parts: rest.iter().map(|part| fold(&text_from_os(part.as_os_str()))).collect(),
            wants,
            has_wildcards,
            is_recursive: options.recursion == Recursion::Always
                || (options.recursion == Recursion::ForWildcards && has_wildcards),
            case: options.case,
        }
    }

    /// The last component, with its case folded, if this is one path and takes no search.
    pub(super) fn single_name(&self) -> Option<&str> {
        (!self.has_wildcards && !self.is_recursive).then(|| &*self.parts[0])
    }

    pub(crate) fn has_wildcards(&self) -> bool {
        self.has_wildcards
    }

    fn part_matches(&self, part: &str, name: &str) -> bool {
        if self.has_wildcards { wildcard_matches(part, name) } else { part == name }
    }

    /// Whether `below`, a path from the pattern's directory, matches or is inside a match.
    pub(super) fn matches_below(&self, below: &str, is_directory: bool) -> bool {
        let below = self.case.fold(below);
        let names: Vec<_> = below.split('/').collect();
        let tries = if self.is_recursive { usize::MAX } else { 1 };
        let mut windows = names.windows(self.parts.len()).zip(self.parts.len()..).take(tries);
        windows.any(|(window, end)| {
            self.wants.takes(is_directory || end < names.len())
                && self.parts.iter().zip(window).all(|(part, name)| self.part_matches(part, name))
        })
    }

    /// Whether something in the directory `below` may match.
    pub(super) fn may_match_inside(&self, below: &str) -> bool {
        let below = self.case.fold(below);
        let mut pairs = self.parts.iter().zip(below.split('/'));
        self.is_recursive || pairs.all(|(part, name)| self.part_matches(part, name))
    }
}
