//! Chooses the filter that makes data smallest under LZMA, and finds where that choice changes.
//!
//! The data is divided into cells. Small samples of each suggest a few candidate filters; for
//! most data there are none, and the work ends there. Each candidate then gets an estimate of the
//! bits that it saves in every cell, and each border between cells an estimate of what a new block
//! there costs. The answer is the sequence of filters and cuts with the highest total. Where an
//! estimate is unsure, it favours using no filter.
//!
//! The choice depends on the data and the options alone: the arithmetic is in integers.

#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod branch;
mod cells;
mod delta;
mod entropy;
mod estimates;
mod repeats;
mod spans;
mod trial;

use alloc::vec::Vec;

use estimates::Estimates;
use lzmakit_filters::Filter;
use lzmakit_lzma_core::LzmaOptions;
use lzmakit_stream::Result;
pub use spans::Span;

/// The filter that pays best on all of `data` under `lzma`, if any clearly does.
///
/// ```
/// use lzmakit_filters::Filter;
///
/// // Two interleaved channels that wander.
/// let (mut levels, mut seed) = ([0_u8, 99], 1_u32);
/// let samples: Vec<u8> = (0..50_000)
///     .map(|index| {
///         seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
///         levels[index % 2] = levels[index % 2].wrapping_add((seed >> 29) as u8);
///         levels[index % 2]
///     })
///     .collect();
/// let filter = lzmakit_autofilter::choose(&samples, &Default::default());
/// assert_eq!(filter, Some(Filter::Delta { distance: 2 }));
/// ```
pub fn choose(data: &[u8], lzma: &LzmaOptions) -> Option<Filter> {
    spans::best_for_all(&Estimates::of(data, lzma)?)
}

/// Cuts `data` into spans, each to be a block with an empty dictionary and its own filter. A cut
/// is made only where it clearly saves more than it costs. There is at least one span.
///
/// ```
/// let spans = lzmakit_autofilter::plan(b"plain text", &Default::default());
/// assert_eq!((spans.len(), spans[0].size(), spans[0].filter()), (1, 10, None));
/// ```
pub fn plan(data: &[u8], lzma: &LzmaOptions) -> Vec<Span> {
    match Estimates::of(data, lzma) {
        Some(estimates) => spans::best_path(&estimates, data.len()),
        None => alloc::vec![Span::unfiltered(data.len())],
    }
}

/// The most bytes of memory that [`choose`] or [`plan`] takes for `size` bytes of data.
///
/// # Errors
/// `InvalidOption` for an option out of range.
pub fn memory_usage(size: u64, lzma: &LzmaOptions) -> Result<u64> {
    // Mostly the links: at worst six bytes for every 32, in a vector that doubles.
    let by_size = size / 2;
    Ok(trial::memory_usage(lzma)? + repeats::TABLE_BYTES + branch::TABLE_BYTES + by_size)
}
