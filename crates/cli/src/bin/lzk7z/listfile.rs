//! Files of names, one to a line.

use std::fs;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::outcome::Failure;

#[derive(Clone, Copy)]
pub(crate) enum Charset {
    Utf8,
    Utf16Le,
    Utf16Be,
}

impl FromStr for Charset {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name {
            "utf-8" => Ok(Self::Utf8),
            "utf-16le" => Ok(Self::Utf16Le),
            "utf-16be" => Ok(Self::Utf16Be),
            _ => Err("the character set is UTF-8, UTF-16LE or UTF-16BE"),
        }
    }
}

/// The names in the file. Space around a name is dropped, unless it is inside double quotes.
pub(crate) fn read(path: &Path, charset: Option<Charset>) -> Result<Vec<PathBuf>, Failure> {
    let refuse = |why: String| Failure::usage(format!("list file {}: {why}", path.display()));
    let bytes = fs::read(path).map_err(|error| refuse(lzmakit_cli::describe(&error)))?;
    let bytes = to_utf8(bytes, charset).ok_or_else(|| refuse("it is not valid UTF-16".into()))?;
    let mut names = Vec::new();
    for (line, number) in bytes.split(|byte| *byte == b'\n').zip(1..) {
        for name in line.split(|byte| *byte == b'\r').map(unwrap).filter(|name| !name.is_empty()) {
            names.push(to_path(name).ok_or_else(|| {
                refuse(format!("line {number} is not UTF-8; save the file as UTF-8, or use -scs"))
            })?);
        }
    }
    Ok(names)
}

/// A byte-order mark overrules `charset`.
fn to_utf8(bytes: Vec<u8>, charset: Option<Charset>) -> Option<Vec<u8>> {
    let unit = match (&bytes[..], charset) {
        ([0xEF, 0xBB, 0xBF, ..], _) => return Some(bytes),
        ([0xFF, 0xFE, ..], _) => u16::from_le_bytes,
        ([0xFE, 0xFF, ..], _) | (_, Some(Charset::Utf16Be)) => u16::from_be_bytes,
        (_, Some(Charset::Utf16Le)) => u16::from_le_bytes,
        (_, Some(Charset::Utf8) | None) => return Some(bytes),
    };
    let (pairs, []) = bytes.as_chunks() else { return None };
    let units: Vec<_> = pairs.iter().copied().map(unit).collect();
    String::from_utf16(&units).ok().map(String::into_bytes)
}

fn unwrap(line: &[u8]) -> &[u8] {
    // On any line, since lists are joined with `cat`.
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
