//! `--list --robot`: lines of tab-separated fields.

use std::fmt::Display;
use std::io::{Result, Write};

use lzmakit_cli::Ratio;

use super::file_info::{FileInfo, Needs, Summary, check_value, filter_flags, size_flags};
use crate::report::Verbosity;

fn fields(out: &mut dyn Write, fields: &[&dyn Display]) -> Result<()> {
    fields.iter().try_for_each(|field| write!(out, "\t{field}"))
}

fn summary_fields(out: &mut dyn Write, sum: &Summary) -> Result<()> {
    fields(out, &[&sum.streams, &sum.blocks, &sum.compressed, &sum.plain])?;
    fields(out, &[&sum.ratio(), &sum.checks(","), &sum.padding])
}

fn needs_fields(out: &mut dyn Write, needs: Needs) -> Result<()> {
    let has_sizes = if needs.lacks_sizes { "no" } else { "yes" };
    fields(out, &[&needs.memory, &has_sizes, &(needs.version as u32)])
}

pub(super) fn file(
    out: &mut dyn Write,
    name: &str,
    info: &FileInfo,
    level: Verbosity,
) -> Result<()> {
    write!(out, "name\t{name}\nfile")?;
    summary_fields(out, &info.summary)?;
    if level >= Verbosity::Verbose {
        for (stream, number) in info.index.streams().iter().zip(1u64..) {
            let (compressed, plain) = (stream.compressed_size(), stream.uncompressed_size());
            write!(out, "\nstream\t{number}\t{}", stream.block_count())?;
            fields(out, &[&stream.offset(), &stream.uncompressed_offset(), &compressed, &plain])?;
            fields(out, &[&Ratio { compressed, plain }, &stream.check(), &stream.padding()])?;
        }
        for block in info.blocks() {
            let entry = block.entry;
            write!(out, "\nblock\t{}\t{}\t{}", block.stream, block.in_stream, block.in_file)?;
            fields(out, &[&entry.offset(), &entry.uncompressed_offset(), &entry.total_size()])?;
            fields(out, &[&entry.uncompressed_size(), &block.ratio(), &entry.check()])?;
            if let Some(details) = block.details {
                let header = details.header();
                fields(out, &[&check_value(details), &header.size(), &size_flags(details)])?;
                fields(out, &[&details.compressed_size(), &header.memory_needed()])?;
                fields(out, &[&filter_flags(details)])?;
            }
        }
    }
    if let Some(needs) = info.summary.needs {
        write!(out, "\nsummary")?;
        needs_fields(out, needs)?;
    }
    writeln!(out)
}

pub(super) fn totals(out: &mut dyn Write, totals: &Summary, level: Verbosity) -> Result<()> {
    write!(out, "totals")?;
    summary_fields(out, totals)?;
    fields(out, &[&totals.files])?;
    if level == Verbosity::Debug {
        needs_fields(out, totals.needs.unwrap_or_default())?;
    }
    writeln!(out)
}
