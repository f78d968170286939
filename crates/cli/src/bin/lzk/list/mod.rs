//! `--list`: what the indexes of .xz files say, in xz's columns.

mod file_info;
mod lzip;
mod robot;
mod tables;

use std::ffi::OsStr;
use std::io::{self, BufWriter, Write};

use lzmakit_cli::{Stdout, escape};

use self::file_info::{FileInfo, Summary};
pub(crate) use self::lzip::LzipLister;
use crate::files::{STDOUT, Source};
use crate::report::{About, Fault, Result, Verbosity};
use crate::settings::{Format, Settings};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Layout {
    /// A line for each file.
    Brief,
    /// Tables of streams and blocks.
    Tables,
    Robot,
}

pub(crate) struct Lister<'a> {
    settings: &'a Settings,
    layout: Layout,
    out: BufWriter<Stdout>,
    /// Names seen, whether or not they could be listed.
    position: usize,
    totals: Summary,
}

impl<'a> Lister<'a> {
    pub(crate) fn new(settings: &'a Settings) -> Result<Self> {
        if !matches!(settings.format, Format::Auto | Format::Xz) {
            return Err(Fault::error("--list reads only .xz files"));
        }
        let layout = match settings.verbosity {
            _ if settings.robot => Layout::Robot,
            Verbosity::Verbose | Verbosity::Debug => Layout::Tables,
            _ => Layout::Brief,
        };
        let out = BufWriter::new(Stdout);
        Ok(Self { settings, layout, out, position: 0, totals: Summary::default() })
    }

    /// Lists the file at `path`; `None` is standard input.
    pub(crate) fn list(&mut self, path: Option<&OsStr>) -> Result<()> {
        self.position += 1;
        let path = path.ok_or_else(|| Fault::error("--list needs a file, not standard input"))?;
        let (settings, layout, position) = (self.settings, self.layout, self.position);
        if layout == Layout::Tables {
            let count = settings.name_list.is_none().then_some(settings.operands.len());
            self.print(|out| tables::title(out, escape(path), position, count))?;
        }
        let source = Source::open(path.as_ref(), settings)?;
        let info = FileInfo::read(&source, settings).about(source.name())?;
        let is_first = self.totals.files == 0;
        self.totals.add(&info.summary).about(source.name())?;
        self.print(|out| match layout {
            Layout::Brief => tables::brief(out, source.name(), &info.summary, is_first),
            Layout::Tables => tables::tables(out, &info),
            Layout::Robot => robot::file(out, source.name(), &info, settings.verbosity),
        })
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        let (layout, verbosity) = (self.layout, self.settings.verbosity);
        let totals = std::mem::take(&mut self.totals);
        self.print(|out| match layout {
            Layout::Robot => robot::totals(out, &totals, verbosity),
            _ if totals.files < 2 => Ok(()),
            Layout::Brief => tables::brief_totals(out, &totals),
            Layout::Tables => tables::long_totals(out, &totals),
        })
    }

    fn print(&mut self, text: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let printed = text(&mut self.out).and_then(|()| self.out.flush());
        printed.map_err(|error| Fault::of_write(STDOUT, error))
    }
}
