//! Removing files and directories, where Windows is stricter than Unix.

use std::path::Path;
use std::{fs, io};

/// Removes a file, even if it is read-only.
///
/// # Errors
/// Those of the system. The file is as it was then.
pub fn remove_file(path: &Path) -> io::Result<()> {
    let Err(error) = fs::remove_file(path) else { return Ok(()) };
    let is_obstacle =
        |it: &fs::Metadata| cfg!(windows) && it.is_file() && it.permissions().readonly();
    let Some(before) = path.symlink_metadata().ok().filter(is_obstacle) else { return Err(error) };
    let mut writable = before.permissions();
    #[allow(clippy::permissions_set_readonly_false, reason = "on Windows it is one flag")]
    writable.set_readonly(false);
    fs::set_permissions(path, writable)?;
    fs::remove_file(path).inspect_err(|_| drop(fs::set_permissions(path, before.permissions())))
}

/// Removes a directory of files as far as it can, even if they are still open.
pub fn remove_directory(path: &Path) {
    if cfg!(windows) {
        // A removed file may keep its name until it is closed, and so would keep the directory.
        for (child, number) in fs::read_dir(path).into_iter().flatten().flatten().zip(0..) {
            let mut outside = path.as_os_str().to_owned();
            outside.push(format!("-{number}"));
            let _ = fs::rename(child.path(), &outside).and_then(|()| remove_file(outside.as_ref()));
        }
    }
    let _ = fs::remove_dir_all(path);
}
