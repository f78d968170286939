//! Compresses slices on background threads, and hands them back in order.
//!
//! A lane is one thread with one encoder. A stream, or a piece of an LZMA2 stream, stays in its
//! lane; the next may start in another while it is still at work.

use std::collections::VecDeque;

use lzmakit_blocks::Cores;
#[cfg(feature = "threads")]
use lzmakit_blocks::{Cancelled, OrderedPool};
use lzmakit_lzma_core::RawEncoder;
use lzmakit_lzma2::Lzma2Encoder;
#[cfg(feature = "threads")]
use lzmakit_stream::Threads;
use lzmakit_stream::{Limits, Result};

use super::Method;
use super::compressor::{Compressed, Compressor, Ends, Recipes, Slice};

pub(super) const SLICE_SIZE: usize = 1 << 20;
/// What waits for one lane, so that it has work while the caller reads files.
const BACKLOG: u64 = 16 << 20;
/// Keeps the backlog short when slices are tiny.
const SMALLEST_WEIGHT: u64 = 16 << 10;
/// Large dictionaries make lanes costly, so each gets this many threads before another starts.
const THREADS_PER_LARGE_LANE: usize = 4;
const LARGE_DICTIONARY: u32 = 8 << 20;

/// The bytes after which an LZMA2 stream starts afresh, so that it codes and decodes in parallel.
pub(super) fn piece_size(recipes: &Recipes) -> u64 {
    match recipes.method {
        Method::Lzma2 => {
            let size = u64::from(recipes.data.dictionary_size()) * 8;
            size.max(4 << 20).next_multiple_of(SLICE_SIZE as u64)
        }
        _ => u64::MAX,
    }
}

enum Lane {
    Here(Box<Compressor>, VecDeque<Result<Compressed>>),
    #[cfg(feature = "threads")]
    Background(OrderedPool<Slice, Result<Compressed>>),
}

pub(super) struct Lanes {
    lanes: Vec<Lane>,
    /// The weight of the slices in each lane.
    loads: Vec<u64>,
    /// How many lanes may take more than one slice of a stream, and so grow to full size.
    wide_count: usize,
    /// The lane of the unfinished stream or piece.
    current: Option<usize>,
    /// The lane and the weight of each slice in flight, oldest first.
    order: VecDeque<(usize, u64)>,
    backlog: u64,
}

impl Lanes {
    /// Uses fewer lanes under a memory limit, and fails if even one encoder is over it.
    pub(super) fn new(recipes: &Recipes) -> Result<Self> {
        let lzma = &recipes.data;
        let encoder_memory = match recipes.method {
            Method::Copy => 0,
            Method::Lzma => RawEncoder::memory_usage(lzma)?,
            Method::Lzma2 => Lzma2Encoder::memory_usage(lzma)?,
        };
        Limits::NONE.with_memory(lzma.memory_limit()).allow_memory(encoder_memory)?;
        let is_parallel = cfg!(feature = "threads") && recipes.method != Method::Copy;
        let threads = if is_parallel { lzma.threads().get() } else { 1 };
        // A further lane has work only if all the input for the lane before it is waiting.
        let lead = piece_size(recipes).min(u64::from(lzma.dictionary_size()) * 8 + (4 << 20));
        let affordable = lzma.memory_limit() / (encoder_memory + lead + BACKLOG);
        let count = threads.min(usize::try_from(affordable).unwrap_or(usize::MAX));
        let wide_count = match lzma.dictionary_size() {
            LARGE_DICTIONARY.. => count.min(threads.div_ceil(THREADS_PER_LARGE_LANE)),
            _ => count,
        };

        let shared = lzma.clone().with_shared_cores(Cores::new(lzma.threads()));
        let recipes = Recipes { method: recipes.method, data: shared };
        let (lanes, backlog) = match threads > 1 && count > 0 {
            #[cfg(feature = "threads")]
            true => {
                let lanes = (0..count).map(|_| Lane::background(recipes.clone()));
                (lanes.collect(), BACKLOG + lead * (wide_count as u64 - 1))
            }
            _ => (vec![Lane::Here(Box::new(Compressor::new(recipes)), VecDeque::new())], 0),
        };
        let (loads, wide_count) = (vec![0; lanes.len()], wide_count.max(1));
        Ok(Self { lanes, loads, wide_count, current: None, order: VecDeque::new(), backlog })
    }

    pub(super) fn submit(&mut self, slice: Slice) {
        let choices = if slice.ends == Ends::Stream { self.lanes.len() } else { self.wide_count };
        let idlest = || (0..choices).min_by_key(|&lane| self.loads[lane]).unwrap_or(0);
        let lane = self.current.unwrap_or_else(idlest);
        self.current = (slice.ends == Ends::Nothing).then_some(lane);
        let weight = SMALLEST_WEIGHT.max(slice.bytes.len() as u64);
        self.loads[lane] += weight;
        self.order.push_back((lane, weight));
        match &mut self.lanes[lane] {
            Lane::Here(compressor, done) => done.push_back(compressor.compress(slice)),
            #[cfg(feature = "threads")]
            Lane::Background(pool) => pool.submit(slice),
        }
    }

    /// Whether the caller should [`take`](Self::take) before it submits more.
    pub(super) fn is_full(&self) -> bool {
        self.loads.iter().sum::<u64>() > self.backlog
    }

    /// Waits for the oldest slice; `None` if none is in flight.
    pub(super) fn take(&mut self) -> Option<Result<Compressed>> {
        let (lane, weight) = self.order.pop_front()?;
        self.loads[lane] -= weight;
        match &mut self.lanes[lane] {
            Lane::Here(_, done) => done.pop_front(),
            #[cfg(feature = "threads")]
            Lane::Background(pool) => pool.wait(),
        }
    }
}

#[cfg(feature = "threads")]
impl Lane {
    fn background(recipes: Recipes) -> Self {
        // One compressor for the lane's whole life, also if jobs have to run on the caller's thread.
        let compressor = std::sync::Arc::new(std::sync::Mutex::new(Compressor::new(recipes)));
        Self::Background(OrderedPool::new(Threads::ONE, move || {
            let compressor = compressor.clone();
            move |slice, _: &Cancelled| crate::lock(&compressor).compress(slice)
        }))
    }
}
