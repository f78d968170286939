use alloc::boxed::Box;

use lzmakit_filters::{Chain, Convert, FilteredDecoder};
use lzmakit_lzma_core::{HeapLiterals, HeapWindow, Tracker};
use lzmakit_stream::{Decode, Error, ErrorKind, Input, Result, Status, Step};

use crate::framing::LZMA86_FILTER;
use crate::{AloneMachine, Framing, LzmaDecoderOptions};

/// Decodes .lzma, or an LZMA1 stream in another [`Framing`]. Its memory grows with the data.
///
/// ```
/// use lzmakit_lzma_alone::{LzmaDecoder, LzmaDecoderOptions};
/// use lzmakit_stream::{Decode, Input, Status};
///
/// let image = b"\x5D\0\0\x01\0\x01\0\0\0\0\0\0\0\0\x30\x7F\xFC\0\0and more";
/// let mut decoder = LzmaDecoder::new(&LzmaDecoderOptions::new().with_single_stream())?;
/// let mut output = [0; 16];
/// let step = decoder.decode(image, &mut output, Input::Ends);
/// assert_eq!(step.status?, Status::Done);
/// assert_eq!((&output[..step.written], &image[step.read..]), (&b"a"[..], &b"and more"[..]));
/// # Ok::<(), lzmakit_stream::Error>(())
/// ```
#[derive(Debug)]
pub struct LzmaDecoder {
    stream: Box<FilteredDecoder<Unfiltered>>,
    tracker: Tracker,
    /// Whether the first byte of a .lzma86 header, which names the filter, is yet to come.
    awaits_filter: bool,
}

#[derive(Debug)]
struct Unfiltered {
    machine: AloneMachine<HeapLiterals>,
    window: HeapWindow,
    options: LzmaDecoderOptions,
}

impl LzmaDecoder {
    /// A decoder with these options.
    ///
    /// # Errors
    /// [`ErrorKind::InvalidOption`] for an invalid filter, or for MicroLZMA without a size.
    pub fn new(options: &LzmaDecoderOptions) -> Result<Self> {
        options.validate()?;
        Ok(Self::with_chain(options.clone(), Chain::new(options.filter().as_slice())?))
    }

    fn with_chain(options: LzmaDecoderOptions, chain: Chain) -> Self {
        let tracker = Tracker::new(options.limits());
        let awaits_filter = options.framing() == Framing::Lzma86;
        let inner = Unfiltered { machine: AloneMachine::new(), window: HeapWindow::new(), options };
        Self { stream: Box::new(FilteredDecoder::new(inner, chain)), tracker, awaits_filter }
    }
}

impl Default for LzmaDecoder {
    fn default() -> Self {
        Self::with_chain(LzmaDecoderOptions::new(), Chain::EMPTY)
    }
}

impl Decode for LzmaDecoder {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        self.tracker.run(output, |output| {
            if let (true, Some(&flag)) = (self.awaits_filter, input.first()) {
                self.awaits_filter = false;
                let filter = (flag == 1).then_some(LZMA86_FILTER);
                if let Err(error) = self.stream.converter_mut().configure(filter.as_slice()) {
                    return Step { read: 0, written: 0, status: Err(error) };
                }
            }
            let mut step = self.stream.decode(input, output, end);
            if step.status == Ok(Status::Done) && !self.stream.get_ref().options.is_single_stream()
            {
                step.status = match end {
                    _ if step.read < input.len() => Err(Error::new(ErrorKind::TrailingData, "")),
                    Input::Continues => Ok(Status::NeedsInput),
                    Input::Ends => Ok(Status::Done),
                };
            }
            step
        })
    }

    fn reset(&mut self) {
        self.stream.reset();
        self.tracker.reset();
        self.awaits_filter = self.stream.get_ref().options.framing() == Framing::Lzma86;
    }
}

impl Decode for Unfiltered {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        self.machine.decode(&self.options, &mut self.window, input, output, end)
    }

    fn reset(&mut self) {
        self.machine.reset();
    }
}
