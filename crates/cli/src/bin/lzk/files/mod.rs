//! Inputs and outputs, and the care that files get.

mod attributes;
mod names;
mod output;
mod sink;
mod source;
mod suffix;

use std::ffi::OsString;

pub(crate) use names::Names;
pub(crate) use output::OutputFile;
pub(crate) use sink::{STDOUT, Sink};
pub(crate) use source::{STDIN, Source};
pub(crate) use suffix::is_named_as;

/// A file name from its bytes. Where names are not bytes, they have to be UTF-8.
pub(crate) fn os_string(bytes: Vec<u8>) -> Option<OsString> {
    #[cfg(unix)]
    return Some(std::os::unix::ffi::OsStringExt::from_vec(bytes));
    #[cfg(not(unix))]
    String::from_utf8(bytes).ok().map(OsString::from)
}
