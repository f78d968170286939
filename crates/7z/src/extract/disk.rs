//! Makes files and links, and gives them their times and permissions.

use std::fs::{self, File, FileTimes};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::confine;
use super::plan::{ExistingFile, Place};
use super::run::Data;
#[cfg(any(unix, windows))]
use crate::header::Attributes;
use crate::{Entry, Error, ErrorKind, FileTime, Result};

const MAX_LINK_TARGET_LEN: u64 = 32 << 10;

/// A file or link that is removed unless it is moved into its [`Place`].
struct Draft<'a> {
    place: &'a Place,
    path: Option<PathBuf>,
}

impl<'a> Draft<'a> {
    /// `create` must fail if anything is at its path, a link included.
    fn create<T>(
        entry: Entry,
        place: &'a Place,
        create: impl Fn(&Path) -> io::Result<T>,
    ) -> Result<(T, Self)> {
        let is_free = matches!(place.existing, ExistingFile::Absent);
        for attempt in 0..100 {
            let beside =
                || place.path.with_file_name(format!(".partial-{}-{attempt}", entry.index()));
            let path = if is_free { place.path.clone() } else { beside() };
            match create(&path) {
                Ok(made) => return Ok((made, Self { place, path: Some(path) })),
                Err(error) if error.kind() != io::ErrorKind::AlreadyExists => {
                    return Err(Error::io("cannot create it", error));
                }
                Err(_) if is_free => break,
                Err(_) => {}
            }
        }
        Err(Error::new(ErrorKind::Exists, "the file exists"))
    }

    fn commit(mut self) -> Result<()> {
        let replace = || self.path.iter().try_for_each(|path| replace(path, &self.place.path));
        let moved = match &self.place.existing {
            ExistingFile::Absent => Ok(()),
            ExistingFile::Replaced => replace(),
            ExistingFile::MovedTo(aside) => {
                fs::rename(&self.place.path, aside).and_then(|()| replace())
            }
        };
        moved.map_err(|error| Error::io("cannot replace the file", error))?;
        self.path = None;
        Ok(())
    }
}

fn replace(new: &Path, old: &Path) -> io::Result<()> {
    fs::rename(new, old).or_else(|error| match fs::symlink_metadata(old) {
        // Windows replaces no read-only file.
        Ok(found) if cfg!(windows) && found.is_file() && found.permissions().readonly() => {
            let mut writable = found.permissions();
            #[allow(clippy::permissions_set_readonly_false, reason = "on Windows it is one flag")]
            writable.set_readonly(false);
            fs::set_permissions(old, writable)?;
            fs::rename(new, old)
                .inspect_err(|_| drop(fs::set_permissions(old, found.permissions())))
        }
        _ => Err(error),
    })
}

impl Drop for Draft<'_> {
    fn drop(&mut self) {
        self.path.iter().for_each(|path| drop(fs::remove_file(path)));
    }
}

pub(super) fn write_file(entry: Entry, place: &Place, data: &mut Data) -> Result<()> {
    let mut options = File::options();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, permissions(entry).unwrap_or(0o666));
    #[cfg(windows)]
    std::os::windows::fs::OpenOptionsExt::attributes(&mut options, windows_attributes(entry));
    let (file, draft) = Draft::create(entry, place, |path| options.open(path))?;
    match fill(file, entry, data)? {
        None => draft.commit(),
        Some(damage) if matches!(place.existing, ExistingFile::Replaced) => Err(damage),
        Some(damage) => draft.commit().and(Err(damage)),
    }
}

/// Writes and closes the file. Returns the damage in its data, if it is to be kept with that.
fn fill(mut file: File, entry: Entry, data: &mut Data) -> Result<Option<Error>> {
    let cannot_write = |error| Error::io("cannot write", error);
    let damage = data.for_each_piece(|piece| file.write_all(piece).map_err(cannot_write)).err();
    if let Some(error) = &damage {
        file.write_all(data.salvage(error).ok_or_else(|| error.clone())?).map_err(cannot_write)?;
    }
    // Some file systems keep no times, which is no reason to give up the data.
    let _ = file.set_times(times(entry));
    lzmakit_arch::os::close(file).map_err(cannot_write)?;
    Ok(damage)
}

fn times(entry: Entry) -> FileTimes {
    let mut times = FileTimes::new();
    if let Some(time) = entry.modified().and_then(FileTime::to_system_time) {
        times = times.set_modified(time);
    }
    if let Some(time) = entry.accessed().and_then(FileTime::to_system_time) {
        times = times.set_accessed(time);
    }
    #[cfg(windows)]
    if let Some(time) = entry.created().and_then(FileTime::to_system_time) {
        times = std::os::windows::fs::FileTimesExt::set_created(times, time);
    }
    times
}

/// The permissions to restore. Never the set-ID and sticky bits: an archive is not trusted with
/// those.
///
/// A mode counts only with the entry's own type of file. 7-Zip stores the mode of the pipe that
/// it read from, and some programs set the flag for a mode without storing one.
#[cfg(unix)]
pub(super) fn permissions(entry: Entry) -> Option<u32> {
    let attributes = entry.record().attributes?;
    let stored = |file_type| attributes.unix_mode_of_type(file_type).map(|mode| mode & 0o777);
    match entry.kind() {
        crate::EntryKind::Directory => stored(Attributes::UNIX_DIRECTORY),
        _ => stored(Attributes::UNIX_FILE)
            .or((attributes.0 & Attributes::READ_ONLY != 0).then_some(0o444)),
    }
}

/// Read-only, hidden, system and archive.
#[cfg(windows)]
pub(super) fn windows_attributes(entry: Entry) -> u32 {
    entry.attributes().unwrap_or(0) & (Attributes::READ_ONLY | 0x02 | 0x04 | 0x20)
}

pub(super) fn read_link_target(entry: Entry, data: &mut Data) -> Result<PathBuf> {
    if entry.size() > MAX_LINK_TARGET_LEN {
        return Err(confine::refusal("the link's target is longer than 32 KiB"));
    }
    let mut bytes = Vec::new();
    data.for_each_piece(|piece| Ok(bytes.write_all(piece)?))?;
    #[cfg(unix)]
    return Ok(<std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into());
    #[cfg(not(unix))]
    Ok(String::from_utf8_lossy(&bytes).replace('/', std::path::MAIN_SEPARATOR_STR).into())
}

pub(super) fn make_link(entry: Entry, place: &Place, link_target: &Path) -> Result<()> {
    let ((), draft) = Draft::create(entry, place, |path| symlink(link_target, path))?;
    draft.commit()?;
    set_times_by_path(entry, &place.path);
    Ok(())
}

#[cfg(unix)]
use std::os::unix::fs::symlink;

#[cfg(windows)]
fn symlink(link_target: &Path, path: &Path) -> io::Result<()> {
    match path.with_file_name(link_target).is_dir() {
        true => std::os::windows::fs::symlink_dir(link_target, path),
        false => std::os::windows::fs::symlink_file(link_target, path),
    }
}

#[cfg(not(any(unix, windows)))]
fn symlink(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Follows no link.
pub(super) fn set_times_by_path(entry: Entry, path: &Path) {
    let convert =
        |it: FileTime| filetime::FileTime::from_unix_time(it.unix_seconds(), it.subsec_nanos());
    if let Some(modified) = entry.modified() {
        let accessed = entry.accessed().unwrap_or(modified);
        let _ = filetime::set_symlink_file_times(path, convert(accessed), convert(modified));
    }
}
