use lzmakit_blocks::decode::SerialOrParallel;
use lzmakit_lzma_core::Tracker;
use lzmakit_stream::{Decode, Input, Result, Step};

use super::{Lzma2DecoderOptions, ResetSplitter};

/// Decodes one LZMA2 stream, and stops after its last byte.
///
/// With threads, the stretches between dictionary resets are decoded side by side. The bytes and
/// the errors are the same, but the decoder reads ahead, so after an error [`Step::read`] may have
/// counted bytes past the fault.
///
/// ```
/// use lzmakit_lzma2::{Lzma2Decoder, Lzma2DecoderOptions};
/// use lzmakit_stream::{Decode, Input, Status};
///
/// let mut decoder = Lzma2Decoder::new(&Lzma2DecoderOptions::new(1 << 16))?;
/// let mut output = [0; 16];
/// let step = decoder.decode(b"\x01\x00\x01hi\x00", &mut output, Input::Ends);
/// assert_eq!(step.status?, Status::Done);
/// assert_eq!(&output[..step.written], b"hi");
/// # Ok::<(), lzmakit_stream::Error>(())
/// ```
#[derive(Debug)]
pub struct Lzma2Decoder {
    decoder: SerialOrParallel<ResetSplitter>,
    tracker: Tracker,
}

impl Lzma2Decoder {
    /// A decoder at the start of a stream. Its window grows with the data.
    ///
    /// # Errors
    /// [`MemoryLimit`](lzmakit_stream::ErrorKind::MemoryLimit) if
    /// [`memory_usage`](Self::memory_usage) is over the limit.
    pub fn new(options: &Lzma2DecoderOptions) -> Result<Self> {
        options.allow_memory()?;
        let decoder = SerialOrParallel::new(ResetSplitter::new(options.clone()));
        Ok(Self { decoder, tracker: Tracker::new(options.limits()) })
    }

    /// The most bytes of memory that one thread can come to use. More threads take more, as far
    /// as the limit allows.
    pub fn memory_usage(options: &Lzma2DecoderOptions) -> u64 {
        options.memory_usage()
    }

    /// Goes to the start of a stream with other options, keeping allocations.
    ///
    /// # Errors
    /// As [`new`](Self::new). Decoding then repeats the error.
    pub fn restart(&mut self, options: &Lzma2DecoderOptions) -> Result<()> {
        self.decoder.restart(ResetSplitter::new(options.clone()));
        self.tracker = Tracker::new(options.limits());
        options.allow_memory()
    }
}

impl Decode for Lzma2Decoder {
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
