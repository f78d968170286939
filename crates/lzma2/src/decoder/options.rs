use alloc::sync::Arc;

use lzmakit_lzma_core::StreamInfo;
use lzmakit_stream::{CommonOptions, Result, decoder_options};

use super::machine::stream_info;

/// What an [`Lzma2Decoder`](crate::Lzma2Decoder) must be told, with its limits and threads.
#[derive(Clone, Debug)]
pub struct Lzma2DecoderOptions {
    dictionary_size: u32,
    size_bound: Option<u64>,
    pub(super) common: CommonOptions,
    pub(super) has_busy_caller: bool,
    preset_dictionary: Option<Arc<[u8]>>,
}

impl Lzma2DecoderOptions {
    /// Options for a stream whose dictionary has at most `dictionary_size` bytes.
    pub const fn new(dictionary_size: u32) -> Self {
        Self {
            dictionary_size,
            size_bound: None,
            common: CommonOptions::DEFAULT,
            has_busy_caller: false,
            preset_dictionary: None,
        }
    }

    decoder_options!(limits, threads);

    /// Promises that the stream decodes to at most `bytes`, so that the window need be no
    /// larger. A stream that has more is corrupt.
    #[must_use]
    pub fn with_size_bound(mut self, bytes: u64) -> Self {
        self.size_bound = Some(bytes);
        self
    }

    /// Sets the bytes that the encoder was given as coming before the data.
    #[must_use]
    pub fn with_preset_dictionary(mut self, bytes: impl Into<Arc<[u8]>>) -> Self {
        self.preset_dictionary = Some(bytes.into());
        self
    }

    /// Says that the caller has much to do with the output, so that a second thread pays even where
    /// the dictionary is never reset.
    #[doc(hidden)]
    #[must_use]
    pub fn with_busy_caller(mut self) -> Self {
        self.has_busy_caller = true;
        self
    }

    /// The dictionary size in bytes.
    pub const fn dictionary_size(&self) -> u32 {
        self.dictionary_size
    }

    /// The most bytes that the stream may decode to, if that was set.
    pub const fn size_bound(&self) -> Option<u64> {
        self.size_bound
    }

    /// The bytes that come before the data.
    pub fn preset_dictionary(&self) -> &[u8] {
        self.preset_dictionary.as_deref().unwrap_or_default()
    }

    pub(super) fn memory_usage(&self) -> u64 {
        self.stream_info().0.heap_usage()
    }

    /// Checks that one thread fits the memory limit.
    pub(super) fn allow_memory(&self) -> Result<()> {
        self.limits().allow_memory(self.memory_usage())
    }

    /// The stream as the window sees it, and the part of the preset dictionary that it keeps.
    pub(super) fn stream_info(&self) -> (StreamInfo, &[u8]) {
        stream_info(self.dictionary_size, self.size_bound).after_preset(self.preset_dictionary())
    }
}
