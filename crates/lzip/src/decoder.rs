use lzmakit_blocks::decode::SerialOrParallel;
use lzmakit_lzma_core::Tracker;
use lzmakit_stream::{Decode, Input, Result, Step};

use crate::LzipDecoderOptions;
use crate::splitter::MemberSplitter;

/// Decodes .lz: versions 0 and 1, any number of members, empty ones and lzlib's sync-flush markers
/// included. Its memory grows with the data.
///
/// It stops before trailing data, and fails if that looks like a member with a damaged header. It
/// looks at up to six bytes to tell. They are left unread, unless the input slice ends among them;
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
pub struct LzipDecoder {
    decoder: SerialOrParallel<MemberSplitter>,
    tracker: Tracker,
}

impl LzipDecoder {
    /// A decoder with these options.
    ///
    /// # Errors
    /// None: all options are valid. Later versions may add some that can fail.
    pub fn new(options: &LzipDecoderOptions) -> Result<Self> {
        Ok(Self::with_valid(options))
    }

    fn with_valid(options: &LzipDecoderOptions) -> Self {
        let decoder = SerialOrParallel::new(MemberSplitter::new(options));
        Self { decoder, tracker: Tracker::new(options.limits()) }
    }
}

impl Default for LzipDecoder {
    fn default() -> Self {
        Self::with_valid(&LzipDecoderOptions::new())
    }
}

impl Decode for LzipDecoder {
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
