//! Where entries go: the switches `-o`, `-spe` and `-spf`.

use std::path::{Component, Path, PathBuf};

use lzmakit_7z::{Entry, EntryKind, text_from_os};

use crate::arguments::{Arguments, Command, Dialect};
use crate::select::{PathMode, entry_path};

/// The directory of `-o`, with the archive's name in the place of `*`.
pub(super) fn output_directory(arguments: &Arguments, archive: &Path) -> PathBuf {
    let Some(template) = arguments.extracting.directory.to_str() else {
        return arguments.extracting.directory.clone();
    };
    let is_volume = archive.extension().is_some_and(|extension| extension == "001");
    let whole = if is_volume { archive.with_extension("") } else { archive.to_owned() };
    let stem =
        whole.file_stem().filter(|stem| *stem != ".." && *stem != ".").unwrap_or("_".as_ref());
    template.replace('*', &stem.to_string_lossy()).into()
}

pub(super) struct Placement {
    directory: PathBuf,
    /// Whether an entry's root or leading `..` decides where it goes.
    follows_names: bool,
    /// Whether `..` is dropped from a name, and not an error.
    drops_parents: bool,
    /// Whether all entries are in one directory, which has the name of the output directory.
    drops_root: bool,
}

impl Placement {
    pub(super) fn new(arguments: &Arguments, archive: &Path, chosen: &[Entry]) -> Self {
        let (directory, case) = (output_directory(arguments, archive), arguments.selection.case());
        let root = directory.file_name().map(|name| case.fold(text_from_os(name)).into_owned());
        let is_inside_root = |entry: &Entry| {
            let path = case.fold(entry_path(*entry));
            let rest = root.as_ref().and_then(|root| path.strip_prefix(root));
            rest.is_some_and(|rest| {
                rest.starts_with('/') || (rest.is_empty() && entry.kind() == EntryKind::Directory)
            })
        };
        let has_paths = arguments.command == Command::Extract;
        let follows_names = has_paths && arguments.path_mode == PathMode::AsGiven;
        let may_drop_root = has_paths && !follows_names && arguments.extracting.drops_repeated_root;
        Self {
            drops_root: may_drop_root && chosen.iter().all(is_inside_root),
            drops_parents: arguments.dialect == Dialect::SevenZip,
            follows_names,
            directory,
        }
    }

    pub(super) fn directory(&self) -> &Path {
        &self.directory
    }

    /// The directory that the entry is confined to, if that is not the output directory.
    pub(super) fn other_directory(&self, entry: Entry) -> Option<PathBuf> {
        let components = Path::new(entry.name()).components().filter(|it| *it != Component::CurDir);
        let leading =
            components.take_while(|it| self.follows_names && !matches!(it, Component::Normal(_)));
        Some(leading.collect::<PathBuf>())
            .filter(|it| !it.as_os_str().is_empty())
            .map(|it| self.directory.join(it))
    }

    pub(super) fn renames(&self) -> bool {
        self.follows_names || self.drops_parents || self.drops_root
    }

    /// The entry's name within its directory.
    pub(super) fn name(&self, entry: Entry) -> String {
        let path = entry_path(entry);
        let parts = path.split('/').skip(self.drops_root.into());
        let parts = parts.skip_while(|part| self.follows_names && *part == "..");
        parts.filter(|part| !(self.drops_parents && *part == "..")).collect::<Vec<_>>().join("/")
    }
}
