use alloc::boxed::Box;
use core::fmt;

use lzmakit_filters::FilteredEncoder;
use lzmakit_lzma_core::{Ending, LzmaOptions, RawEncoder};
use lzmakit_lzma2::Lzma2Encoder;
use lzmakit_stream::{Encode, Flush, Result, Step};

use super::FilterChain;

/// The compressor at the end of a raw chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Compression {
    /// LZMA with an end marker. No header carries `lc`, `lp` and `pb`, so they are 3, 0 and 2
    /// unless the options fix them.
    Lzma1,
    /// LZMA2.
    Lzma2,
}

type Filtered = FilteredEncoder<Box<dyn Encode + Send + Sync>>;

/// Runs filters and a compressor with no container, as `xz --format=raw` does.
///
/// The stream has no check and does not name its options: the decoder must be told them. A flush
/// cannot push out the last few bytes of a branch filter.
///
/// ```
/// use lzmakit_lzma_core::Level;
/// use lzmakit_stream::{decode_to_vec, encode_to_vec};
/// use lzmakit_xz::{ChainDecoder, ChainDecoderOptions, ChainEncoder, Compression, Filter, FilterChain};
///
/// let delta = Filter::Delta { distance: 1 };
/// let chain = FilterChain::new(Level::FASTEST).with_filter(delta);
/// let packed = encode_to_vec(&mut ChainEncoder::new(&chain, Compression::Lzma2)?, b"abcdefg")?;
///
/// let options = ChainDecoderOptions::lzma2(chain.lzma().dictionary_size()).with_filter(delta);
/// assert_eq!(decode_to_vec(&mut ChainDecoder::new(&options)?, &packed)?, b"abcdefg");
/// # Ok::<(), lzmakit_stream::Error>(())
/// ```
pub struct ChainEncoder(Filtered);

impl ChainEncoder {
    /// An encoder at the start of a stream.
    ///
    /// # Errors
    /// `InvalidOption` for an option out of range or more than three filters, and `MemoryLimit`
    /// if the compressor does not fit its limit.
    pub fn new(chain: &FilterChain, compression: Compression) -> Result<Self> {
        let converter = chain.converter()?;
        let compressor: Box<dyn Encode + Send + Sync> = match compression {
            Compression::Lzma1 => Box::new(RawEncoder::new(&fixed(chain), Ending::Marker)?),
            Compression::Lzma2 => Box::new(Lzma2Encoder::new(chain.lzma())?),
        };
        Ok(Self(FilteredEncoder::new(compressor, converter)))
    }

    /// The most bytes of memory that such an encoder comes to use.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn memory_usage(chain: &FilterChain, compression: Compression) -> Result<u64> {
        chain.converter()?;
        let filters = if chain.filters().is_empty() { 0 } else { Filtered::MEMORY_USAGE };
        let compressor = match compression {
            Compression::Lzma1 => RawEncoder::memory_usage(&fixed(chain))?,
            Compression::Lzma2 => Lzma2Encoder::memory_usage(chain.lzma())?,
        };
        Ok(compressor + filters)
    }
}

fn fixed(chain: &FilterChain) -> LzmaOptions {
    chain.lzma().clone().with_properties(chain.lzma().properties().unwrap_or_default())
}

impl Encode for ChainEncoder {
    fn encode(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
        self.0.encode(input, output, flush)
    }

    fn reset(&mut self) {
        self.0.reset();
    }
}

impl fmt::Debug for ChainEncoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ChainEncoder").finish_non_exhaustive()
    }
}
