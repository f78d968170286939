#[cfg(feature = "threads")]
use alloc::boxed::Box;

#[cfg(feature = "threads")]
use lzmakit_blocks::decode::{ParallelDecoder, PieceCost};
use lzmakit_lzma_core::Tracker;
use lzmakit_stream::{Decode, Input, Result, Step};

use super::Lzma2DecoderOptions;
use super::serial::SerialDecoder;
#[cfg(feature = "threads")]
use super::splitter::ResetSplitter;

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
    options: Lzma2DecoderOptions,
    engine: Engine,
    tracker: Tracker,
}

#[derive(Debug)]
enum Engine {
    Serial(SerialDecoder),
    #[cfg(feature = "threads")]
    Parallel(Box<ParallelDecoder<ResetSplitter>>),
}

impl Lzma2Decoder {
    /// A decoder at the start of a stream. Its window grows with the data.
    ///
    /// # Errors
    /// [`MemoryLimit`](lzmakit_stream::ErrorKind::MemoryLimit) if
    /// [`memory_usage`](Self::memory_usage) is over the limit.
    pub fn new(options: &Lzma2DecoderOptions) -> Result<Self> {
        let mut decoder = Self {
            options: options.clone(),
            engine: Engine::Serial(SerialDecoder::new()),
            tracker: Tracker::new(options.limits()),
        };
        decoder.start()?;
        Ok(decoder)
    }

    /// The most bytes of memory that one thread can come to use. More threads take more, as far
    /// as the limit allows.
    pub fn memory_usage(options: &Lzma2DecoderOptions) -> u64 {
        options.stream_info().0.heap_usage()
    }

    /// Goes to the start of a stream with other options, keeping allocations.
    ///
    /// # Errors
    /// As [`new`](Self::new). Decoding then repeats the error.
    pub fn restart(&mut self, options: &Lzma2DecoderOptions) -> Result<()> {
        self.options = options.clone();
        self.start()
    }

    fn start(&mut self) -> Result<()> {
        let Self { options, engine, tracker } = self;
        *tracker = Tracker::new(options.limits());
        (options.limits().allow_memory(Self::memory_usage(options)))
            .inspect_err(|&error| tracker.fail(error))?;
        #[cfg(feature = "threads")]
        {
            let may_be_long = options.size_bound().is_none_or(|size| size > PieceCost::MIN_PIECE);
            if options.threads().get() > 1 && may_be_long {
                *engine = Engine::Parallel(Box::new(ResetSplitter::into_decoder(options)));
            } else if let Engine::Parallel(_) = engine {
                *engine = Engine::Serial(SerialDecoder::new());
            }
        }
        match engine {
            Engine::Serial(decoder) => decoder.start(options, None),
            #[cfg(feature = "threads")]
            Engine::Parallel(_) => {}
        }
        Ok(())
    }
}

impl Decode for Lzma2Decoder {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        self.tracker.run_placed(output, |output| match &mut self.engine {
            Engine::Serial(decoder) => decoder.decode(input, output, end),
            #[cfg(feature = "threads")]
            Engine::Parallel(decoder) => decoder.decode(input, output, end),
        })
    }

    #[cfg(feature = "threads")]
    fn take_ready(&mut self) -> &[u8] {
        let Engine::Parallel(decoder) = &mut self.engine else { return &[] };
        self.tracker.take_ready(|| decoder.take_ready())
    }

    fn reset(&mut self) {
        #[cfg(feature = "threads")]
        if let Engine::Parallel(decoder) = &mut self.engine
            && Self::memory_usage(&self.options) <= self.options.limits().memory()
        {
            decoder.reset();
            return self.tracker.reset();
        }
        // The tracker keeps a failure for the next call.
        let _ = self.start();
    }
}
