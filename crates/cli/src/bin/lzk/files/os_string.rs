//! File names from bytes.

use std::ffi::OsString;

/// On systems whose names are not bytes, `bytes` have to be UTF-8.
pub(crate) fn os_string(bytes: Vec<u8>) -> Option<OsString> {
    #[cfg(unix)]
    return Some(std::os::unix::ffi::OsStringExt::from_vec(bytes));
    #[cfg(not(unix))]
    String::from_utf8(bytes).ok().map(OsString::from)
}
