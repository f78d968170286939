//! Gives a new archive the owner and permissions of the one that it is made from, and never more.

use std::fs::File;
use std::io;
use std::path::Path;

/// Creates a file that only its owner can open, if it is to get the access of an old one.
pub(super) fn create(path: &Path, old: Option<&Path>) -> io::Result<File> {
    let mut options = File::options();
    options.read(true).write(true).create_new(true);
    let Some(old) = old else { return options.open(path) };
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let file = options.open(path)?;
    copy_access(old, &file)?;
    Ok(file)
}

#[cfg(not(unix))]
fn copy_access(old: &Path, new: &File) -> io::Result<()> {
    new.set_permissions(old.metadata()?.permissions())
}

#[cfg(unix)]
fn copy_access(old_path: &Path, new: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

    const GROUP: u32 = 0o070;
    const OTHERS: u32 = 0o007;
    const SET_UID: u32 = 0o4000;
    const SET_GID: u32 = 0o2000;
    let old = old_path.metadata()?;
    // Only the superuser may give a file away, but its owner may choose any of their own groups.
    let _ = fchown(new, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(new, None, Some(old.gid())));
    let (now, mut mode) = (new.metadata()?, old.mode() & 0o7777);
    if now.uid() != old.uid() {
        mode &= !SET_UID;
    }
    let has_group = now.gid() == old.gid();
    if !(copy_access_list(has_group.then_some(old_path), new) && has_group) {
        // The group's bits would apply to other people now, so both classes get what both had.
        let shared = mode >> 3 & mode & OTHERS;
        mode = mode & !(SET_GID | GROUP | OTHERS) | shared << 3 | shared;
    }
    new.set_permissions(PermissionsExt::from_mode(mode))
}

/// Replaces the ACL that `new` has inherited from its directory by that of `old`, or by none.
/// Returns whether that worked.
#[cfg(target_os = "linux")]
fn copy_access_list(old: Option<&Path>, new: &File) -> bool {
    use rustix::fs::{XattrFlags, fremovexattr, fsetxattr, getxattr};
    use rustix::io::Errno;

    const NAME: &str = "system.posix_acl_access";
    let mut list = vec![0; 64 << 10];
    match old.map_or(Err(Errno::NODATA), |old| getxattr(old, NAME, &mut list[..])) {
        Ok(len) => fsetxattr(new, NAME, &list[..len], XattrFlags::empty()).is_ok(),
        Err(Errno::NODATA | Errno::NOTSUP) => {
            matches!(fremovexattr(new, NAME), Ok(()) | Err(Errno::NODATA | Errno::NOTSUP))
        }
        Err(_) => false,
    }
}

#[cfg(all(unix, not(target_os = "linux")))]
fn copy_access_list(_: Option<&Path>, _: &File) -> bool {
    true
}
