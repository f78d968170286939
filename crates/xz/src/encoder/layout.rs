//! From options to the plan of each block, and the memory that all this takes.

use alloc::sync::Arc;
use alloc::vec::Vec;

use lzmakit_blocks::Cores;
use lzmakit_blocks::encode::{BlockBudget, BlockPlan, BlockSize};
use lzmakit_filters::FilteredEncoder;
use lzmakit_lzma_core::LzmaOptions;
use lzmakit_lzma2::Lzma2Encoder;
use lzmakit_stream::{Error, ErrorKind, Result, Threads};

use super::options::{Cuts, default_block_size};
use super::writer::{AutoFilter, BlockSettings};
use super::{BlockSpec, XzOptions};
use crate::FilterChain;

/// A stretch of the input whose blocks have the same settings.
#[derive(Debug)]
struct Stretch {
    /// Where the stretch ends; the last one repeats from there.
    end: u64,
    size: u64,
    block_size: u64,
    settings: Arc<BlockSettings>,
}

/// Says how long the block at each position may be, and how it is written.
#[derive(Debug)]
pub(super) struct Layout {
    stretches: Vec<Stretch>,
    pub(super) budget: BlockBudget,
}

impl Layout {
    pub(super) fn new(options: &XzOptions) -> Result<Self> {
        let whole = [BlockSpec::rest()];
        let list = if options.block_list().is_empty() { &whole } else { options.block_list() };
        validate(options, list)?;
        // A header can state its block's sizes only if the block is held until it ends. Where that
        // does not fit the limit, blocks leave as they are made, as they do in xz on one thread.
        let mut states_sizes = options.cuts != Cuts::Nowhere;
        let budget = fit(options, list, states_sizes).or_else(|_| {
            states_sizes = false;
            fit(options, list, states_sizes)
        })?;
        let cores = Cores::new(budget.threads);
        let settings_for = |chain: &FilterChain| {
            Arc::new(BlockSettings {
                filters: chain.filters().to_vec(),
                lzma: unlimited(chain, budget.threads).with_shared_cores(cores.clone()),
                check: options.check(),
                states_sizes,
                auto_filter: auto_filter(options, chain),
            })
        };
        let (default, mut end) = (settings_for(options.chain()), 0_u64);
        let stretches = list.iter().map(|spec| {
            let size = spec.size().unwrap_or(u64::MAX);
            end = end.saturating_add(size);
            let block_size = options.block_size_for(chain_of(spec, options)).unwrap_or(u64::MAX);
            let settings = spec.chain().map_or_else(|| Arc::clone(&default), settings_for);
            Stretch { end, size, block_size, settings }
        });
        Ok(Self { stretches: stretches.collect(), budget })
    }

    pub(super) fn plan(&self, position: u64) -> BlockPlan<Arc<BlockSettings>> {
        let index = self.stretches.partition_point(|stretch| stretch.end <= position);
        let stretch = &self.stretches[index.min(self.stretches.len() - 1)];
        let left = match position.checked_sub(stretch.end) {
            Some(past) => stretch.size - past % stretch.size,
            None => stretch.end - position,
        };
        let settings = Arc::clone(&stretch.settings);
        BlockPlan { size: left.min(stretch.block_size), can_sync: true, settings }
    }
}

fn chain_of<'a>(spec: &'a BlockSpec, options: &'a XzOptions) -> &'a FilterChain {
    spec.chain().unwrap_or(options.chain())
}

/// The chain's options, with the limit left to the budget of the whole encoder.
fn unlimited(chain: &FilterChain, threads: Threads) -> LzmaOptions {
    chain.lzma().clone().with_threads(threads).with_memory_limit(u64::MAX)
}

fn auto_filter(options: &XzOptions, chain: &FilterChain) -> Option<AutoFilter> {
    let block_size = options.block_size_for(chain);
    let lookahead = default_block_size(chain.lzma()).min(block_size.unwrap_or(u64::MAX));
    let auto =
        AutoFilter { lookahead: lookahead.min(1 << 28) as usize, may_cut: block_size.is_some() };
    (options.has_auto_filter() && chain.filters().is_empty()).then_some(auto)
}

fn validate(options: &XzOptions, list: &[BlockSpec]) -> Result<()> {
    let invalid = |detail| Err(Error::new(ErrorKind::InvalidOption, detail));
    if options.cuts == Cuts::Every(0) || list.iter().any(|spec| spec.size() == Some(0)) {
        return invalid("a block's size must be at least one byte");
    }
    if list.iter().rev().skip(1).any(|spec| spec.size().is_none()) {
        return invalid("only the last entry of a block list can take the rest of the input");
    }
    for chain in list.iter().map(|spec| chain_of(spec, options)) {
        chain.converter()?;
        if !chain.lzma().preset_dictionary().is_empty() {
            return invalid(".xz has no preset dictionary");
        }
    }
    Ok(())
}

/// The fewest threads that any of the blocks keeps busy.
fn threads_per_block(options: &XzOptions, list: &[BlockSpec]) -> Threads {
    let counts = list.iter().map(|spec| {
        let size = largest_block(spec, options).unwrap_or(u64::MAX);
        chain_of(spec, options).lzma().threads_per_block(size).get()
    });
    // Filters are chosen on one thread, and meanwhile another block has to keep the rest busy.
    let most = options.threads().get().div_ceil(if options.has_auto_filter() { 2 } else { 1 });
    Threads::new(counts.fold(most, usize::min))
}

fn largest_block(spec: &BlockSpec, options: &XzOptions) -> Option<u64> {
    [spec.size(), options.block_size_for(chain_of(spec, options))].into_iter().flatten().min()
}

fn fit(options: &XzOptions, list: &[BlockSpec], states_sizes: bool) -> Result<BlockBudget> {
    let largest =
        list.iter().try_fold(0, |largest, spec| Some(largest_block(spec, options)?.max(largest)));
    let blocks = largest.filter(|_| states_sizes).map_or(BlockSize::Unbounded, BlockSize::Held);
    let per_block = threads_per_block(options, list);
    BlockBudget::fit(options.threads(), options.memory_limit(), blocks, per_block, |threads| {
        list.iter().map(|spec| chain_of(spec, options)).try_fold(0, |most, chain| {
            let compressor = Lzma2Encoder::memory_usage(&unlimited(chain, threads))?;
            let auto_filter = auto_filter(options, chain)
                .map_or(Ok(0), |auto| auto.memory_usage(chain.lzma()))?;
            Ok((compressor + FilteredEncoder::<Lzma2Encoder>::MEMORY_USAGE + auto_filter).max(most))
        })
    })
}
