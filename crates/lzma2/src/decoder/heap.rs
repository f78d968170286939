use alloc::boxed::Box;

use lzmakit_lzma_core::{HeapLiterals, HeapWindow, Ledger, StreamInfo};
use lzmakit_stream::{Decode, Input, Result, Step};

use super::machine::stream_info;
use super::{Lzma2DecoderOptions, Lzma2Machine};

/// Decodes one LZMA2 stream, and stops after its last byte.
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
    machine: Box<Lzma2Machine<HeapLiterals>>,
    window: HeapWindow,
    ledger: Ledger,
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
            machine: Box::default(),
            window: HeapWindow::new(),
            ledger: Ledger::new(options.limits()),
        };
        decoder.start()?;
        Ok(decoder)
    }

    /// The most bytes of memory that one thread can come to use. More threads take more, as far
    /// as the limit allows.
    pub fn memory_usage(options: &Lzma2DecoderOptions) -> u64 {
        with_preset(options).0.heap_usage()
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
        let (info, preset) = with_preset(&self.options);
        self.ledger = Ledger::new(self.options.limits());
        (self.options.limits().allow_memory(info.heap_usage()))
            .and_then(|()| {
                self.machine.start(&mut self.window, info.dictionary_size(), info.size())
            })
            .and_then(|()| self.machine.preload(&mut self.window, preset))
            .inspect_err(|&error| self.ledger.fail(error))
    }
}

fn with_preset(options: &Lzma2DecoderOptions) -> (StreamInfo, &[u8]) {
    stream_info(options.dictionary_size(), options.size_bound())
        .after_preset(options.preset_dictionary())
}

impl Decode for Lzma2Decoder {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        self.ledger.run(output, |output| self.machine.decode(&mut self.window, input, output, end))
    }

    fn reset(&mut self) {
        // The ledger keeps a failure for the next call.
        let _ = self.start();
    }
}
