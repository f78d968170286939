//! Making sure that written data has arrived, before the only other copy is removed.

use std::fs::File;
use std::io;
use std::path::Path;

pub use lzmakit_arch::os::close;

/// Waits until the file is on the disk, as far as its file system can promise that.
///
/// # Errors
/// Those of `fsync(2)`, unless they mean that the file system has no such operation.
pub fn sync(file: &File) -> io::Result<()> {
    let synced = file.sync_all();
    // On macOS `sync_all` asks for F_FULLFSYNC, which SMB refuses although it has `fsync`.
    #[cfg(unix)]
    let synced = unless_unsupported(synced, || Ok(rustix::fs::fsync(file)?));
    unless_unsupported(synced, || Ok(()))
}

/// Waits until the name `path` is on the disk.
///
/// # Errors
/// As [`sync`], and those of opening the directory.
pub fn sync_directory_of(path: &Path) -> io::Result<()> {
    if !cfg!(unix) {
        return Ok(());
    }
    let directory = path.parent().filter(|parent| !parent.as_os_str().is_empty());
    match File::open(directory.unwrap_or(Path::new("."))) {
        // A directory that we may write to and not list cannot be opened, so it cannot be synced.
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => Ok(()),
        directory => sync(&directory?),
    }
}

fn unless_unsupported(
    result: io::Result<()>,
    instead: impl FnOnce() -> io::Result<()>,
) -> io::Result<()> {
    result.or_else(|error| if is_unsupported(&error) { instead() } else { Err(error) })
}

fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    {
        use rustix::io::Errno;
        let codes = [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOSYS, Errno::INVAL, Errno::NOTTY];
        Errno::from_io_error(error).is_some_and(|code| codes.contains(&code))
    }
    #[cfg(not(unix))]
    {
        /// `ERROR_INVALID_FUNCTION` and `ERROR_NOT_SUPPORTED`.
        const CODES: [i32; 2] = [1, 50];
        error.raw_os_error().is_some_and(|code| CODES.contains(&code))
    }
}
