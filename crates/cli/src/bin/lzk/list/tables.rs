//! `--list` for people. Scripts read it too, so labels and widths are xz's.

use std::fmt::Display;
use std::io::{Result, Write};

use lzmakit_cli::{Ratio, Size};

use super::file_info::{FileInfo, Summary, check_value, filter_flags, size_flags};
use crate::report::mebibytes;

pub(super) fn brief(out: &mut dyn Write, name: &str, sum: &Summary, is_first: bool) -> Result<()> {
    if is_first {
        writeln!(out, "Strms  Blocks   Compressed Uncompressed  Ratio  Check   Filename")?;
    }
    let Summary { streams, blocks, .. } = sum;
    let (compressed, plain) = (Size(sum.compressed), Size(sum.plain));
    write!(out, "{streams:5} {blocks:7}  {compressed:>11}  {plain:>11}")?;
    writeln!(out, "  {:>5}  {:7} {name}", sum.ratio(), sum.checks(","))
}

pub(super) fn brief_totals(out: &mut dyn Write, totals: &Summary) -> Result<()> {
    writeln!(out, "{}", "-".repeat(79))?;
    brief(out, &format!("{} files", totals.files), totals, false)
}

pub(super) fn title(
    out: &mut dyn Write,
    name: impl Display,
    position: usize,
    count: Option<usize>,
) -> Result<()> {
    let gap = if position > 1 { "\n" } else { "" };
    let count = count.map(|count| format!("/{count}")).unwrap_or_default();
    writeln!(out, "{gap}{name} ({position}{count})")
}

pub(super) fn tables(out: &mut dyn Write, info: &FileInfo) -> Result<()> {
    sums(out, &info.summary)?;
    stream_table(out, info)?;
    if info.summary.blocks > 0 {
        block_table(out, info)?;
    }
    needs(out, &info.summary)
}

pub(super) fn long_totals(out: &mut dyn Write, totals: &Summary) -> Result<()> {
    writeln!(out, "\nTotals:")?;
    labelled(out, "Number of files:", totals.files)?;
    sums(out, totals)?;
    needs(out, totals)
}

fn labelled(out: &mut dyn Write, label: &str, value: impl Display) -> Result<()> {
    writeln!(out, "  {label:18} {value}")
}

fn sums(out: &mut dyn Write, sum: &Summary) -> Result<()> {
    let size = |bytes| match Size(bytes).to_string() {
        exact if exact.ends_with(" B") => exact,
        rounded => format!("{rounded} ({bytes} B)"),
    };
    labelled(out, "Streams:", sum.streams)?;
    labelled(out, "Blocks:", sum.blocks)?;
    labelled(out, "Compressed size:", size(sum.compressed))?;
    labelled(out, "Uncompressed size:", size(sum.plain))?;
    labelled(out, "Ratio:", sum.ratio())?;
    labelled(out, "Check:", sum.checks(", "))?;
    labelled(out, "Stream Padding:", size(sum.padding))
}

fn needs(out: &mut dyn Write, sum: &Summary) -> Result<()> {
    let Some(needs) = sum.needs else { return Ok(()) };
    labelled(out, "Memory needed:", format_args!("{} MiB", mebibytes(needs.memory)))?;
    labelled(out, "Sizes in headers:", if needs.lacks_sizes { "No" } else { "Yes" })?;
    labelled(out, "Minimum XZ Utils version:", needs.version)
}

/// The seven columns that the tables of streams and of blocks start with.
fn first_columns(cells: [&dyn Display; 7]) -> String {
    let [stream, block, offset, plain_offset, size, plain_size, ratio] = cells;
    format!(
        "    {stream:>6} {block:>9} {offset:>15} {plain_offset:>15} {size:>15} {plain_size:>15}  \
         {ratio:>5}  "
    )
}

fn first_headings(block: &str, size: &str) -> String {
    first_columns([
        &"Stream",
        &block,
        &"CompOffset",
        &"UncompOffset",
        &size,
        &"UncompSize",
        &"Ratio",
    ])
}

fn stream_table(out: &mut dyn Write, info: &FileInfo) -> Result<()> {
    writeln!(out, "  Streams:\n{}{:10} Padding", first_headings("Blocks", "CompSize"), "Check")?;
    for (stream, number) in info.index.streams().iter().zip(1u64..) {
        let (compressed, plain) = (stream.compressed_size(), stream.uncompressed_size());
        let start = first_columns([
            &number,
            &stream.block_count(),
            &stream.offset(),
            &stream.uncompressed_offset(),
            &compressed,
            &plain,
            &Ratio { compressed, plain },
        ]);
        writeln!(out, "{start}{:10} {:7}", stream.check().to_string(), stream.padding())?;
    }
    Ok(())
}

fn block_table(out: &mut dyn Write, info: &FileInfo) -> Result<()> {
    let check_sizes = info.index.streams().iter().map(|stream| stream.check().size());
    let digits = (2 * check_sizes.max().unwrap_or(0)).max("CheckVal".len());
    let detail_columns = |cells: [&dyn Display; 7]| {
        let [check, value, header, flags, size, memory, filters] = cells;
        format!(
            "{check:10} {value:digits$}  {header:>6}  {flags:5} {size:>15} {memory:>11}  {filters}"
        )
    };
    let headings = match info.summary.needs {
        Some(_) => detail_columns([
            &"Check",
            &"CheckVal",
            &"Header",
            &"Flags",
            &"CompSize",
            &"MemUsage",
            &"Filters",
        ]),
        None => "Check".to_owned(),
    };
    writeln!(out, "  Blocks:\n{}{headings}", first_headings("Block", "TotalSize"))?;
    for block in info.blocks() {
        let entry = block.entry;
        let start = first_columns([
            &block.stream,
            &block.in_stream,
            &entry.offset(),
            &entry.uncompressed_offset(),
            &entry.total_size(),
            &entry.uncompressed_size(),
            &block.ratio(),
        ]);
        let check = entry.check().to_string();
        let rest = match block.details {
            Some(details) => detail_columns([
                &check,
                &check_value(details),
                &details.header().size(),
                &size_flags(details),
                &details.compressed_size(),
                &format!("{} MiB", mebibytes(details.header().memory_needed())),
                &filter_flags(details),
            ]),
            None => check,
        };
        writeln!(out, "{start}{rest}")?;
    }
    Ok(())
}
