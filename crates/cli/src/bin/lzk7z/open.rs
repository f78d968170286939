//! Finds archives and opens them, asking for the password when one is needed.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lzmakit_7z::{Archive, ErrorKind};

use crate::arguments::{ArchiveType, Arguments};
use crate::outcome::{Failure, Status};
use crate::output::text::Counts;
use crate::output::{console, questions};
use crate::select::{Found, Pattern, PatternOptions, Scan};
use crate::single_stream::SingleStream;

pub(crate) fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut path = path.as_os_str().to_owned();
    path.push(suffix);
    path.into()
}

/// The archives to read, and whether one that was named is missing.
///
/// A name may lack `.7z` or `.001`, have wildcards, or be a directory. Standard input has an empty
/// path.
pub(crate) fn find_archives(arguments: &Arguments) -> Result<(Vec<PathBuf>, Status), Failure> {
    if arguments.stdin_name.is_some() {
        return Ok((vec![PathBuf::new()], Status::Ok));
    }
    let (name, selection) = (&arguments.archive, &arguments.more_archives);
    let (mut scan, mut paths) = (Scan::new(selection, true), BTreeSet::new());
    let mut take = |found: Found| {
        paths.extend((!found.metadata.is_dir()).then_some(found.path));
        Ok(())
    };
    scan.run(&mut take)?;
    if !name.as_os_str().is_empty() {
        let pattern =
            Pattern::new(name, PatternOptions { case: selection.case(), ..Default::default() });
        let exact =
            ["", ".7z", ".001"].into_iter().map(|it| with_suffix(name, it)).find(|it| it.is_file());
        if exact.is_none() && (pattern.has_wildcards() || name.is_dir()) {
            scan.search(&pattern, &mut take)?;
        } else {
            paths.insert(exact.unwrap_or_else(|| name.clone()));
        }
    }
    paths.retain(|path| !selection.excludes_archive(path));
    if paths.is_empty() {
        return Err(Failure::usage(format!("Cannot find archive {}", name.display())));
    }
    if !arguments.omits_headings {
        let mut counts = Counts::default();
        paths.iter().for_each(|path| counts.add(false, path.metadata().map_or(0, |it| it.len())));
        console::say_lines(["Scanning the drive for archives:".into(), counts.to_string()]);
    }
    let archives = paths.iter().filter(|path| !is_later_volume(path, &paths)).cloned().collect();
    Ok((archives, if scan.status == Status::Ok { Status::Ok } else { Status::Error }))
}

/// Whether it is `x.002` or a later one, which is read as a part of an `x.001` among `all`.
fn is_later_volume(path: &Path, all: &BTreeSet<PathBuf>) -> bool {
    let extension = path.extension().and_then(|it| it.to_str()).filter(|it| it.len() >= 3);
    extension.and_then(|it| it.parse::<u64>().ok()).is_some_and(|number| number > 1)
        && all.contains(&path.with_extension("001"))
}

pub(crate) struct Opened {
    pub(crate) archive: Archive,
    pub(crate) password: Option<String>,
}

pub(crate) enum AnyArchive {
    SevenZip(Box<Archive>),
    SingleStream(SingleStream),
}

/// Opens an archive of whatever type its bytes show, unless the switches rule that out.
pub(crate) fn open_any(
    arguments: &Arguments,
    path: &Path,
    needs_password: impl Fn(&Archive) -> bool,
) -> Result<AnyArchive, Failure> {
    let is_allowed = |found| {
        arguments.archive_type.is_none_or(|it| it == found)
            && !arguments.excluded_types.contains(&found)
    };
    match SingleStream::open(arguments, path)? {
        Some(stream) if is_allowed(ArchiveType::SingleStream(stream.format)) => {
            Ok(AnyArchive::SingleStream(stream))
        }
        None if is_allowed(ArchiveType::SevenZip) => {
            let opened = open(arguments, path, arguments.password.given(), needs_password)?;
            Ok(AnyArchive::SevenZip(Box::new(opened.archive)))
        }
        _ => {
            Err(Failure::at(path, "Cannot open the file as archive: -t or -stx rules out its type"))
        }
    }
}

/// Opens a .7z. Without a password, one is asked for if the header is encrypted or if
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
        password = questions::ask_password(arguments, path)?;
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

/// The bytes in the archive's file, or in all its volumes.
pub(crate) fn size_on_disk(archive: &Archive) -> u64 {
    archive.range().end + archive.trailing_size()
}
