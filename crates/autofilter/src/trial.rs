//! Compresses samples with the real encoder.

use alloc::vec::Vec;

use lzmakit_blocks::encode::BlockOutput;
use lzmakit_filters::Filter;
use lzmakit_lzma_core::LzmaOptions;
use lzmakit_lzma2::Lzma2Encoder;
use lzmakit_stream::{Encode, Flush, Result, Threads};

use crate::cells::{Bits, CELL};

const DICTIONARY_SIZE: u32 = 256 << 10;

/// The caller's parser, so that a trial costs the same share of the time at every level.
fn options(lzma: &LzmaOptions) -> LzmaOptions {
    let small = lzma.clone().with_dictionary_size(lzma.dictionary_size().min(DICTIONARY_SIZE));
    small.with_preset_dictionary([]).with_threads(Threads::ONE).with_memory_limit(u64::MAX)
}

pub(crate) fn memory_usage(lzma: &LzmaOptions) -> Result<u64> {
    Ok(2 * Lzma2Encoder::memory_usage(&options(lzma))? + 16 * CELL as u64)
}

/// Two encoders that see the same samples, one of them filtered. They remember earlier samples,
/// and so come closer to what a whole block would give.
pub(crate) struct Trials<'a> {
    lzma: &'a LzmaOptions,
    /// Made for the first trial: most data needs none.
    encoders: Option<[Lzma2Encoder; 2]>,
    left: usize,
}

impl<'a> Trials<'a> {
    /// Allows `count` trials.
    pub(crate) fn new(lzma: &'a LzmaOptions, count: usize) -> Self {
        Self { lzma, encoders: None, left: count }
    }

    pub(crate) fn left(&self) -> usize {
        self.left
    }

    pub(crate) fn reset(&mut self) {
        self.encoders.iter_mut().flatten().for_each(Encode::reset);
    }

    /// The compressed size of `sample` as it is, and under `filter`. `None` if the trials are used
    /// up, or the options are not valid, which is for the real encoder to report.
    pub(crate) fn compare(&mut self, sample: &[u8], filter: Filter) -> Option<[Bits; 2]> {
        self.left = self.left.checked_sub(1)?;
        let encoder = || Lzma2Encoder::new(&options(self.lzma)).ok();
        let [for_plain, for_filtered] = match &mut self.encoders {
            Some(encoders) => encoders,
            none => none.insert([encoder()?, encoder()?]),
        };
        let (mut filtered, mut packed) = (sample.to_vec(), Vec::new());
        filter.encode(&mut filtered).ok()?;
        let mut output = BlockOutput::new(&mut packed, Threads::ONE);
        let mut size_of =
            |encoder, bytes| Some(8 * output.encode(encoder, bytes, Flush::Sync).ok()? as Bits);
        Some([size_of(for_plain, sample)?, size_of(for_filtered, &filtered)?])
    }
}
