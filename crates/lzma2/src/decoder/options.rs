use alloc::sync::Arc;

use lzmakit_lzma_core::StreamInfo;
use lzmakit_stream::{Limits, Threads};

use super::machine::stream_info;

/// What an [`Lzma2Decoder`](crate::Lzma2Decoder) must be told, and what it may spend.
#[derive(Clone, Debug)]
pub struct Lzma2DecoderOptions {
    dictionary_size: u32,
    size_bound: Option<u64>,
    limits: Limits,
    threads: Threads,
    threading_memory: u64,
    pub(super) has_busy_caller: bool,
    preset_dictionary: Option<Arc<[u8]>>,
}

impl Lzma2DecoderOptions {
    /// Options for a stream whose dictionary has at most `dictionary_size` bytes.
    pub const fn new(dictionary_size: u32) -> Self {
        Self {
            dictionary_size,
            size_bound: None,
            limits: Limits::NONE,
            threads: Threads::ONE,
            threading_memory: u64::MAX,
            has_busy_caller: false,
            preset_dictionary: None,
        }
    }

    /// Promises that the stream decodes to at most `bytes`, so that the window need be no
    /// larger. A stream that has more is corrupt.
    #[must_use]
    pub fn with_size_bound(mut self, bytes: u64) -> Self {
        self.size_bound = Some(bytes);
        self
    }

    /// Caps memory and output.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Decodes the parts between dictionary resets on up to this many threads.
    #[must_use]
    pub fn with_threads(mut self, threads: Threads) -> Self {
        self.threads = threads;
        self
    }

    /// Uses fewer threads rather than more than `bytes` of memory. Unlike the limit on memory,
    /// this never makes decoding fail.
    #[must_use]
    pub fn with_threading_memory(mut self, bytes: u64) -> Self {
        self.threading_memory = bytes;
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

    /// The caps on memory and output.
    pub const fn limits(&self) -> Limits {
        self.limits
    }

    /// The most threads to keep busy.
    pub const fn threads(&self) -> Threads {
        self.threads
    }

    /// The memory above which fewer threads are used.
    pub const fn threading_memory(&self) -> u64 {
        self.threading_memory
    }

    /// The bytes that come before the data.
    pub fn preset_dictionary(&self) -> &[u8] {
        self.preset_dictionary.as_deref().unwrap_or_default()
    }

    /// The stream as the window sees it, and the part of the preset dictionary that it keeps.
    pub(super) fn stream_info(&self) -> (StreamInfo, &[u8]) {
        stream_info(self.dictionary_size, self.size_bound).after_preset(self.preset_dictionary())
    }
}
