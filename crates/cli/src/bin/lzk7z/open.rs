//! Opens archives, asking for the password when one is needed.

use std::fs;
use std::path::{Path, PathBuf};

use lzmakit_7z::{Archive, ErrorKind, entry_name};

use crate::arguments::{Arguments, Password};
use crate::console;
use crate::outcome::Failure;
use crate::pattern::{Pattern, Recursion};

pub(crate) fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut path = path.as_os_str().to_owned();
    path.push(suffix);
    path.into()
}

/// The archives that a name stands for. It may lack `.7z` or `.001`, or end in wildcards.
pub(crate) fn archives_named(name: &Path) -> Result<Vec<PathBuf>, Failure> {
    let mut candidates = ["", ".7z", ".001"].into_iter().map(|suffix| with_suffix(name, suffix));
    let (found, pattern) =
        (candidates.find(|it| it.is_file()), Pattern::new(name, Recursion::Never));
    if found.is_some() || pattern.single_name().is_some() || name.exists() {
        return Ok(vec![found.unwrap_or_else(|| name.to_owned())]);
    }
    let files =
        fs::read_dir(Path::new(".").join(&pattern.directory)).into_iter().flatten().flatten();
    let names =
        files.map(|file| file.file_name()).filter(|it| pattern.matches_below(&entry_name(it)));
    let mut paths: Vec<_> =
        names.map(|it| pattern.directory.join(it)).filter(|it| it.is_file()).collect();
    paths.sort();
    if paths.is_empty() { Err(Failure::at(name, "no file matches")) } else { Ok(paths) }
}

pub(crate) struct Opened {
    pub(crate) archive: Archive,
    pub(crate) password: Option<String>,
}

/// Opens an archive. Without a password, one is asked for if the header is encrypted or if
/// `needs_password` says that the work does.
pub(crate) fn open(
    arguments: &Arguments,
    path: &Path,
    mut password: Option<String>,
    needs_password: impl Fn(&Archive) -> bool,
) -> Result<Opened, Failure> {
    let open_with = |password: &Option<String>| {
        let options = arguments.reading.clone();
        Archive::open(path, &password.iter().fold(options, |options, it| options.with_password(it)))
    };
    let mut opened = open_with(&password);
    let is_locked = |error: &lzmakit_7z::Error| error.kind() == ErrorKind::PasswordNeeded;
    if password.is_none() && opened.as_ref().map_or_else(is_locked, needs_password) {
        password = console::ask_password(arguments, "Enter password: ");
        if password.is_some() {
            opened = open_with(&password);
        }
    }
    let archive = opened.map_err(|error| Failure::archive(path, &error))?;
    if archive.is_recovered() {
        console::warn(path, "the start header is blank; the header was found at the end");
    }
    if archive.trailing_size() > 0 {
        console::warn(path, format!("{} bytes follow the archive", archive.trailing_size()));
    }
    Ok(Opened { archive, password })
}

impl Password {
    pub(crate) fn given(&self) -> Option<String> {
        match self {
            Self::Given(password) => Some(password.clone()),
            Self::None | Self::Ask => None,
        }
    }
}
