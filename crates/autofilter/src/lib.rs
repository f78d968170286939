//! Chooses the filter that makes data smallest under LZMA.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

use alloc::vec::Vec;

use lzmakit_filters::{Architecture, Filter};
use lzmakit_lzma_core::{Level, LzmaOptions};
use lzmakit_lzma2::Lzma2Encoder;
use lzmakit_stream::encode_to_vec;

/// The most bytes of memory that choosing takes.
pub const MEMORY_USAGE: u64 = 8 << 20;
const SAMPLE: usize = 64 << 10;

/// A stretch of data, and the filter for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    size: usize,
    filter: Option<Filter>,
}

impl Span {
    /// The length of the stretch.
    pub const fn size(&self) -> usize {
        self.size
    }

    /// The filter, if one pays.
    pub const fn filter(&self) -> Option<Filter> {
        self.filter
    }
}

/// The filter that pays best on all of `data`, if any does.
pub fn choose(data: &[u8], _lzma: &LzmaOptions) -> Option<Filter> {
    let sample = &data[data.len() / 2 / SAMPLE * SAMPLE..];
    let size_with = |filter: Option<Filter>| {
        let mut sample = sample[..sample.len().min(SAMPLE)].to_vec();
        filter.map_or(Ok(()), |filter| filter.encode(&mut sample)).ok()?;
        let mut encoder = Lzma2Encoder::new(&Level::FASTEST.into()).ok()?;
        Some(encode_to_vec(&mut encoder, &sample).ok()?.len())
    };
    let deltas = (1..=4).map(|distance| Filter::Delta { distance });
    let filters = Architecture::ALL.into_iter().map(Filter::from).chain(deltas);
    let sizes = filters.filter_map(|filter| Some((size_with(Some(filter))?, filter)));
    let (size, filter) = sizes.min_by_key(|&(size, _)| size)?;
    (size + size / 50 < size_with(None)?).then_some(filter)
}

/// Spans that cover `data`.
pub fn plan(data: &[u8], lzma: &LzmaOptions) -> Vec<Span> {
    alloc::vec![Span { size: data.len(), filter: choose(data, lzma) }]
}
