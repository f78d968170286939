//! The command line. As in 7z, switches may stand anywhere, in either case, with their values
//! attached.

mod codecs;
mod methods;
mod parser;
mod switches;
mod update_rules;
mod values;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use lzmakit::Format;
use lzmakit_7z::{ArchiveOptions, Overwrite};
pub(crate) use methods::MethodSwitches;
pub(crate) use parser::parse;
pub(crate) use update_rules::{Action, State, UpdateRules, UpdateSwitches};

use crate::hash::Algorithm;
use crate::output::console;
use crate::select::{PathMode, Selection};

pub(crate) enum Request {
    Help,
    Version,
    Run(Box<Arguments>),
}

/// Whose behaviour holds where `lzk7z` differs from 7-Zip on purpose.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Dialect {
    #[default]
    Own,
    SevenZip,
}

impl Dialect {
    pub(crate) fn of_program(path: &OsStr) -> Self {
        let name = Path::new(path).file_stem().unwrap_or_default().to_ascii_lowercase();
        if ["7z", "7za", "7zr", "7zz"].iter().any(|it| name == *it) {
            Self::SevenZip
        } else {
            Self::Own
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Command {
    Add,
    Update,
    Delete,
    Rename,
    Extract,
    ExtractFlat,
    #[default]
    List,
    Test,
    Hash,
    Info,
}

impl Command {
    pub(crate) fn adds(self) -> bool {
        matches!(self, Self::Add | Self::Update)
    }

    fn extracts(self) -> bool {
        matches!(self, Self::Extract | Self::ExtractFlat)
    }

    fn reads_archives(self) -> bool {
        self.extracts() || matches!(self, Self::List | Self::Test)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ArchiveType {
    SevenZip,
    /// .xz or .lzma, which hold the data of one file and no name.
    SingleStream(Format),
}

impl ArchiveType {
    /// The type for a name of `-t` or an extension, in lower case.
    pub(crate) fn named(name: &str) -> Option<Self> {
        match name {
            "7z" | "7z.split" => Some(Self::SevenZip),
            "xz" | "txz" => Some(Self::SingleStream(Format::Xz)),
            "lzma" => Some(Self::SingleStream(Format::Lzma)),
            _ => None,
        }
    }
}

/// When a new archive's name gets the extension of its type.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum AddsExtension {
    #[default]
    IfMissing,
    Never,
    Always,
}

#[derive(Default)]
pub(crate) enum Password {
    #[default]
    None,
    Ask,
    Given(String),
}

impl Password {
    pub(crate) fn given(&self) -> Option<String> {
        match self {
            Self::Given(password) => Some(password.clone()),
            Self::None | Self::Ask => None,
        }
    }
}

#[derive(Default)]
pub(crate) struct Arguments {
    pub(crate) dialect: Dialect,
    pub(crate) command: Command,
    /// Empty if the command has none.
    pub(crate) archive: PathBuf,
    /// Of `-ai` and `-ax`.
    pub(crate) more_archives: Selection,
    pub(crate) archive_type: Option<ArchiveType>,
    pub(crate) excluded_types: Vec<ArchiveType>,
    pub(crate) selection: Selection,
    pub(crate) path_mode: PathMode,
    pub(crate) password: Password,
    pub(crate) methods: MethodSwitches,
    /// Without the password.
    pub(crate) reading: ArchiveOptions,
    /// Empty for a bare `-si`.
    pub(crate) stdin_name: Option<String>,
    pub(crate) to_stdout: bool,
    pub(crate) stores_links: bool,
    pub(crate) hashes: Vec<Algorithm>,
    pub(crate) packing: Packing,
    pub(crate) extracting: Extracting,
    pub(crate) console: console::Settings,
    pub(crate) lists_all_properties: bool,
    pub(crate) omits_headings: bool,
    pub(crate) shows_times: bool,
}

/// The switches of the commands that write an archive.
#[derive(Default)]
pub(crate) struct Packing {
    pub(crate) adds_extension: AddsExtension,
    pub(crate) updates: UpdateSwitches,
    /// Old and new names.
    pub(crate) renames: Vec<(String, String)>,
    pub(crate) volume_sizes: Vec<u64>,
    pub(crate) work_directory: Option<PathBuf>,
    /// The program to put before the archive, which makes it self-extracting.
    pub(crate) stub: Option<PathBuf>,
    pub(crate) deletes_files: bool,
    pub(crate) stops_at_unreadable: bool,
    pub(crate) keeps_access_times: bool,
    pub(crate) dates_archive: bool,
    /// A switch that asks to store what .7z has no place for.
    pub(crate) unstorable: Option<&'static str>,
}

/// The switches of x and e.
#[derive(Default)]
pub(crate) struct Extracting {
    pub(crate) directory: PathBuf,
    /// `None` asks.
    pub(crate) overwrite: Option<Overwrite>,
    pub(crate) allows_outside_links: bool,
    pub(crate) drops_repeated_root: bool,
    pub(crate) keeps_damaged_files: bool,
}
