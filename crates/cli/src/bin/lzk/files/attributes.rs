//! Giving an output file the owner, mode and times of its input.

use std::fs::{File, FileTimes, Metadata};
use std::io;

use lzmakit_cli::describe;

use crate::report::Fault;

/// Copies what it can, and returns a warning for what it could not.
pub(super) fn copy(from: &Metadata, to: &File) -> Vec<Fault> {
    if let (Ok(accessed), Ok(modified)) = (from.accessed(), from.modified()) {
        // Some file systems keep no times; like xz, we do not make that a warning.
        let _ = to.set_times(FileTimes::new().set_accessed(accessed).set_modified(modified));
    }
    let warning = |(what, error): (&str, io::Error)| {
        Fault::warning(format_args!("Cannot set the {what}: {}", describe(&error)))
    };
    copy_access(from, to).into_iter().map(warning).collect()
}

#[cfg(unix)]
fn copy_access(from: &Metadata, to: &File) -> Vec<(&'static str, io::Error)> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

    let mut failures = Vec::new();
    let mut mode = from.mode() & 0o777;
    let has_group = to.metadata().is_ok_and(|to| to.gid() == from.gid());
    if !has_group && let Err(error) = fchown(to, None, Some(from.gid())) {
        failures.push(("group", error));
        mode = mode_for_another_group(mode);
    }
    if let Err(error) = to.set_permissions(PermissionsExt::from_mode(mode)) {
        failures.push(("permissions", error));
    }
    // Only root can give a file away, so only root is told when that fails.
    if let Err(error) = fchown(to, Some(from.uid()), None)
        && rustix::process::geteuid().is_root()
    {
        failures.push(("owner", error));
    }
    failures
}

/// On Windows the permissions are the read-only attribute.
#[cfg(not(unix))]
fn copy_access(from: &Metadata, to: &File) -> Vec<(&'static str, io::Error)> {
    let make_read_only = || {
        let mut permissions = to.metadata()?.permissions();
        permissions.set_readonly(true);
        to.set_permissions(permissions)
    };
    let failure = from.permissions().readonly().then(make_read_only).and_then(Result::err);
    failure.map(|error| ("read-only attribute", error)).into_iter().collect()
}

/// Under another group nobody may gain access: group and others get what both had.
#[cfg(unix)]
fn mode_for_another_group(mode: u32) -> u32 {
    let shared = mode & (mode >> 3) & 0o7;
    (mode & 0o700) | (shared * 0o11)
}

#[cfg(all(test, unix))]
mod tests {
    #[test]
    fn another_group_gains_nothing() {
        let modes = [0o640, 0o604, 0o664, 0o755].map(super::mode_for_another_group);
        assert_eq!(modes, [0o600, 0o600, 0o644, 0o755]);
    }
}
