//! Files of names, one to a line.

use std::fs;
use std::path::{Path, PathBuf};

use crate::charset::Charset;
use crate::outcome::Failure;

/// The names in the file. Space around a name is dropped, unless it is inside double quotes.
pub(crate) fn read(path: &Path, charset: Charset) -> Result<Vec<PathBuf>, Failure> {
    let refuse = |why: String| Failure::usage(format!("list file {}: {why}", path.display()));
    let bytes = fs::read(path).map_err(|error| refuse(lzmakit_cli::describe(&error)))?;
    let charset = marked_charset(&bytes).unwrap_or(charset);
    let bytes = charset.decode(&bytes).ok_or_else(|| match charset {
        Charset::CodePage(number) | Charset::Utf8Or(number) => {
            refuse(format!("it is not valid in code page {number}"))
        }
        _ => refuse("it is not valid UTF-16".into()),
    })?;
    let mut names = Vec::new();
    for (line, number) in bytes.split(|byte| *byte == b'\n').zip(1..) {
        for name in line.split(|byte| *byte == b'\r').map(unquote).filter(|name| !name.is_empty()) {
            names.push(to_path(name).ok_or_else(|| {
                refuse(format!("line {number} is not UTF-8; save the file as UTF-8, or name its character set, as in -scs1252"))
            })?);
        }
    }
    Ok(names)
}

/// The character set that a byte-order mark declares.
fn marked_charset(bytes: &[u8]) -> Option<Charset> {
    match bytes {
        [0xEF, 0xBB, 0xBF, ..] => Some(Charset::Utf8),
        [0xFF, 0xFE, ..] => Some(Charset::Utf16Le),
        [0xFE, 0xFF, ..] => Some(Charset::Utf16Be),
        _ => None,
    }
}

fn unquote(line: &[u8]) -> &[u8] {
    // A byte-order mark may start any line, since lists are joined with `cat`.
    let line = line.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(line).trim_ascii();
    line.strip_prefix(b"\"").and_then(|rest| rest.strip_suffix(b"\"")).unwrap_or(line)
}

fn to_path(name: &[u8]) -> Option<PathBuf> {
    let text = str::from_utf8(name).ok().filter(|text| !text.contains('\0')).map(PathBuf::from);
    // Other bytes may be a code page, or the real name of a file, as `find` prints it.
    #[cfg(unix)]
    let text = text.or_else(|| {
        let raw = Path::new(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name));
        raw.symlink_metadata().is_ok().then(|| raw.to_owned())
    });
    text
}
