//! The password of a changed archive.

use std::io::{self, Read};
use std::path::Path;

use lzmakit_7z::{Archive, Error, ErrorKind, WriterOptions};

use crate::arguments::Arguments;
use crate::outcome::Failure;
use crate::output::console;

/// How much of an entry is decoded to try a password. A wrong one breaks compressed data within
/// its first bytes, but stored data shows it only by its CRC.
const TRIAL_SIZE: u64 = 64 << 20;

pub(super) fn apply(
    arguments: &Arguments,
    options: WriterOptions,
    password: Option<&str>,
    old: Option<&Archive>,
) -> Result<WriterOptions, Failure> {
    let was_hidden = old.is_some_and(Archive::is_header_encrypted);
    match (password, arguments.methods.encrypts_header.unwrap_or(was_hidden)) {
        (Some(password), true) => Ok(options.with_password(password).with_encrypted_header()),
        (Some(password), false) => Ok(options.with_password(password)),
        // 7-Zip passes over -mhe then, and leaves all in the clear.
        (None, true) if arguments.dialect == crate::arguments::Dialect::SevenZip => Ok(options),
        (None, true) => Err(Failure::usage("-mhe needs a password: add -p")),
        (None, false) => Ok(options),
    }
}

/// Warns if new files are not protected as the old entries are. `old` was opened with the password.
pub(super) fn warn_of_mixing(path: &Path, old: &Archive, has_password: bool) {
    // The first entry of a block needs no other to be decoded before it.
    let firsts =
        old.entries().filter(|entry| entry.is_encrypted() && entry.packed_size().is_some());
    let Some(smallest) = firsts.min_by_key(|entry| entry.size()) else { return };
    if !has_password {
        return console::warn(
            path,
            "the archive is encrypted, but the new files are not (-p encrypts them)",
        );
    }
    let decode =
        || Ok::<_, Error>(io::copy(&mut smallest.open()?.take(TRIAL_SIZE), &mut io::sink())?);
    if decode().is_err_and(|error| error.kind() == ErrorKind::WrongPassword) {
        console::warn(path, "the new files get another password than the old ones have");
    }
}
