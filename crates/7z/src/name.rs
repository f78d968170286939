//! Between the names of entries, which are Unicode, and the names of files, which need not be.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

/// As in 7-Zip, a byte that is not UTF-8 is kept as this private-use code plus the byte.
#[cfg(unix)]
const ESCAPE_BASE: u32 = 0xEF00;

/// The entry name for a path: its plain components, joined by `/`.
///
/// Roots, drives, `.` and `..` are left out. On Unix, bytes that are not UTF-8 become
/// private-use characters as they do in 7-Zip, and extraction turns them back.
///
/// ```
/// assert_eq!(lzmakit_7z::entry_name("./docs/a.txt"), "docs/a.txt");
/// ```
pub fn entry_name(path: impl AsRef<Path>) -> String {
    let parts = path.as_ref().components().filter_map(|component| match component {
        Component::Normal(part) => Some(from_file_name(part)),
        _ => None,
    });
    parts.collect::<Vec<_>>().join("/")
}

/// The components of the path that an entry's name stands for, with no root, drive or `.`.
pub(crate) fn components(name: &str, is_from_unix: bool) -> impl DoubleEndedIterator<Item = &str> {
    // Unix has no drives: in a name from there, `a:/b` is a name like any other.
    let name = if is_from_unix { name } else { without_drive(name) };
    let has_backslashes = !(is_from_unix && cfg!(unix));
    let is_separator = move |c| c == '/' || (c == '\\' && has_backslashes);
    name.split(is_separator).filter(|part| !matches!(*part, "" | "."))
}

/// One spelling for all the names that are extracted to the same path: `a/b` for `./a//b/`.
#[doc(hidden)]
pub fn normalized_name(name: &str, is_from_unix: bool) -> Cow<'_, str> {
    let len: usize = components(name, is_from_unix).map(|part| part.len() + 1).sum();
    match len == name.len() + 1 && !name.contains('\\') {
        true => name.into(),
        false => components(name, is_from_unix).collect::<Vec<_>>().join("/").into(),
    }
}

/// `a_1.txt` for `a.txt` and 1.
#[doc(hidden)]
pub fn numbered_path(path: &Path, number: u64) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("_{number}"));
    if let Some(extension) = path.extension() {
        name.extend([".".as_ref(), extension]);
    }
    path.with_file_name(name)
}

/// What follows `C:` or `\\?\C:` in a name from Windows.
pub(crate) fn without_drive(name: &str) -> &str {
    let name = name.strip_prefix(r"\\?\").unwrap_or(name);
    match name.as_bytes() {
        // `a:b` alone is far more often a name from another system than a file on drive A.
        [_, b':', _, ..] if !name.contains(['/', '\\']) => name,
        [b'a'..=b'z' | b'A'..=b'Z', b':', ..] => &name[2..],
        _ => name,
    }
}

/// Text for any string of the system, such as a password, with the escapes of [`entry_name`].
#[doc(hidden)]
pub fn text_from_os(text: &OsStr) -> Cow<'_, str> {
    from_file_name(text)
}

/// The bytes that [`text_from_os`] made `text` from.
#[doc(hidden)]
pub fn bytes_of_text(text: &str) -> Cow<'_, [u8]> {
    #[cfg(unix)]
    if let Cow::Owned(name) = to_file_name(text) {
        return name.into_encoded_bytes().into();
    }
    text.as_bytes().into()
}

#[cfg(unix)]
fn escaped_byte(character: char) -> Option<u8> {
    let byte = u8::try_from(u32::from(character).checked_sub(ESCAPE_BASE)?).ok()?;
    // Never ASCII, so that no escape turns into a separator or a dot.
    (!byte.is_ascii()).then_some(byte)
}

#[cfg(unix)]
fn from_file_name(name: &OsStr) -> Cow<'_, str> {
    let is_escape = |character| escaped_byte(character).is_some();
    if let Some(plain) = name.to_str().filter(|text| !text.contains(is_escape)) {
        return plain.into();
    }
    let escape = |byte: &u8| char::from_u32(ESCAPE_BASE + u32::from(*byte));
    let mut text = String::new();
    for chunk in name.as_encoded_bytes().utf8_chunks() {
        for character in chunk.valid().chars() {
            if is_escape(character) {
                let mut bytes = [0; 4];
                text.extend(character.encode_utf8(&mut bytes).as_bytes().iter().filter_map(escape));
            } else {
                text.push(character);
            }
        }
        text.extend(chunk.invalid().iter().filter_map(escape));
    }
    text.into()
}

#[cfg(not(unix))]
fn from_file_name(name: &OsStr) -> Cow<'_, str> {
    name.to_string_lossy()
}

/// The file name for one component of an entry's name.
#[cfg(unix)]
#[doc(hidden)]
pub fn to_file_name(part: &str) -> Cow<'_, OsStr> {
    use std::os::unix::ffi::OsStringExt;
    if part.is_ascii() {
        return OsStr::new(part).into();
    }
    let mut bytes = Vec::with_capacity(part.len());
    for character in part.chars() {
        match escaped_byte(character) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    std::ffi::OsString::from_vec(bytes).into()
}

/// The file name for one component of an entry's name.
#[cfg(not(unix))]
#[doc(hidden)]
pub fn to_file_name(part: &str) -> Cow<'_, OsStr> {
    std::ffi::OsString::from(safe_for_windows(part)).into()
}

/// Changes what Windows would read as a drive, a stream, a device or another name.
#[cfg(any(not(unix), test))]
fn safe_for_windows(part: &str) -> String {
    let mut name = part.replace(|c: char| c < ' ' || r#"<>:"/\|?*"#.contains(c), "_");
    // Windows drops these from the end, which would turn ".. " into "..".
    if name.ends_with(['.', ' ']) {
        name.pop();
        name.push('_');
    }
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    let is_port = port.is_some_and(|n| n.chars().count() == 1 && n.contains(char::is_numeric));
    if is_port || ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&stem.as_str()) {
        name.insert(0, '_');
    }
    name
}

#[cfg(test)]
mod tests {
    use super::safe_for_windows;

    #[test]
    fn names_that_windows_reads_specially_are_changed() {
        for (name, changed) in [
            ("a:stream", "a_stream"),
            (".. ", ".._"),
            ("nul.txt", "_nul.txt"),
            ("COM1", "_COM1"),
            ("common", "common"),
        ] {
            assert_eq!(safe_for_windows(name), changed);
        }
    }
}
