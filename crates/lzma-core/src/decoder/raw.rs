use alloc::boxed::Box;
use alloc::sync::Arc;

use lzmakit_stream::{CommonOptions, Decode, Input, Result, Step, decoder_options};

use super::{EndMarker, HeapLiterals, HeapWindow, LzmaMachine, StreamInfo, Tracker};
use crate::Properties;

/// What a [`RawDecoder`] must be told, since raw LZMA has no header.
#[derive(Clone, Debug)]
pub struct RawDecoderOptions {
    info: StreamInfo,
    common: CommonOptions,
    preset_dictionary: Option<Arc<[u8]>>,
}

impl RawDecoderOptions {
    /// A stream of unknown size, which ends with a marker. A dictionary size below 4 KiB counts
    /// as 4 KiB.
    pub fn new(properties: Properties, dictionary_size: u32) -> Self {
        StreamInfo::new(properties, dictionary_size).into()
    }

    /// Sets the decoded size. The stream must then end there.
    #[must_use]
    pub fn with_size(mut self, bytes: u64) -> Self {
        self.info = self.info.with_size(bytes);
        self
    }

    /// Sets whether a marker follows the last byte when the size is known.
    #[must_use]
    pub fn with_end_marker(mut self, end_marker: EndMarker) -> Self {
        self.info = self.info.with_end_marker(end_marker);
        self
    }

    /// Sets the bytes that the encoder was given as coming before the data.
    #[must_use]
    pub fn with_preset_dictionary(mut self, bytes: impl Into<Arc<[u8]>>) -> Self {
        self.preset_dictionary = Some(bytes.into());
        self
    }

    decoder_options!(limits);

    /// The shape of the model.
    pub fn properties(&self) -> Properties {
        self.info.properties()
    }

    /// The dictionary size in bytes.
    pub fn dictionary_size(&self) -> u32 {
        self.info.dictionary_size()
    }

    /// The decoded size, if it is known.
    pub fn size(&self) -> Option<u64> {
        self.info.size()
    }

    /// Whether a marker follows the last byte when the size is known.
    pub fn end_marker(&self) -> EndMarker {
        self.info.end_marker
    }

    /// The bytes that come before the data.
    pub fn preset_dictionary(&self) -> &[u8] {
        self.preset_dictionary.as_deref().unwrap_or_default()
    }
}

#[doc(hidden)]
impl From<StreamInfo> for RawDecoderOptions {
    fn from(info: StreamInfo) -> Self {
        Self { info, common: CommonOptions::DEFAULT, preset_dictionary: None }
    }
}

/// Decodes one LZMA stream that has no header, and stops after its last byte.
///
/// ```
/// use lzmakit_lzma_core::{Properties, RawDecoder, RawDecoderOptions};
/// use lzmakit_stream::{Decode, Input, Status};
///
/// let stream = [0x00, 0x34, 0x1A, 0x5C, 0xFF, 0xFF, 0xFF, 0xFF, 0xF0, 0x00, 0x00, 0x00];
/// let mut decoder = RawDecoder::new(&RawDecoderOptions::new(Properties::DEFAULT, 1 << 16))?;
/// let mut output = [0; 16];
/// let step = decoder.decode(&stream, &mut output, Input::Ends);
/// assert_eq!(step.status?, Status::Done);
/// assert_eq!(&output[..step.written], b"hi");
/// # Ok::<(), lzmakit_stream::Error>(())
/// ```
#[derive(Debug)]
pub struct RawDecoder {
    options: RawDecoderOptions,
    machine: Box<LzmaMachine<HeapLiterals>>,
    window: HeapWindow,
    tracker: Tracker,
}

impl RawDecoder {
    /// A decoder at the start of a stream. Its window grows with the data.
    ///
    /// # Errors
    /// [`MemoryLimit`](lzmakit_stream::ErrorKind::MemoryLimit) if
    /// [`memory_usage`](Self::memory_usage) is over the limit.
    pub fn new(options: &RawDecoderOptions) -> Result<Self> {
        let mut decoder = Self {
            options: options.clone(),
            machine: Box::default(),
            window: HeapWindow::new(),
            tracker: Tracker::new(options.limits()),
        };
        decoder.start()?;
        Ok(decoder)
    }

    /// The most bytes of memory that a decoder with these options can come to use.
    pub fn memory_usage(options: &RawDecoderOptions) -> u64 {
        options.info.after_preset(options.preset_dictionary()).0.heap_usage()
    }

    /// Goes to the start of a stream with other options, keeping allocations.
    ///
    /// # Errors
    /// As [`new`](Self::new). Decoding then repeats the error.
    pub fn restart(&mut self, options: &RawDecoderOptions) -> Result<()> {
        self.options = options.clone();
        self.start()
    }

    fn start(&mut self) -> Result<()> {
        let (info, preset) = self.options.info.after_preset(self.options.preset_dictionary());
        self.tracker = Tracker::new(self.options.limits());
        (self.options.limits().allow_memory(info.heap_usage()))
            .and_then(|()| self.machine.start(&mut self.window, &info))
            .and_then(|()| self.machine.preload(&mut self.window, preset))
            .inspect_err(|&error| self.tracker.fail(error))
    }
}

impl Decode for RawDecoder {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        self.tracker.run(output, |output| self.machine.decode(&mut self.window, input, output, end))
    }

    fn reset(&mut self) {
        // The tracker keeps a failure for the next call.
        let _ = self.start();
    }
}
