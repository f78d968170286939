//! The rules that keep names and links inside the target directory.

use std::fs;
use std::path::{Component, Path, PathBuf};

use crate::name::to_file_name;
use crate::{Entry, Error, ErrorKind, Result};

/// The longest name that any system takes, in bytes. It bounds the cost of a name's ancestors.
const MAX_NAME_LEN: usize = 32 << 10;

pub(super) fn refusal(why: &str) -> Error {
    Error::new(ErrorKind::UnsafePath, why)
}

/// The entry's name as a path of plain components; empty if it names the target itself.
pub(super) fn relative_path(entry: Entry) -> Result<PathBuf> {
    let mut path = PathBuf::new();
    for part in parts(entry)? {
        if part == ".." {
            return Err(refusal("the name leads out of the target directory"));
        }
        path.push(to_file_name(part));
    }
    Ok(path)
}

/// The last plain component of the entry's name; empty if there is none.
pub(super) fn flat_path(entry: Entry) -> Result<PathBuf> {
    let last = parts(entry)?.rfind(|part| *part != "..");
    Ok(last.map(|part| to_file_name(part).into_owned().into()).unwrap_or_default())
}

fn parts(entry: Entry<'_>) -> Result<impl DoubleEndedIterator<Item = &str>> {
    let mut name = entry.name();
    if name.len() > MAX_NAME_LEN {
        return Err(refusal("the name is longer than 32 KiB"));
    }
    // Between two Unix systems, a backslash or a colon is a character like any other.
    let is_unix_name = cfg!(unix) && entry.unix_mode().is_some();
    let is_separator = move |c| c == '/' || (c == '\\' && !is_unix_name);
    if !is_unix_name {
        name = name.strip_prefix(r"\\?\").unwrap_or(name);
        if let [b'a'..=b'z' | b'A'..=b'Z', b':', ..] = name.as_bytes() {
            name = &name[2..];
        }
    }
    Ok(name.split(is_separator).filter(|part| !matches!(*part, "" | ".")))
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
