//! `--list` under the name `lzip`: the sizes of .lz files, in lzip's columns.

use std::ffi::OsStr;
use std::fmt::Write as _;
use std::io::Write as _;

use lzmakit::lzip::{Index, Member};
use lzmakit::{Error, ErrorKind};
use lzmakit_cli::Stdout;

use crate::files::{STDOUT, Source};
use crate::report::{About, Fault, Result, Verbosity};
use crate::settings::{Settings, TrailingData};

const DETAILS_HEADING: &str = "   dict   memb  trail ";
const SIZES_HEADING: &str = "  uncompressed     compressed   saved  name\n";
const MEMBERS_HEADING: &str =
    " member      data_pos      data_size     member_pos    member_size\n";

pub(crate) struct LzipLister<'a> {
    settings: &'a Settings,
    needs_heading: bool,
    files: u64,
    plain: u64,
    compressed: u64,
}

impl<'a> LzipLister<'a> {
    pub(crate) fn new(settings: &'a Settings) -> Self {
        Self { settings, needs_heading: true, files: 0, plain: 0, compressed: 0 }
    }

    /// Lists the file at `path`; `None` is standard input, which has to be a file too.
    pub(crate) fn list(&mut self, path: Option<&OsStr>) -> Result<()> {
        let settings = self.settings;
        let source =
            path.map_or_else(Source::stdin, |path| Source::open(path.as_ref(), settings))?;
        let index = Index::read(&mut source.file()).about(source.name())?;
        let (plain, trailing) = (index.uncompressed_size(), index.trailing_size());
        let compressed = index.file_size() - trailing;
        if trailing > 0 && settings.trailing_data == TrailingData::Refused {
            return Err(Error::new(ErrorKind::TrailingData, "").at(compressed))
                .about(source.name());
        }
        self.files += 1;
        self.plain = self.plain.saturating_add(plain);
        self.compressed = self.compressed.saturating_add(compressed);

        let mut text = String::new();
        if std::mem::take(&mut self.needs_heading) {
            text += &(self.details(DETAILS_HEADING) + SIZES_HEADING);
        }
        let members = index.members();
        let dictionary = members.iter().map(Member::dictionary_size).max().unwrap_or(0);
        let (dictionary, count) = (dictionary_text(dictionary), members.len());
        text += &self.details(&format!("{dictionary} {count:5} {trailing:6} "));
        text += &sizes(plain, compressed, source.name());
        if settings.verbosity >= Verbosity::Debug && count > 1 {
            text += &member_table(members);
            self.needs_heading = true;
        }
        self.print(&text)
    }

    pub(crate) fn finish(self) -> Result<()> {
        if self.files < 2 {
            return Ok(());
        }
        let blank = self.details(&" ".repeat(DETAILS_HEADING.len()));
        self.print(&(blank + &sizes(self.plain, self.compressed, "(totals)")))
    }

    /// `columns`, if `-v` asks for them.
    fn details(&self, columns: &str) -> String {
        if self.settings.verbosity >= Verbosity::Verbose { columns.into() } else { String::new() }
    }

    /// With `-q` only the exit status is wanted.
    fn print(&self, text: &str) -> Result<()> {
        if self.settings.verbosity == Verbosity::Silent {
            return Ok(());
        }
        Stdout.write_all(text.as_bytes()).map_err(|error| Fault::of_write(STDOUT, error))
    }
}

fn sizes(plain: u64, compressed: u64, name: &str) -> String {
    let saved = match plain {
        0 => "-INF".to_owned(),
        _ => format!("{:.2}", 100.0 - 100.0 * compressed as f64 / plain as f64),
    };
    format!("{plain:14} {compressed:14} {saved:>6}%  {name}\n")
}

/// In MiB if that is exact or KiB would take five digits. Every size is a multiple of 512.
fn dictionary_text(bytes: u32) -> String {
    match (bytes, bytes >> 10) {
        (..10_000, _) if !bytes.is_multiple_of(1 << 10) => format!("  {bytes:4} B"),
        (_, kibibytes @ ..10_000) if !bytes.is_multiple_of(1 << 20) => format!("{kibibytes:4} KiB"),
        _ => format!("{:4} MiB", bytes >> 20),
    }
}

fn member_table(members: &[Member]) -> String {
    let mut table = MEMBERS_HEADING.to_owned();
    for (number, member) in (1u64..).zip(members) {
        let (position, size) = (member.uncompressed_offset(), member.uncompressed_size());
        let (offset, total) = (member.offset(), member.total_size());
        let _ = writeln!(table, "{number:6} {position:14} {size:14} {offset:14} {total:14}");
    }
    table
}
