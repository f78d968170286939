#[cfg(feature = "threads")]
use alloc::boxed::Box;

use lzmakit_stream::{Decode, Input, Result, Step};
#[cfg(feature = "threads")]
use {
    crate::splitter::MemberSplitter, lzmakit_blocks::decode::ParallelDecoder,
    lzmakit_lzma_core::Tracker,
};

use crate::LzipDecoderOptions;
use crate::serial::SerialDecoder;

/// Decodes .lz: versions 0 and 1, any number of members, empty ones and lzlib's sync-flush markers
/// included. Its memory grows with the data.
///
/// It stops at trailing data. To tell that from a damaged header it takes up to five bytes of it,
/// but only if the first is `L` or one bit away;
/// [`with_single_stream`](LzipDecoderOptions::with_single_stream) never reads past the member.
///
/// ```
/// use lzmakit_lzip::{LzipDecoder, LzipDecoderOptions};
/// use lzmakit_stream::{ErrorKind, Threads, decode_to_vec};
///
/// let options = LzipDecoderOptions::new().with_threads(Threads::available());
/// let error = decode_to_vec(&mut LzipDecoder::new(&options)?, b"LZIP\x01").unwrap_err();
/// assert_eq!((error.kind(), error.offset()), (ErrorKind::Truncated, 5));
/// # Ok::<(), lzmakit_stream::Error>(())
/// ```
#[derive(Debug)]
pub struct LzipDecoder(Engine);

#[derive(Debug)]
#[allow(clippy::large_enum_variant, reason = "the large variant is the usual one")]
enum Engine {
    Serial(SerialDecoder),
    #[cfg(feature = "threads")]
    Parallel(Box<ParallelDecoder<MemberSplitter>>, Tracker),
}

impl LzipDecoder {
    /// A decoder with these options.
    ///
    /// # Errors
    /// None: all options are valid. Later versions may add some that can fail.
    pub fn new(options: &LzipDecoderOptions) -> Result<Self> {
        #[cfg(feature = "threads")]
        if options.threads().get() > 1 && !options.is_single_stream() {
            let (splitter, limits) = (MemberSplitter::new(options), options.limits());
            let budget = limits.memory().min(options.threading_memory());
            let decoder = ParallelDecoder::new(splitter, options.threads(), budget);
            return Ok(Self(Engine::Parallel(Box::new(decoder), Tracker::new(limits))));
        }
        Ok(Self(Engine::Serial(SerialDecoder::new(options))))
    }
}

impl Default for LzipDecoder {
    fn default() -> Self {
        Self(Engine::Serial(SerialDecoder::new(&LzipDecoderOptions::new())))
    }
}

impl Decode for LzipDecoder {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        match &mut self.0 {
            Engine::Serial(decoder) => decoder.decode(input, output, end),
            #[cfg(feature = "threads")]
            Engine::Parallel(decoder, tracker) => {
                tracker.run_placed(output, |output| decoder.decode(input, output, end))
            }
        }
    }

    #[cfg(feature = "threads")]
    fn take_ready(&mut self) -> &[u8] {
        let Engine::Parallel(decoder, tracker) = &mut self.0 else { return &[] };
        tracker.take_ready(|| decoder.take_ready())
    }

    fn reset(&mut self) {
        match &mut self.0 {
            Engine::Serial(decoder) => decoder.reset(),
            #[cfg(feature = "threads")]
            Engine::Parallel(decoder, tracker) => {
                decoder.reset();
                tracker.reset();
            }
        }
    }
}
