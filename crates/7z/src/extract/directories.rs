//! Makes directories, and gives them their times and permissions.
//!
//! From its first moment, a directory allows others no more than its entry does. Its owner may
//! write to it until its contents are complete.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::disk;
use crate::{Entry, Error, Result};

/// A directory that has an entry of its own.
pub(super) struct Directory<'a> {
    pub(super) entry: Entry<'a>,
    pub(super) path: PathBuf,
    pub(super) is_new: bool,
}

/// Comes after the directories' contents, which change their times and need their permissions.
/// Parents must stand before their children.
pub(super) fn finish_all<'a>(directories: &[Directory<'a>], note: impl Fn(Entry<'a>, Result<()>)) {
    let mut umask = None;
    for directory in directories.iter().rev() {
        let restored = restore_permissions(directory, &mut umask);
        disk::set_times_by_path(directory.entry, &directory.path);
        note(directory.entry, restored.map_err(|e| Error::io("cannot set its permissions", e)));
    }
}

#[cfg(unix)]
use unix::restore_permissions;
#[cfg(unix)]
pub(super) use unix::{create, prepare_existing};

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt};

    use super::*;

    const OWNER: u32 = 0o700;
    const EVERYONE: u32 = 0o777;
    /// Set-ID and sticky. A directory keeps those that it has, and gets none from an archive.
    const SPECIAL: u32 = 0o7000;

    pub(in crate::extract) fn create(path: &Path, entry: Option<Entry>) -> io::Result<()> {
        let stored = entry.and_then(disk::permissions);
        fs::DirBuilder::new().mode(stored.map_or(EVERYONE, |mode| mode | OWNER)).create(path)
    }

    pub(in crate::extract) fn prepare_existing(path: &Path, entry: Entry) {
        if let Some(stored) = disk::permissions(entry) {
            // If this fails, the directory is another user's, and stays as it is.
            let _ = change_mode(path, |mode| mode & (stored | SPECIAL) | OWNER);
        }
    }

    pub(super) fn restore_permissions(
        Directory { entry, path, is_new }: &Directory,
        umask: &mut Option<u32>,
    ) -> io::Result<()> {
        let Some(stored) = disk::permissions(*entry) else { return Ok(()) };
        if *is_new {
            // The system applied the umask when it made the directory.
            return change_mode(path, |mode| mode & (stored | SPECIAL));
        }
        *umask = umask.or_else(|| measure_umask(path).ok());
        let restore = |mode: u32| mode & SPECIAL | stored & umask.map_or(mode, |umask| !umask);
        match change_mode(path, restore) {
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => Ok(()),
            result => result,
        }
    }

    fn change_mode(path: &Path, change: impl FnOnce(u32) -> u32) -> io::Result<()> {
        let old = fs::metadata(path)?.permissions().mode() & (SPECIAL | EVERYONE);
        match change(old) {
            new if new == old => Ok(()),
            new => fs::set_permissions(path, fs::Permissions::from_mode(new)),
        }
    }

    /// The system call for the umask also changes it, for every thread. So this makes an empty
    /// file in `directory`, and looks at the permissions that it got.
    fn measure_umask(directory: &Path) -> io::Result<u32> {
        let path = directory.join(format!(".partial-umask-{}", std::process::id()));
        let file = fs::File::options().write(true).create_new(true).mode(EVERYONE).open(&path)?;
        let metadata = file.metadata();
        drop(file);
        fs::remove_file(path)?;
        Ok(!metadata?.permissions().mode() & EVERYONE)
    }
}

#[cfg(not(unix))]
pub(super) fn create(path: &Path, _: Option<Entry>) -> io::Result<()> {
    fs::create_dir(path)
}

#[cfg(not(unix))]
pub(super) fn prepare_existing(_: &Path, _: Entry) {}

#[cfg(not(unix))]
fn restore_permissions(directory: &Directory, _umask: &mut Option<u32>) -> io::Result<()> {
    let Directory { entry, path, is_new } = directory;
    #[cfg(windows)]
    if let attributes @ 1.. = disk::windows_attributes(*entry) {
        // A directory that was there may be another user's, and then stays as it is.
        let set = lzmakit_arch::os::set_attributes(path, attributes);
        return if *is_new { set } else { Ok(()) };
    }
    let _ = (entry, path, is_new);
    Ok(())
}
