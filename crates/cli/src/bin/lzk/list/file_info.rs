//! The figures that `--list` prints.

use std::collections::BTreeMap;
use std::fmt;

use lzmakit::filters::{Architecture, Filter};
use lzmakit::xz::{BlockDetails, BlockEntry, Check, Index};
use lzmakit_cli::Ratio;

use crate::chain::{ExactSize, FilterFlag};
use crate::coding;
use crate::files::Source;
use crate::report::{Fault, Result, Verbosity};
use crate::settings::Settings;

pub(super) struct FileInfo {
    pub(super) index: Index,
    /// One for each block with `-vv`, else none.
    details: Vec<BlockDetails>,
    pub(super) summary: Summary,
}

/// The sums over one file or several.
#[derive(Debug, Default)]
pub(super) struct Summary {
    pub(super) files: u64,
    pub(super) streams: u64,
    pub(super) blocks: u64,
    pub(super) compressed: u64,
    pub(super) plain: u64,
    pub(super) padding: u64,
    checks: BTreeMap<u8, Check>,
    /// Known only with `-vv`.
    pub(super) needs: Option<Needs>,
}

/// What it takes to decode.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Needs {
    pub(super) memory: u64,
    pub(super) lacks_sizes: bool,
    pub(super) version: XzVersion,
}

/// The releases of XZ Utils that first read something.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum XzVersion {
    #[default]
    First = 50_000_002,
    EmptyBlocks = 50_000_022,
    Arm64 = 50_040_002,
    RiscV = 50_060_002,
}

/// A block, with its place in the file counted from one.
pub(super) struct Block<'a> {
    pub(super) stream: usize,
    pub(super) in_stream: usize,
    pub(super) in_file: usize,
    pub(super) entry: &'a BlockEntry,
    pub(super) details: Option<&'a BlockDetails>,
}

impl FileInfo {
    pub(super) fn read(source: &Source, settings: &Settings) -> Result<Self> {
        let index = coding::read_index(source, settings)?;
        let mut summary = Summary {
            files: 1,
            streams: index.streams().len() as u64,
            blocks: index.blocks().len() as u64,
            compressed: index.file_size(),
            plain: index.uncompressed_size(),
            padding: index.padding(),
            checks: index.streams().iter().map(|s| (s.check().id(), s.check())).collect(),
            needs: None,
        };
        let mut details = Vec::new();
        if settings.verbosity == Verbosity::Debug {
            let needs = summary.needs.insert(Needs::default());
            for entry in index.blocks() {
                let block = entry.read_details(&mut source.file())?;
                needs.include(Needs::of(entry, &block));
                details.push(block);
            }
        }
        Ok(Self { index, details, summary })
    }

    pub(super) fn blocks(&self) -> impl Iterator<Item = Block<'_>> {
        let streams = self.index.streams().iter().zip(1..);
        let blocks = streams.flat_map(|(stream, number)| {
            self.index.blocks_of(stream).iter().zip(1..).map(move |block| (number, block))
        });
        blocks.enumerate().map(|(before, (stream, (entry, in_stream)))| Block {
            stream,
            in_stream,
            in_file: before + 1,
            entry,
            details: self.details.get(before),
        })
    }
}

impl Summary {
    pub(super) fn add(&mut self, file: &Self) -> Result<()> {
        // Indexes can claim any plain size; the other figures are bounded by real files.
        let plain = self.plain.checked_add(file.plain);
        self.plain = plain.ok_or_else(|| Fault::error("The total size is too large to count"))?;
        self.files += file.files;
        self.streams += file.streams;
        self.blocks += file.blocks;
        self.compressed = self.compressed.saturating_add(file.compressed);
        self.padding += file.padding;
        self.checks.extend(&file.checks);
        if let Some(needs) = file.needs {
            self.needs.get_or_insert_default().include(needs);
        }
        Ok(())
    }

    pub(super) fn ratio(&self) -> Ratio {
        Ratio { compressed: self.compressed, plain: self.plain }
    }

    pub(super) fn checks(&self, separator: &str) -> String {
        let names: Vec<_> = self.checks.values().map(Check::to_string).collect();
        if names.is_empty() { Check::None.to_string() } else { names.join(separator) }
    }
}

impl Needs {
    fn of(entry: &BlockEntry, details: &BlockDetails) -> Self {
        let header = details.header();
        let by_filter = header.filters().iter().map(|filter| match filter {
            Filter::Branch { architecture: Architecture::RiscV, .. } => XzVersion::RiscV,
            Filter::Branch { architecture: Architecture::Arm64, .. } => XzVersion::Arm64,
            _ => XzVersion::First,
        });
        let by_size = (entry.uncompressed_size() == 0).then_some(XzVersion::EmptyBlocks);
        Self {
            memory: header.memory_needed(),
            lacks_sizes: header.compressed_size().and(header.uncompressed_size()).is_none(),
            version: by_filter.chain(by_size).max().unwrap_or_default(),
        }
    }

    fn include(&mut self, other: Self) {
        self.memory = self.memory.max(other.memory);
        self.lacks_sizes |= other.lacks_sizes;
        self.version = self.version.max(other.version);
    }
}

impl fmt::Display for XzVersion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = *self as u32 / 10;
        write!(f, "{}.{}.{}", number / 1_000_000, number / 1000 % 1000, number % 1000)
    }
}

impl Block<'_> {
    pub(super) fn ratio(&self) -> Ratio {
        Ratio { compressed: self.entry.total_size(), plain: self.entry.uncompressed_size() }
    }
}

/// The stored check in hex. Values of up to 64 bits are little-endian numbers.
pub(super) fn check_value(details: &BlockDetails) -> String {
    let hex = |byte: &u8| format!("{byte:02x}");
    match details.check_value() {
        [] => "---".to_owned(),
        number if number.len() <= 8 => number.iter().rev().map(hex).collect(),
        digest => digest.iter().map(hex).collect(),
    }
}

/// `c` and `u` for the compressed and the uncompressed size, if the header stores them.
pub(super) fn size_flags(details: &BlockDetails) -> String {
    let header = details.header();
    let flag = |size: Option<u64>, letter| size.map_or('-', |_| letter);
    [flag(header.compressed_size(), 'c'), flag(header.uncompressed_size(), 'u')].iter().collect()
}

pub(super) fn filter_flags(details: &BlockDetails) -> String {
    let header = details.header();
    let filters: String = header.filters().iter().map(|&f| format!("{} ", FilterFlag(f))).collect();
    format!("{filters}--lzma2=dict={}", ExactSize(header.dictionary_size()))
}
