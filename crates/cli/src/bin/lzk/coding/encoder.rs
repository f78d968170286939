//! The encoder that the settings describe, fitted to the memory limit.

use std::collections::BTreeMap;

use lzmakit::lzip::{LzipEncoder, LzipOptions};
use lzmakit::lzma::{AloneOptions, LzmaEncoder};
use lzmakit::xz::{BlockSpec, ChainEncoder, Compression, FilterChain, XzEncoder, XzOptions};
use lzmakit::{Encode, ErrorKind, Level, Properties, Threads};
use lzmakit_cli::{Reading, Size, threading_budget, threading_ceiling};

use crate::chain::{FilterFlag, Pipeline};
use crate::report::{About, Fault, MIB, Reporter, Result, Verbosity, mebibytes};
use crate::settings::{Blocks, Format, Settings};

pub(crate) enum Encoder {
    Xz(Box<XzEncoder>),
    Lzip(Box<LzipEncoder>),
    Other(Box<dyn Encode>),
}

impl Encoder {
    pub(crate) fn new(settings: &Settings, report: &Reporter) -> Result<Self> {
        let mut plan = Plan::new(settings, report)?;
        let memory = plan.fit(report)?;
        for (number, pipeline) in &plan.pipelines {
            let label = if *number == 0 { String::new() } else { format!(" {number}") };
            report.note(Verbosity::Debug, format_args!("Filter chain{label}: {pipeline}"));
        }
        let encoder = plan.options().build()?;
        let threads = match &encoder {
            Self::Xz(encoder) => encoder.threads(),
            Self::Lzip(encoder) => encoder.threads(),
            Self::Other(_) => plan.threads,
        };
        let (threads, memory) = (threads.get(), mebibytes(memory));
        let window = mebibytes(plan.largest_dictionary().into());
        report.note(Verbosity::Debug, format_args!("Threads: up to {threads}"));
        report.note(
            Verbosity::Debug,
            format_args!(
                "Memory: up to {memory} MiB to compress, about {window} MiB to decompress"
            ),
        );
        Ok(encoder)
    }

    pub(crate) fn coder(&mut self) -> &mut dyn Encode {
        match self {
            Self::Xz(encoder) => encoder,
            Self::Lzip(encoder) => encoder,
            Self::Other(encoder) => encoder,
        }
    }

    /// Reads how much has been compressed. With threads, that is far less than has been read.
    pub(crate) fn progress_source(&self) -> Option<impl Fn() -> Reading + Send + Sync + use<>> {
        let progress = match self {
            Self::Xz(encoder) => encoder.progress(),
            Self::Lzip(encoder) => encoder.progress(),
            Self::Other(_) => return None,
        };
        Some(move || {
            let (plain, compressed) = progress.get();
            Reading { done: plain, plain, compressed }
        })
    }

    /// What `--auto-filter` chose, a line for each stretch of the input.
    pub(crate) fn choices(&self) -> impl Iterator<Item = String> {
        let choices = if let Self::Xz(xz) = self { xz.chosen_filters() } else { &[] };
        choices.iter().map(|choice| {
            let filter = choice.filter().map_or("no filter".into(), |f| FilterFlag(f).to_string());
            format!("Chose {filter} for {} from byte {}", Size(choice.size()), choice.offset())
        })
    }
}

struct Plan<'a> {
    settings: &'a Settings,
    /// The chains in use, by number.
    pipelines: BTreeMap<usize, Pipeline>,
    threads: Threads,
    memory_limit: u64,
}

impl<'a> Plan<'a> {
    fn new(settings: &'a Settings, report: &Reporter) -> Result<Self> {
        let mut numbers = vec![0];
        if matches!(settings.format, Format::Auto | Format::Xz) && !settings.block_list.is_empty() {
            numbers = settings.block_list.iter().map(|block| block.chain).collect();
        }
        let mut pipelines = BTreeMap::new();
        for number in numbers {
            let pipeline = settings.pipeline(number, report)?;
            check_writable(&pipeline, settings)?;
            pipelines.insert(number, pipeline);
        }
        let memory_limit = match (settings.memory.compress, settings.threads) {
            (Some(limit), _) => limit,
            (None, None) => threading_budget(),
            (None, Some(_)) => u64::MAX,
        };
        let memory_limit = memory_limit.min(threading_ceiling());
        Ok(Self { settings, pipelines, threads: settings.threads(), memory_limit })
    }

    /// Returns the memory needed. The library lowers the thread count by itself. If even one
    /// thread exceeds the budget for threads, only a limit that the user has set applies, and the
    /// settings are lowered to meet that.
    fn fit(&mut self, report: &Reporter) -> Result<u64> {
        // The budget for threads must not change the bytes, as a limit below this need would.
        let (threads, budget) = (self.threads, self.memory_limit);
        (self.threads, self.memory_limit) = (Threads::ONE, u64::MAX);
        if self.options().memory_usage()? <= budget {
            (self.threads, self.memory_limit) = (threads, budget);
            return Ok(self.options().memory_usage()?);
        }
        self.memory_limit = self.settings.memory.compress.unwrap_or(u64::MAX);
        let refusal = match self.options().memory_usage() {
            Err(error) if matches!(error.kind(), ErrorKind::MemoryLimit { .. }) => error,
            usage => return Ok(usage?),
        };
        // A raw stream does not record its dictionary size, so its reader would not learn of a change.
        let may_adjust = !self.settings.no_adjust && self.settings.format != Format::Raw;
        let Some(memory) = may_adjust.then(|| self.shrink()).flatten() else {
            return Err(Fault::from(refusal).advise("raise it with -M, or use a lower level"));
        };
        let limit = Size(self.memory_limit);
        for pipeline in self.pipelines.values() {
            let text = format!("Lowered the settings to {pipeline} to fit in {limit} of memory");
            report.note(Verbosity::Warnings, text);
        }
        Ok(memory)
    }

    /// Takes the largest dictionary that fits, in whole MiB, at the highest level where one does.
    /// Returns the memory needed then.
    fn shrink(&mut self) -> Option<u64> {
        let (wanted, largest) = (self.pipelines.clone(), self.largest_dictionary());
        let whole = (1..=largest.div_ceil(MIB as u32)).rev().map(|count| count * MIB as u32);
        let levels = (0..=9).rev().flat_map(Level::new);
        let caps = [Level::SMALLEST].into_iter().chain(levels);
        let caps = caps.flat_map(|level| whole.clone().map(move |size| (level, size)));
        caps.chain([(Level::FASTEST, Level::FASTEST.dictionary_size())]).find_map(
            |(level, size)| {
                self.pipelines.clone_from(&wanted);
                self.pipelines.values_mut().for_each(|pipeline| pipeline.lzma.cap(level, size));
                self.options().memory_usage().ok()
            },
        )
    }

    fn largest_dictionary(&self) -> u32 {
        self.pipelines.values().map(|pipeline| pipeline.lzma.dictionary_size()).max().unwrap_or(0)
    }

    fn options(&self) -> Options {
        let chain = |pipeline: &Pipeline| {
            let lzma = pipeline.lzma.options().with_threads(self.threads);
            let chain = FilterChain::new(lzma.with_memory_limit(self.memory_limit));
            pipeline.filters.iter().copied().fold(chain, FilterChain::with_filter)
        };
        let settings = self.settings;
        let first = self.pipelines.values().next().expect("a plan has at least one chain");
        let lzma = || chain(first).lzma().clone();
        match settings.format {
            Format::Raw => Options::Raw(chain(first), first.compression),
            Format::Lzma => Options::Lzma(lzma().into()),
            Format::Lzip => {
                let options = match settings.blocks {
                    Blocks::Automatic => lzma().into(),
                    Blocks::Every(size) => LzipOptions::from(lzma()).with_member_size(size),
                    Blocks::Single => LzipOptions::from(lzma()).with_single_member(),
                };
                let planned = options.member_size().unwrap_or(u64::MAX);
                Options::Lzip(match settings.largest_member {
                    Some(largest) if largest < planned => options.with_member_size(largest),
                    _ => options,
                })
            }
            Format::Auto | Format::Xz => {
                let mut options = XzOptions::new(chain(first)).with_check(settings.check);
                if settings.auto_filter {
                    options = options.with_auto_filter();
                }
                if !settings.block_list.is_empty() {
                    options = options.with_block_list(settings.block_list.iter().map(|block| {
                        let spec = block.size.map_or_else(BlockSpec::rest, BlockSpec::new);
                        spec.with_chain(chain(&self.pipelines[&block.chain]))
                    }));
                }
                Options::Xz(match settings.blocks {
                    Blocks::Automatic => options,
                    Blocks::Every(size) => options.with_block_size(size),
                    Blocks::Single => options.with_single_block(),
                })
            }
        }
    }
}

fn check_writable(pipeline: &Pipeline, settings: &Settings) -> Result<()> {
    let is_lzma1 = pipeline.compression == Compression::Lzma1;
    let refusal = match settings.format {
        Format::Auto | Format::Xz if is_lzma1 => ".xz cannot hold LZMA1; use --lzma2, or -F lzma",
        Format::Lzma | Format::Lzip if !is_lzma1 || !pipeline.filters.is_empty() => {
            ".lzma and .lz take a level or --lzma1, and no other filter"
        }
        // LZMA1 allows more, but xz could not read the result.
        _ if !pipeline.lzma.properties().is_none_or(Properties::fits_lzma2) => {
            "lc and lp must add up to at most 4"
        }
        _ if settings.flush_timeout.is_none() => return Ok(()),
        Format::Lzip => return Ok(()),
        _ if is_lzma1 || pipeline.filters.iter().any(|filter| filter.holds_back()) => {
            return Err(Fault::error("LZMA1 and branch filters cannot flush"))
                .about("--flush-timeout");
        }
        _ => return Ok(()),
    };
    Err(Fault::error(refusal))
}

enum Options {
    Xz(XzOptions),
    Lzma(AloneOptions),
    Lzip(LzipOptions),
    Raw(FilterChain, Compression),
}

impl Options {
    fn memory_usage(&self) -> lzmakit::Result<u64> {
        match self {
            Self::Xz(options) => XzEncoder::memory_usage(options),
            Self::Lzma(options) => LzmaEncoder::memory_usage(options),
            Self::Lzip(options) => LzipEncoder::memory_usage(options),
            Self::Raw(chain, compression) => ChainEncoder::memory_usage(chain, *compression),
        }
    }

    fn build(&self) -> lzmakit::Result<Encoder> {
        Ok(match self {
            Self::Xz(options) => Encoder::Xz(Box::new(XzEncoder::new(options)?)),
            Self::Lzip(options) => Encoder::Lzip(Box::new(LzipEncoder::new(options)?)),
            Self::Lzma(options) => Encoder::Other(Box::new(LzmaEncoder::new(options)?)),
            Self::Raw(chain, compression) => {
                Encoder::Other(Box::new(ChainEncoder::new(chain, *compression)?))
            }
        })
    }
}
