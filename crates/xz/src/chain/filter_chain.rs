use alloc::vec::Vec;

use lzmakit_filters::{Chain, Filter};
use lzmakit_lzma_core::{Level, LzmaOptions};
use lzmakit_stream::Result;

/// Up to three filters, and the options of the compressor that comes after them.
///
/// ```
/// use lzmakit_lzma_core::Level;
/// use lzmakit_xz::{Architecture, FilterChain};
///
/// let chain = FilterChain::new(Level::DEFAULT).with_filter(Architecture::X86);
/// assert_eq!(chain.filters().len(), 1);
/// ```
#[derive(Clone, Debug, Default)]
pub struct FilterChain {
    filters: Vec<Filter>,
    lzma: LzmaOptions,
}

impl FilterChain {
    /// The compressor alone.
    pub fn new(lzma: impl Into<LzmaOptions>) -> Self {
        Self { filters: Vec::new(), lzma: lzma.into() }
    }

    /// Adds a filter after those so far, and before the compressor.
    #[must_use]
    pub fn with_filter(mut self, filter: impl Into<Filter>) -> Self {
        self.filters.push(filter.into());
        self
    }

    /// The filters, in the order in which the data passes them.
    pub fn filters(&self) -> &[Filter] {
        &self.filters
    }

    /// The compressor's options.
    pub fn lzma(&self) -> &LzmaOptions {
        &self.lzma
    }

    /// The filters ready to run, if all options are valid.
    pub(crate) fn converter(&self) -> Result<Chain> {
        self.lzma.validate()?;
        Chain::new(&self.filters)
    }
}

impl From<LzmaOptions> for FilterChain {
    fn from(lzma: LzmaOptions) -> Self {
        Self::new(lzma)
    }
}

impl From<Level> for FilterChain {
    fn from(level: Level) -> Self {
        Self::new(level)
    }
}
