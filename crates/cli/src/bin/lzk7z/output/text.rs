//! Names, counts and times as 7-Zip shows them.

use std::borrow::Cow;
use std::fmt;
use std::path::{MAIN_SEPARATOR_STR, Path};
use std::time::Duration;

use chrono::{DateTime, Local};
use lzmakit_7z::{FileTime, text_from_os};

use super::console;

/// The console turns it back into the path's own bytes.
pub(crate) fn path_text(path: &Path) -> Cow<'_, str> {
    text_from_os(path.as_os_str())
}

/// An entry's name with the separator of this system.
pub(crate) fn name_text(name: &str) -> Cow<'_, str> {
    if cfg!(windows) { name.replace('/', MAIN_SEPARATOR_STR).into() } else { name.into() }
}

/// The same, with a last separator for a directory.
pub(crate) fn marked_name(name: &str, is_directory: bool) -> String {
    let needs_mark = is_directory && !name.ends_with('/');
    name_text(name).into_owned() + if needs_mark { MAIN_SEPARATOR_STR } else { "" }
}

/// Says what is done with an entry, as in `+ name`.
pub(crate) fn say_action(sign: char, name: &str, is_directory: bool) {
    console::say(format_args!("{sign} {}", marked_name(name, is_directory)));
}

/// `8907 bytes (9 KiB)`.
pub(crate) fn size_text(size: u64) -> String {
    let units = [("GiB", 30), ("MiB", 20)].into_iter().find(|(_, shift)| size >= 10 << shift);
    match (size, units.unwrap_or(("KiB", 10))) {
        (0, _) => "0 bytes".into(),
        (_, (unit, shift)) => format!("{size} bytes ({} {unit})", size.div_ceil(1 << shift)),
    }
}

pub(crate) fn local_time(time: FileTime) -> Option<String> {
    let local = DateTime::from_timestamp(time.unix_seconds(), 0)?.with_timezone(&Local);
    Some(local.naive_local().to_string())
}

pub(crate) fn or_blank(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// Shown as `3 folders, 1 file, 8907 bytes (9 KiB)`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Counts {
    pub(crate) folders: u64,
    pub(crate) files: u64,
    pub(crate) size: u64,
}

impl Counts {
    pub(crate) fn add(&mut self, is_directory: bool, size: u64) {
        if is_directory {
            self.folders += 1;
        } else {
            self.files += 1;
            self.size = self.size.saturating_add(size);
        }
    }

    /// The lines `Folders:` and `Files:` of a summary. A single file has neither.
    pub(crate) fn summary_lines(self) -> impl Iterator<Item = String> {
        let folders = (self.folders > 0).then(|| format!("Folders: {}", self.folders));
        let files = (self.folders > 0 || self.files != 1).then(|| format!("Files: {}", self.files));
        folders.into_iter().chain(files)
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = |count| if count == 1 { "" } else { "s" };
        if self.folders > 0 {
            write!(f, "{} folder{}, ", self.folders, plural(self.folders))?;
        }
        write!(f, "{} file{}, {}", self.files, plural(self.files), size_text(self.size))
    }
}

/// The lines of `-bt`.
pub(crate) fn say_times(elapsed: Duration) {
    let used = lzmakit_arch::os::kernel_and_user_time();
    let used =
        used.map(|[kernel, user]| [("Kernel", kernel), ("User", user), ("Process", kernel + user)]);
    console::say("");
    for (name, time) in used.into_iter().flatten().chain([("Global", elapsed)]) {
        let percent = time.as_micros() * 100 / elapsed.as_micros().max(1);
        console::say(format_args!("{name:7} Time ={:10.3} ={percent:5}%", time.as_secs_f64()));
    }
}
