use lzmakit_lzma_core::{Level, LzmaOptions, Properties};
use lzmakit_stream::{Error, ErrorKind, Result, Threads};

use crate::header::MAX_DICTIONARY_SIZE;

/// The options of an [`LzipEncoder`](crate::LzipEncoder). The default is level 6.
#[derive(Clone, Debug, Default)]
pub struct LzipOptions {
    lzma: LzmaOptions,
    member_size: Option<u64>,
}

impl LzipOptions {
    /// Compresses with a [`Level`] or with [`LzmaOptions`].
    pub fn new(lzma: impl Into<LzmaOptions>) -> Self {
        Self { lzma: lzma.into(), member_size: None }
    }

    /// Sets the most input bytes in one member. The default is three dictionaries, and at least
    /// 1 MiB, so that any reader can decode in parallel and seek.
    #[must_use]
    pub fn with_member_size(self, bytes: u64) -> Self {
        Self { member_size: Some(bytes), ..self }
    }

    /// Puts all input in one member, for the smallest file. A flush still ends the member.
    #[must_use]
    pub fn with_single_member(self) -> Self {
        self.with_member_size(u64::MAX)
    }

    /// Sets the most threads to use. They never change the bytes.
    #[must_use]
    pub fn with_threads(self, threads: Threads) -> Self {
        Self { lzma: self.lzma.with_threads(threads), ..self }
    }

    /// Caps the encoder's memory, in bytes. It uses fewer threads before it fails.
    #[must_use]
    pub fn with_memory_limit(self, bytes: u64) -> Self {
        Self { lzma: self.lzma.with_memory_limit(bytes), ..self }
    }

    /// The options of the LZMA encoder, which hold the threads and the memory limit.
    pub const fn lzma(&self) -> &LzmaOptions {
        &self.lzma
    }

    /// The most input bytes in one member; `None` for a single member.
    pub fn member_size(&self) -> Option<u64> {
        Some(self.member_bound()).filter(|&bytes| bytes != u64::MAX)
    }

    pub(crate) fn member_bound(&self) -> u64 {
        self.member_size.unwrap_or((3 * u64::from(self.lzma.dictionary_size())).max(1 << 20))
    }

    /// The LZMA options of each member, once checked against the format.
    pub(crate) fn checked_lzma(&self) -> Result<LzmaOptions> {
        let lzma = &self.lzma;
        lzma.validate()?;
        let detail = if self.member_size == Some(0) {
            "the member size must be at least one byte"
        } else if lzma.dictionary_size() > MAX_DICTIONARY_SIZE {
            "the dictionary of .lz is at most 512 MiB"
        } else if lzma.properties().is_some_and(|chosen| chosen != Properties::DEFAULT) {
            ".lz always has lc=3, lp=0 and pb=2"
        } else if !lzma.preset_dictionary().is_empty() {
            "only a raw stream can have a preset dictionary"
        } else {
            // The limit is on all members together, and the encoder's budget keeps it.
            return Ok(lzma
                .clone()
                .with_properties(Properties::DEFAULT)
                .with_memory_limit(u64::MAX));
        };
        Err(Error::new(ErrorKind::InvalidOption, detail))
    }
}

impl From<Level> for LzipOptions {
    fn from(level: Level) -> Self {
        Self::new(level)
    }
}

impl From<LzmaOptions> for LzipOptions {
    fn from(lzma: LzmaOptions) -> Self {
        Self::new(lzma)
    }
}
