//! The command h, in the layout of 7z.

mod algorithm;
mod sums;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub(crate) use algorithm::Algorithm;
use lzmakit_cli::{Stdin, describe, poll_signals};
pub(crate) use sums::{Hashers, Sums};

use crate::arguments::Arguments;
use crate::outcome::{Failure, Status};
use crate::output::console;
use crate::output::text::{Counts, marked_name};
use crate::select::Scan;

enum Source {
    Directory,
    File(PathBuf),
    /// Its data is its target, as in an archive.
    Link(PathBuf),
    Stdin,
}

pub(crate) fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let (sources, mut status) = find_sources(arguments)?;
    let mut sums = Sums::new(if arguments.hashes.is_empty() {
        &[Algorithm::CRC32]
    } else {
        &arguments.hashes
    });
    let widths: Vec<_> = sums.columns.iter().map(|it| (2 * it.algorithm.size).max(8)).collect();
    let row = |cells: Vec<String>, size: &str, name: &str| {
        let cells: String =
            cells.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$} ")).collect();
        format!("{cells}{size:>13}  {name}")
    };
    let rule = row(
        widths.iter().map(|width| "-".repeat(*width)).collect(),
        "-------------",
        "------------",
    );
    if !arguments.omits_headings {
        let titles = sums.columns.iter().map(|it| it.algorithm.name.to_owned()).collect();
        [&row(titles, "Size", "Name"), &rule].into_iter().for_each(console::print);
    }
    let mut buffer = vec![0; 256 << 10];
    for (name, source) in sources {
        let Some((path, data)) = source.open() else {
            sums.add(&name, None);
            console::print(row(vec![String::new(); widths.len()], "", &marked_name(&name, true)));
            continue;
        };
        match data.and_then(|data| hash(data, sums.start_file(), &mut buffer)) {
            Ok(hashers) => {
                let size = hashers.size().to_string();
                let digests =
                    sums.add(&name, Some(hashers)).iter().map(|it| sums::digest_text(it)).collect();
                console::print(row(digests, &size, &marked_name(&name, false)));
            }
            Err(error) => {
                console::warn(path, describe(&error));
                status = Status::Warning;
            }
        }
    }
    if !arguments.omits_headings {
        let totals = sums.columns.iter().map(|it| it.of_data.to_string()).collect();
        let mut lines = vec![rule, row(totals, &sums.counts.size.to_string(), ""), String::new()];
        lines.extend(
            sums.counts
                .summary_lines()
                .chain([format!("Size: {}", sums.counts.size), String::new()]),
        );
        lines.into_iter().chain(sums.lines()).for_each(console::print);
        status.say_if_ok();
    }
    Ok(status)
}

fn find_sources(arguments: &Arguments) -> Result<(Vec<(String, Source)>, Status), Failure> {
    if let Some(name) = &arguments.stdin_name {
        let name = if name.is_empty() { "[Content]" } else { name };
        return Ok((vec![(name.to_owned(), Source::Stdin)], Status::Ok));
    }
    let (mut sources, mut counts) = (Vec::new(), Counts::default());
    let mut scan = Scan::new(&arguments.selection, !arguments.stores_links);
    scan.run(&mut |found| {
        counts.add(found.metadata.is_dir(), found.metadata.len());
        let source = match found.metadata.file_type() {
            kind if kind.is_dir() => Source::Directory,
            kind if kind.is_symlink() => Source::Link(found.path),
            _ => Source::File(found.path),
        };
        sources.push((found.name.to_owned(), source));
        Ok(())
    })?;
    if !arguments.omits_headings {
        console::say_lines(["Scanning", &counts.to_string(), ""]);
    }
    Ok((sources, scan.status))
}

impl Source {
    /// `None` for a directory.
    fn open(&self) -> Option<(&Path, io::Result<Box<dyn Read>>)> {
        Some(match self {
            Self::Directory => return None,
            Self::File(path) => (path, File::open(path).map(|file| Box::new(file) as _)),
            Self::Link(path) => {
                let target = fs::read_link(path).map(|it| it.into_os_string().into_encoded_bytes());
                (path, target.map(|bytes| Box::new(io::Cursor::new(bytes)) as _))
            }
            Self::Stdin => (Path::new("standard input"), Ok(Box::new(Stdin))),
        })
    }
}

fn hash(mut data: impl Read, mut hashers: Hashers, buffer: &mut [u8]) -> io::Result<Hashers> {
    loop {
        poll_signals();
        match data.read(buffer) {
            Ok(0) => return Ok(hashers),
            Ok(count) => hashers.update(&buffer[..count]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}
