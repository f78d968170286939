//! The name of the output file, from that of the input.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use lzmakit_cli::escape;

use super::os_string::os_string;
use crate::interface::Interface;
use crate::report::{Fault, Result};
use crate::settings::{Format, Settings};

/// Each suffix of a compressed file, and what takes its place on decompressing.
const KNOWN: [(&str, &str); 5] =
    [(".xz", ""), (".txz", ".tar"), (".lzma", ""), (".tlz", ".tar"), (".lz", "")];

/// The suffixes that mark a file as being in `format`; the first is the one we add.
fn suffixes_of(format: Format) -> &'static [&'static str] {
    match format {
        Format::Auto | Format::Xz => &[".xz", ".txz"],
        Format::Lzma => &[".lzma", ".tlz"],
        Format::Lzip => &[".lz", ".tlz"],
        Format::Raw => &[],
    }
}

/// `path` without `suffix`, if it ends with that and a name remains.
fn strip<'a>(path: &'a Path, suffix: &OsStr) -> Option<&'a [u8]> {
    let (path, suffix) = (path.as_os_str().as_encoded_bytes(), suffix.as_encoded_bytes());
    let (stem, end) = path.split_at(path.len().checked_sub(suffix.len())?);
    let has_suffix = if cfg!(windows) { end.eq_ignore_ascii_case(suffix) } else { end == suffix };
    (has_suffix && !std::path::is_separator(char::from(*stem.last()?))).then_some(stem)
}

pub(crate) fn is_named_as(path: &Path, format: Format) -> bool {
    suffixes_of(format).iter().any(|suffix| strip(path, suffix.as_ref()).is_some())
}

pub(super) fn compressed_name(path: &Path, settings: &Settings) -> Result<PathBuf> {
    let usual = suffixes_of(settings.format).iter().map(OsStr::new);
    let mut suffixes = settings.suffix.as_deref().into_iter().chain(usual);
    let mut name = path.as_os_str().to_owned();
    name.extend(suffixes.clone().next());
    match suffixes.find(|suffix| !settings.recompress && strip(path, suffix).is_some()) {
        Some(suffix) => Err(Fault::warning(format_args!(
            "Already has the suffix '{}', skipping",
            escape(suffix)
        ))),
        None => Ok(name.into()),
    }
}

pub(super) fn decompressed_name(path: &Path, settings: &Settings) -> Result<PathBuf> {
    let is_lzip = settings.interface == Interface::Lzip;
    let known = KNOWN.iter().filter(|_| settings.format != Format::Raw);
    let known = known.filter(|(suffix, _)| !is_lzip || suffixes_of(Format::Lzip).contains(suffix));
    let known = known.map(|&(suffix, replacement)| (OsStr::new(suffix), replacement));
    let custom = settings.suffix.as_deref().map(|suffix| (suffix, ""));
    let name = known.chain(custom).find_map(|(suffix, replacement)| {
        os_string([strip(path, suffix)?, replacement.as_bytes()].concat())
    });
    let fallback = || is_lzip.then(|| [path.as_os_str(), ".out".as_ref()].into_iter().collect());
    name.or_else(fallback).map(PathBuf::from).ok_or_else(|| {
        Fault::warning("Unknown suffix, skipping").advise("name it with -S, or use -c")
    })
}
