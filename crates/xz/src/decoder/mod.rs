//! The decoder that owns its memory.

mod inner_threads;
mod options;
mod serial;
mod splitter;

use lzmakit_blocks::decode::SerialOrParallel;
use lzmakit_lzma_core::Tracker;
use lzmakit_stream::{Decode, Input, Result, Step};
pub use options::XzDecoderOptions;
pub(crate) use serial::SerialDecoder;
use splitter::BlockSplitter;
#[cfg(feature = "threads")]
pub use splitter::has_work_for_threads;

use crate::Check;
use crate::machine::StreamParser;

/// Decodes an .xz file: every stream in it, unless told to stop after one.
///
/// Foreign bytes after a stream give a `TrailingData` error, once all output is delivered.
///
/// With threads, blocks and streams are decoded side by side, and so are the stretches between
/// dictionary resets in a block. The bytes and the errors are the same, but the decoder reads
/// ahead, so after an error [`Step::read`] may have counted bytes past [`offset`].
///
/// ```
/// use lzmakit_stream::decode_to_vec;
/// use lzmakit_xz::{Check, XzDecoder};
///
/// let empty = b"\xFD7zXZ\0\0\x01\x69\x22\xDE\x36\0\0\0\0\x1C\xDF\x44\x21\
///               \x90\x42\x99\x0D\x01\0\0\0\0\x01YZ";
/// let mut decoder = XzDecoder::default();
/// assert_eq!(decode_to_vec(&mut decoder, empty)?, b"");
/// assert_eq!(decoder.check(), Some(Check::Crc32));
/// # Ok::<(), lzmakit_stream::Error>(())
/// ```
///
/// [`offset`]: lzmakit_stream::Error::offset
#[derive(Debug)]
pub struct XzDecoder {
    decoder: SerialOrParallel<BlockSplitter>,
    tracker: Tracker,
    ignores_check: bool,
}

impl XzDecoder {
    /// A decoder at the start of a file. Its memory grows with the data.
    ///
    /// # Errors
    /// None: all options are valid. Later versions may add some that can fail.
    pub fn new(options: &XzDecoderOptions) -> Result<Self> {
        Ok(Self::with_valid(options))
    }

    fn with_valid(options: &XzDecoderOptions) -> Self {
        let decoder = SerialOrParallel::new(BlockSplitter::new(options));
        let tracker = Tracker::new(options.limits());
        Self { decoder, tracker, ignores_check: options.ignores_check() }
    }

    /// The check of the stream being read, once its header has been.
    pub fn check(&self) -> Option<Check> {
        self.parser().check()
    }

    /// A check of an unknown kind that some stream so far has had. That stream decodes, but
    /// nothing has verified it. Always `None` if checks are ignored.
    pub fn unverified_check(&self) -> Option<Check> {
        self.parser().unknown_check().filter(|_| !self.ignores_check)
    }

    fn parser(&self) -> &StreamParser {
        self.decoder.inspect(SerialDecoder::parser, BlockSplitter::parser)
    }
}

impl Default for XzDecoder {
    fn default() -> Self {
        Self::with_valid(&XzDecoderOptions::new())
    }
}

impl Decode for XzDecoder {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        self.tracker.run_placed(output, |output| self.decoder.decode(input, output, end))
    }

    fn take_ready(&mut self) -> &[u8] {
        self.tracker.take_ready(|| self.decoder.take_ready())
    }

    fn reset(&mut self) {
        self.decoder.reset();
        self.tracker.reset();
    }
}
