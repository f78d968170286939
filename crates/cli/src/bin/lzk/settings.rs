//! What the command line and the environment asked for.

use std::ffi::OsString;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::Duration;

use lzmakit::xz::{Check, Compression};
use lzmakit::{Level, Limits, Threads};
use lzmakit_cli::{affordable_threads, threading_budget, threading_ceiling};

use crate::chain::{Chain, Pipeline};
use crate::interface::Interface;
use crate::report::{Fault, Reporter, Result, Verbosity};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Operation {
    #[default]
    Compress,
    Decompress,
    Test,
    List,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Format {
    /// Detected when reading, .xz when writing.
    #[default]
    Auto,
    Xz,
    Lzma,
    Lzip,
    Raw,
}

/// Where blocks, or lzip members, end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Blocks {
    #[default]
    Automatic,
    Every(u64),
    Single,
}

/// What may follow the last member of an .lz file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum TrailingData {
    /// Anything that does not look like a damaged header.
    #[default]
    Checked,
    Loose,
    Refused,
}

/// One item of `--block-list`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ListedBlock {
    /// `None` takes the rest of the input.
    pub(crate) size: Option<u64>,
    /// An index into [`Settings::chains`].
    pub(crate) chain: usize,
}

/// The argument of `--files` or `--files0`.
#[derive(Clone, Debug)]
pub(crate) struct NameList {
    /// `None` is standard input.
    pub(crate) path: Option<OsString>,
    pub(crate) terminator: u8,
}

/// Caps in bytes; `None` is the default.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct MemoryLimits {
    pub(crate) compress: Option<u64>,
    pub(crate) decompress: Option<u64>,
    pub(crate) threaded_decompress: Option<u64>,
}

#[derive(Debug, Default)]
pub(crate) struct Settings {
    pub(crate) interface: Interface,
    pub(crate) operation: Operation,
    pub(crate) operands: Vec<OsString>,
    pub(crate) name_list: Option<NameList>,

    pub(crate) keep: bool,
    pub(crate) force: bool,
    pub(crate) to_stdout: bool,
    pub(crate) no_sync: bool,
    pub(crate) no_sparse: bool,
    pub(crate) suffix: Option<OsString>,
    /// lzip's `-o`: one file for the output of all inputs.
    pub(crate) output_path: Option<PathBuf>,
    pub(crate) recompress: bool,

    pub(crate) format: Format,
    pub(crate) check: Check,
    pub(crate) level: Level,
    /// The chains of `--filters` and `--filters1` to `--filters9`; empty where not given.
    pub(crate) chains: [Chain; 10],
    pub(crate) auto_filter: bool,
    pub(crate) blocks: Blocks,
    /// lzip's `-b`, as a cap on the input of each member.
    pub(crate) largest_member: Option<u64>,
    pub(crate) block_list: Vec<ListedBlock>,
    pub(crate) flush_timeout: Option<Duration>,

    pub(crate) single_stream: bool,
    pub(crate) ignore_check: bool,
    pub(crate) trailing_data: TrailingData,
    pub(crate) range: Option<Range<u64>>,
    pub(crate) recover: bool,
    pub(crate) max_output: Option<u64>,

    /// `None` is one for each core, as far as memory allows.
    pub(crate) threads: Option<Threads>,
    pub(crate) memory: MemoryLimits,
    pub(crate) no_adjust: bool,

    pub(crate) verbosity: Verbosity,
    pub(crate) no_warn: bool,
    pub(crate) robot: bool,
}

impl Settings {
    /// Whether a named input gets an output file of its own.
    pub(crate) fn writes_files(&self) -> bool {
        matches!(self.operation, Operation::Compress | Operation::Decompress)
            && !self.to_stdout
            && self.output_path.is_none()
    }

    pub(crate) fn removes_input(&self) -> bool {
        self.writes_files() && !self.keep
    }

    pub(crate) fn threads(&self) -> Threads {
        static CORES: LazyLock<Threads> = LazyLock::new(Threads::available);
        affordable_threads(self.threads.unwrap_or_else(|| *CORES))
    }

    /// The memory above which a decoder uses fewer threads.
    pub(crate) fn decoding_budget(&self) -> u64 {
        let budget = self.memory.threaded_decompress.unwrap_or_else(threading_budget);
        budget.min(self.memory.decompress.unwrap_or(u64::MAX)).min(threading_ceiling())
    }

    pub(crate) fn decoding_limits(&self) -> Limits {
        Limits::NONE
            .with_memory(self.memory.decompress.unwrap_or(u64::MAX))
            .with_output(self.max_output.unwrap_or(u64::MAX))
    }

    /// The chain with this number. If chain 0 was not given, it is made from the level.
    pub(crate) fn pipeline(&self, number: usize, report: &Reporter) -> Result<Pipeline> {
        if !self.chains[number].is_empty() {
            return self.chains[number].pipeline();
        }
        if number > 0 {
            let text =
                format!("--block-list names chain {number}, but --filters{number} is missing");
            return Err(Fault::error(text));
        }
        if self.format == Format::Raw {
            let text = "A raw stream does not record its level; give --lzma2=dict=SIZE both ways";
            report.note(Verbosity::Warnings, text);
        }
        let compression = match self.format {
            Format::Lzma | Format::Lzip => Compression::Lzma1,
            Format::Auto | Format::Xz | Format::Raw => Compression::Lzma2,
        };
        Ok(Pipeline { filters: Vec::new(), compression, lzma: self.level.into() })
    }
}
