//! `--recover`: the library's recovery, with its findings in words.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

use lzmakit::{Error, ErrorKind, Finding, FindingKind, Foreign, lzip, xz};
use lzmakit_cli::Direction;

use super::coding_loop::CodingLoop;
use super::decoder::unrecognized;
use crate::files::{Source, is_named_as};
use crate::report::{About, Fault, Reporter, Result, Verbosity};
use crate::settings::{Format, Settings};

/// Whether `source` is to be recovered as .xz or .lz. A destroyed start can look like the header of
/// .lzma, so a file counts as .lzma only if its name or `-F` says so.
pub(crate) fn has_blocks_to_recover(source: &Source, settings: &Settings) -> bool {
    let is_named = |format| source.path().is_some_and(|path| is_named_as(path, format));
    settings.recover
        && match settings.format {
            Format::Xz | Format::Lzip => true,
            Format::Lzma | Format::Raw => false,
            // .tlz stands for both.
            Format::Auto => !is_named(Format::Lzma) || is_named(Format::Lzip),
        }
}

pub(crate) fn recover(
    coding: &mut CodingLoop<'_>,
    settings: &Settings,
    report: &Reporter,
) -> Result<()> {
    let source = coding.source;
    let is_seekable = source.file().stream_position().is_ok_and(|position| position == 0);
    let copy = (!is_seekable).then(|| copy_to_temporary_file(coding)).transpose()?;
    let file = copy.as_ref().unwrap_or(source.file());

    let (limits, mut sink) = (settings.decoding_limits(), OutputWriter { coding, fault: None });
    let on_finding = |finding: Finding| match describe(&finding) {
        text if finding.kind.is_damage() => {
            report.fault(Fault::bad_data(text).about(source.name()))
        }
        text => report.note(Verbosity::Warnings, format_args!("{}: {text}", source.name())),
    };
    let outcome = match settings.format {
        Format::Xz => xz::recover(file, &mut sink, limits, on_finding),
        Format::Lzip => lzip::recover(file, &mut sink, limits, on_finding),
        _ => lzmakit::recover(file, &mut sink, limits, on_finding),
    };
    match (sink.fault, outcome) {
        (Some(fault), _) => Err(fault),
        (None, Ok(_)) => Ok(()),
        (None, Err(error)) => Err(explain(error, file).about(source.name())),
    }
}

/// Recovery looks ahead to the index, which a pipe does not allow.
fn copy_to_temporary_file(coding: &mut CodingLoop<'_>) -> Result<File> {
    const STEP: &str = "Cannot copy the input to a temporary file";
    let mut copy = tempfile::tempfile().about(STEP)?;
    while !coding.input.has_ended() {
        coding.input.read(coding.source)?;
        copy.write_all(coding.input.pending()).about(STEP)?;
        coding.input.consume(coding.input.pending().len());
    }
    Ok(copy)
}

/// Says what the file is, if it is of another format.
fn explain(error: io::Error, mut file: &File) -> Fault {
    let mut prefix = [0; lzmakit::Format::PREFIX_LEN];
    let is_other_format = Error::from_io(&error)
        .is_some_and(|it| it.kind() == ErrorKind::NotThisFormat)
        && file.rewind().and_then(|()| file.read_exact(&mut prefix)).is_ok()
        && prefix != [0; lzmakit::Format::PREFIX_LEN]
        && (Foreign::detect(&prefix).is_some() || lzmakit::Format::detect(&prefix).is_some());
    if is_other_format { unrecognized(&prefix, "say so with -F") } else { error.into() }
}

fn describe(finding: &Finding) -> String {
    let Finding { input, output, .. } = finding;
    let range = format!("Output bytes {} to {}", output.start, output.end.saturating_sub(1));
    let what = match finding.kind {
        FindingKind::Unverified => format!("{range} are from a damaged block, and not verified"),
        FindingKind::Zeroed => format!("{range} are lost, and filled with zeros"),
        FindingKind::Missing => {
            format!("Data of unknown length may be lost at output byte {}", output.start)
        }
        FindingKind::Unchecked if output.is_empty() => "An empty block has no known check".into(),
        FindingKind::Unchecked => format!("{range} have no known check, so they are not verified"),
        FindingKind::Unreadable => "The device cannot read a part of the file".into(),
        FindingKind::TrailingData => "Data after the last member is ignored".into(),
        _ => "Damage that has cost no data".into(),
    };
    let place = match input.is_empty() {
        true => format!("at input byte {}", input.start),
        false => format!("input bytes {} to {}", input.start, input.end - 1),
    };
    let cause = finding.cause.map(|cause| format!(": {cause}")).unwrap_or_default();
    format!("{what} ({place}){cause}")
}

/// The output as a writer. It keeps a failed write's fault, which already names the output.
struct OutputWriter<'a, 'b> {
    coding: &'a mut CodingLoop<'b>,
    fault: Option<Fault>,
}

impl Write for OutputWriter<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.coding.meter.advance(Direction::Decompress, 0, bytes.len() as u64);
        lzmakit_cli::poll_signals();
        self.fault = self.coding.output.write(bytes).err();
        if self.fault.is_some() { Err(io::ErrorKind::Other.into()) } else { Ok(bytes.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
