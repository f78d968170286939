use std::boxed::Box;

use super::{Check, Error, Filters, Stream};
use crate::machine::BoxedDecoder;
use crate::xz::{XzDecoder, XzDecoderOptions, XzEncoder, XzOptions};
use crate::{Level, Threads};

/// Makes an .xz encoder or decoder that uses threads.
#[derive(Clone, Debug)]
pub struct MtStreamBuilder {
    threads: u32,
    block_size: u64,
    preset: u32,
    filters: Option<Filters>,
    check: Check,
    memlimit_threading: u64,
    memlimit_stop: u64,
}

impl MtStreamBuilder {
    /// One thread, level 0 and no check, as in xz2.
    pub fn new() -> Self {
        Self {
            threads: 1,
            block_size: 0,
            preset: 0,
            filters: None,
            check: Check::None,
            memlimit_threading: u64::MAX,
            memlimit_stop: u64::MAX,
        }
    }

    /// Sets the most threads to use, at least one.
    pub fn threads(&mut self, threads: u32) -> &mut Self {
        self.threads = threads;
        self
    }

    /// Sets the most input in one block; zero is three dictionaries.
    pub fn block_size(&mut self, block_size: u64) -> &mut Self {
        self.block_size = block_size;
        self
    }

    /// Has no effect: a call returns when it needs input or room.
    pub fn timeout_ms(&mut self, _timeout: u32) -> &mut Self {
        self
    }

    /// Sets the level, which counts only without [`filters`](Self::filters).
    pub fn preset(&mut self, preset: u32) -> &mut Self {
        self.preset = preset;
        self
    }

    /// Sets the filter chain.
    pub fn filters(&mut self, filters: Filters) -> &mut Self {
        self.filters = Some(filters);
        self
    }

    /// Sets the integrity check.
    pub fn check(&mut self, check: Check) -> &mut Self {
        self.check = check;
        self
    }

    /// Sets the memory past which a decoder uses fewer threads.
    pub fn memlimit_threading(&mut self, memlimit: u64) -> &mut Self {
        self.memlimit_threading = memlimit;
        self
    }

    /// Sets the memory past which a decoder fails.
    pub fn memlimit_stop(&mut self, memlimit: u64) -> &mut Self {
        self.memlimit_stop = memlimit;
        self
    }

    /// The most memory that the encoder uses; `u64::MAX` if the options are invalid.
    pub fn memusage(&self) -> u64 {
        let usage = self.options().and_then(|options| Ok(XzEncoder::memory_usage(&options)?));
        usage.unwrap_or(u64::MAX)
    }

    /// The encoder.
    ///
    /// # Errors
    /// [`Error::Options`] if an option is invalid.
    pub fn encoder(&self) -> Result<Stream, Error> {
        Stream::encoder(XzEncoder::new(&self.options()?))
    }

    /// The decoder, of one stream.
    ///
    /// # Errors
    /// [`Error::Options`] for zero threads.
    pub fn decoder(&self) -> Result<Stream, Error> {
        let options = XzDecoderOptions::new()
            .with_single_stream()
            .with_threads(self.thread_count()?)
            .with_threading_memory(self.memlimit_threading);
        let make =
            move |limits| BoxedDecoder::new(XzDecoder::new(&options.clone().with_limits(limits)));
        Ok(Stream::decoder(Box::new(make), self.memlimit_stop, 0))
    }

    fn thread_count(&self) -> Result<Threads, Error> {
        (self.threads > 0).then(|| Threads::new(self.threads as usize)).ok_or(Error::Options)
    }

    fn options(&self) -> Result<XzOptions, Error> {
        let options = match &self.filters {
            Some(filters) => XzOptions::new(filters.for_xz()?),
            None => Level::new(self.preset)?.into(),
        };
        let options = options.with_check(self.check.native()).with_threads(self.thread_count()?);
        Ok(if self.block_size > 0 { options.with_block_size(self.block_size) } else { options })
    }
}

impl Default for MtStreamBuilder {
    fn default() -> Self {
        Self::new()
    }
}
