//! The rules that keep names and links inside the target directory.

use std::fs;
use std::path::{Component, Path, PathBuf};

use super::ExtractOptions;
use crate::name::{components, to_file_name};
use crate::{Entry, Error, ErrorKind, Result};

/// The longest name that any system takes, in bytes. It bounds the cost of a name's ancestors.
const MAX_NAME_LEN: usize = 32 << 10;

pub(super) fn refusal(why: &str) -> Error {
    Error::new(ErrorKind::UnsafePath, why)
}

/// Where the entry goes, as a path of plain components; empty if it names the target itself.
pub(super) fn relative_path(entry: Entry, options: &ExtractOptions) -> Result<PathBuf> {
    let renamed = options.renaming.as_ref().map(|rename| rename(entry));
    let name = renamed.as_deref().unwrap_or(entry.name());
    if name.len() > MAX_NAME_LEN {
        return Err(refusal("the name is longer than 32 KiB"));
    }
    let mut parts = components(name, entry.unix_mode().is_some());
    if options.is_flat {
        return Ok(parts.rfind(|part| *part != "..").map(to_file_name).into_iter().collect());
    }
    let plain = |part| match part {
        ".." => Err(refusal("the name leads out of the target directory")),
        _ => Ok(to_file_name(part)),
    };
    parts.map(plain).collect()
}

/// Whether a link at `link`, which is under `root` by real directories, leads to a place under it.
///
/// `..` is accepted only after a real directory. After a link it would climb from wherever that
/// link leads, which the text does not show. So every chain of such links stays inside too.
pub(super) fn link_stays_inside(root: &Path, link: &Path, link_target: &Path) -> bool {
    let Some(Ok(start)) = link.parent().map(|parent| parent.strip_prefix(root)) else {
        return false;
    };
    let (mut reached, mut is_real) = (start.to_owned(), true);
    link_target.components().all(|component| match component {
        Component::CurDir => true,
        Component::ParentDir => is_real && reached.pop(),
        Component::Normal(name) => {
            reached.push(name);
            is_real =
                is_real && fs::symlink_metadata(root.join(&reached)).is_ok_and(|it| it.is_dir());
            true
        }
        Component::RootDir | Component::Prefix(_) => false,
    })
}
