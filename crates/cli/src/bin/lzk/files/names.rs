//! The file names of `--files` and `--files0`.

use std::ffi::OsString;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use lzmakit_cli::{Stdin, escape};

use super::os_string::os_string;
use super::source::STDIN;
use crate::report::{About, Fault, Result};
use crate::settings::NameList;

/// Longer than any system's paths. It bounds the memory that a file which is no list can take.
const LONGEST_NAME: u64 = 1 << 17;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// Reads names one by one, so that work starts while `find` is still running.
pub(crate) struct Names {
    reader: Box<dyn BufRead>,
    label: String,
    terminator: u8,
}

impl Names {
    pub(crate) fn open(list: &NameList) -> Result<Self> {
        let label = list.path.as_ref().map_or(STDIN.to_owned(), |path| escape(path).to_string());
        let reader: Box<dyn BufRead> = match &list.path {
            Some(path) => Box::new(BufReader::new(File::open(path).about(&label)?)),
            None => Box::new(BufReader::new(Stdin)),
        };
        Ok(Self { reader, label, terminator: list.terminator })
    }

    pub(crate) fn next(&mut self) -> Result<Option<OsString>> {
        self.read_name().about(&self.label)
    }

    fn read_name(&mut self) -> Result<Option<OsString>> {
        loop {
            let mut name = Vec::new();
            self.reader.by_ref().take(LONGEST_NAME).read_until(self.terminator, &mut name)?;
            let Some(last) = name.pop() else { return Ok(None) };
            if self.terminator != 0 && (last == 0 || name.contains(&0)) {
                let advice = "use --files0 for NUL-terminated names, or convert UTF-16 to UTF-8";
                return Err(Fault::error("The list of names holds a NUL byte").advise(advice));
            }
            if last != self.terminator {
                // A list cut short could end in the name of another file.
                let terminator = if self.terminator == 0 { "a NUL byte" } else { "a newline" };
                let text = format!("The last name does not end with {terminator}, skipping");
                return Err(Fault::error(text));
            }
            if self.terminator != 0 {
                name = without_editor_marks(name);
            }
            if !name.is_empty() {
                let name = os_string(name).ok_or_else(|| Fault::error("A name is not UTF-8"))?;
                return Ok(Some(name));
            }
        }
    }
}

/// Drops the byte-order mark and the carriage return that Windows editors add, unless a file
/// really has that name.
fn without_editor_marks(line: Vec<u8>) -> Vec<u8> {
    let bare = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&line);
    let bare = bare.strip_suffix(b"\r").unwrap_or(bare);
    let exists = |name: OsString| Path::new(&name).symlink_metadata().is_ok();
    if bare.len() == line.len() || os_string(line.clone()).is_some_and(exists) {
        return line;
    }
    bare.to_vec()
}
