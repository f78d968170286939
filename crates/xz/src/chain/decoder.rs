use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;

use lzmakit_filters::{Chain, Filter, FilteredDecoder};
use lzmakit_lzma_core::{Properties, RawDecoder, RawDecoderOptions};
use lzmakit_lzma2::{Lzma2Decoder, Lzma2DecoderOptions};
use lzmakit_stream::{CommonOptions, Decode, Input, Result, Step, decoder_options};

/// The chain that a raw stream was written with, and its decoder's limits and threads.
#[derive(Clone, Debug)]
pub struct ChainDecoderOptions {
    /// `None` for LZMA2, whose chunks carry their own.
    properties: Option<Properties>,
    dictionary_size: u32,
    filters: Vec<Filter>,
    common: CommonOptions,
}

impl ChainDecoderOptions {
    /// For LZMA2 with a dictionary of at most `dictionary_size` bytes.
    pub const fn lzma2(dictionary_size: u32) -> Self {
        Self {
            properties: None,
            dictionary_size,
            filters: Vec::new(),
            common: CommonOptions::DEFAULT,
        }
    }

    /// For LZMA that ends in a marker.
    pub fn lzma1(properties: Properties, dictionary_size: u32) -> Self {
        Self { properties: Some(properties), ..Self::lzma2(dictionary_size) }
    }

    /// Adds a filter, in the order in which the encoder was given them.
    #[must_use]
    pub fn with_filter(mut self, filter: impl Into<Filter>) -> Self {
        self.filters.push(filter.into());
        self
    }

    decoder_options!(limits, threads);

    /// The filters, in the encoder's order.
    pub fn filters(&self) -> &[Filter] {
        &self.filters
    }
}

/// Decodes what `xz --format=raw` writes, and stops after the stream's last byte.
///
/// ```
/// use lzmakit_stream::decode_to_vec;
/// use lzmakit_xz::{ChainDecoder, ChainDecoderOptions, Filter};
///
/// let options = ChainDecoderOptions::lzma2(4096).with_filter(Filter::Delta { distance: 1 });
/// let decoded = decode_to_vec(&mut ChainDecoder::new(&options)?, b"\x01\0\x02a\x01\x01\0")?;
/// assert_eq!(decoded, b"abc");
/// # Ok::<(), lzmakit_stream::Error>(())
/// ```
pub struct ChainDecoder(FilteredDecoder<Box<dyn Decode + Send + Sync>>);

impl ChainDecoder {
    /// A decoder at the start of a stream.
    ///
    /// # Errors
    /// `InvalidOption` for an invalid filter or more than three, and `MemoryLimit` if the
    /// dictionary does not fit the limit.
    pub fn new(options: &ChainDecoderOptions) -> Result<Self> {
        let &ChainDecoderOptions { dictionary_size, common, .. } = options;
        let converter = Chain::new(&options.filters)?;
        let decompressor: Box<dyn Decode + Send + Sync> = match options.properties {
            Some(properties) => {
                let options = RawDecoderOptions::new(properties, dictionary_size);
                Box::new(RawDecoder::new(&options.with_common(common))?)
            }
            None => {
                let options = Lzma2DecoderOptions::new(dictionary_size);
                Box::new(Lzma2Decoder::new(&options.with_common(common))?)
            }
        };
        Ok(Self(FilteredDecoder::new(decompressor, converter)))
    }
}

impl Decode for ChainDecoder {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        self.0.decode(input, output, end)
    }

    fn reset(&mut self) {
        self.0.reset();
    }
}

impl fmt::Debug for ChainDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ChainDecoder").finish_non_exhaustive()
    }
}
