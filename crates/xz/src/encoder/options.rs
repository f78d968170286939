use alloc::vec::Vec;

use lzmakit_filters::Filter;
use lzmakit_lzma_core::{Level, LzmaOptions};
use lzmakit_stream::Threads;

use crate::{Check, FilterChain};

/// The options of an .xz encoder. They are checked when one is made.
///
/// By default the check is CRC64, and the data is cut into blocks of three dictionaries, at least
/// 1 MiB, with their sizes in their headers. Any reader can decode such blocks in parallel and seek
/// among them.
///
/// ```
/// use lzmakit_lzma_core::{Level, LzmaOptions};
/// use lzmakit_xz::{Architecture, Check, XzOptions};
///
/// // What the Linux kernel's decoder reads: CRC32 and a small dictionary.
/// let lzma = LzmaOptions::new(Level::SMALLEST).with_dictionary_size(1 << 20);
/// let options = XzOptions::new(lzma)
///     .with_check(Check::Crc32)
///     .with_filter(Architecture::X86)
///     .with_single_block();
/// ```
#[derive(Clone, Debug)]
pub struct XzOptions {
    chain: FilterChain,
    check: Check,
    pub(super) cuts: Cuts,
    block_list: Vec<BlockSpec>,
    has_auto_filter: bool,
    threads: Threads,
    memory_limit: u64,
}

/// Where blocks end, besides where the block list and the flushes say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cuts {
    ByDictionary,
    Every(u64),
    Nowhere,
}

/// One entry of a [block list](XzOptions::with_block_list).
#[derive(Clone, Debug)]
pub struct BlockSpec {
    size: Option<u64>,
    chain: Option<FilterChain>,
}

impl XzOptions {
    /// The defaults around `chain`, which may be just a [`Level`] or [`LzmaOptions`]. The threads
    /// and the memory limit start as those of its [`LzmaOptions`].
    pub fn new(chain: impl Into<FilterChain>) -> Self {
        let chain = chain.into();
        Self {
            check: Check::default(),
            cuts: Cuts::ByDictionary,
            block_list: Vec::new(),
            has_auto_filter: false,
            threads: chain.lzma().threads(),
            memory_limit: chain.lzma().memory_limit(),
            chain,
        }
    }

    /// Sets the check.
    #[must_use]
    pub fn with_check(self, check: Check) -> Self {
        Self { check, ..self }
    }

    /// Adds a filter to the chain, after those so far.
    #[must_use]
    pub fn with_filter(self, filter: impl Into<Filter>) -> Self {
        Self { chain: self.chain.with_filter(filter), ..self }
    }

    /// Sets the most input in one block, at least one byte.
    #[must_use]
    pub fn with_block_size(self, bytes: u64) -> Self {
        Self { cuts: Cuts::Every(bytes), ..self }
    }

    /// Ends a block only where a block list or a flush asks for it. Output then leaves as it is
    /// made, headers have no sizes, and threads help inside the one block.
    #[must_use]
    pub fn with_single_block(self) -> Self {
        Self { cuts: Cuts::Nowhere, ..self }
    }

    /// Ends blocks after each of these stretches of the input, as xz's `--block-list` does. The
    /// last entry repeats. A stretch longer than the block size is cut into several blocks.
    #[must_use]
    pub fn with_block_list(self, blocks: impl IntoIterator<Item = BlockSpec>) -> Self {
        Self { block_list: blocks.into_iter().collect(), ..self }
    }

    /// Lets the data choose a branch filter, a delta distance or none, wherever the chain has no
    /// filter. A new block starts where the kind of data changes and that pays, unless there is
    /// to be a [single block](Self::with_single_block). Old decoders lack some of the filters.
    #[must_use]
    pub fn with_auto_filter(self) -> Self {
        Self { has_auto_filter: true, ..self }
    }

    /// Sets the most threads to use. They never change the bytes.
    #[must_use]
    pub fn with_threads(self, threads: Threads) -> Self {
        Self { threads, ..self }
    }

    /// Caps the encoder's memory, in bytes. It uses as many threads as fit. If one thread has no
    /// room to hold a block, headers leave out the sizes; if that is not enough, it fails.
    #[must_use]
    pub fn with_memory_limit(self, bytes: u64) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// The chain of every block that the block list gives no other.
    pub const fn chain(&self) -> &FilterChain {
        &self.chain
    }

    /// The check.
    pub const fn check(&self) -> Check {
        self.check
    }

    /// The most input in one block of the default chain; `None` for a single block.
    pub fn block_size(&self) -> Option<u64> {
        self.block_size_for(&self.chain)
    }

    /// The block list; empty if there is none.
    pub fn block_list(&self) -> &[BlockSpec] {
        &self.block_list
    }

    /// Whether the data chooses its filters.
    pub const fn has_auto_filter(&self) -> bool {
        self.has_auto_filter
    }

    /// The most threads to use.
    pub const fn threads(&self) -> Threads {
        self.threads
    }

    /// The cap on memory, in bytes.
    pub const fn memory_limit(&self) -> u64 {
        self.memory_limit
    }

    pub(super) fn block_size_for(&self, chain: &FilterChain) -> Option<u64> {
        match self.cuts {
            Cuts::ByDictionary => Some(default_block_size(chain.lzma())),
            Cuts::Every(size) => Some(size),
            Cuts::Nowhere => None,
        }
    }
}

/// Three dictionaries, as in xz: long enough that starting each block with an empty one costs little.
pub(super) fn default_block_size(lzma: &LzmaOptions) -> u64 {
    (3 * u64::from(lzma.dictionary_size())).max(1 << 20)
}

impl Default for XzOptions {
    fn default() -> Self {
        Self::new(Level::DEFAULT)
    }
}

impl From<Level> for XzOptions {
    fn from(level: Level) -> Self {
        Self::new(level)
    }
}

impl From<LzmaOptions> for XzOptions {
    fn from(lzma: LzmaOptions) -> Self {
        Self::new(lzma)
    }
}

impl From<FilterChain> for XzOptions {
    fn from(chain: FilterChain) -> Self {
        Self::new(chain)
    }
}

impl BlockSpec {
    /// A stretch of `size` bytes of input, at least one.
    pub const fn new(size: u64) -> Self {
        Self { size: Some(size), chain: None }
    }

    /// All the rest of the input. It can only come last.
    pub const fn rest() -> Self {
        Self { size: None, chain: None }
    }

    /// Gives the stretch a chain of its own.
    #[must_use]
    pub fn with_chain(self, chain: impl Into<FilterChain>) -> Self {
        Self { chain: Some(chain.into()), ..self }
    }

    /// The size of the stretch; `None` for the rest of the input.
    pub const fn size(&self) -> Option<u64> {
        self.size
    }

    /// The stretch's own chain, if it has one.
    pub const fn chain(&self) -> Option<&FilterChain> {
        self.chain.as_ref()
    }
}
