use alloc::vec::Vec;

use lzmakit_stream::{Encode, Flush, Result, Step};

use super::config::LzmaOptions;
use super::emit::{OutputFormat, Packer, Slice};
use super::pipeline::Engine;
use crate::Properties;

/// How a raw LZMA stream ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// With an end marker, so that the decoder need not know the size.
    Marker,
    /// With the last byte's packet. The decoder has to be told the size.
    NoMarker,
}

/// Writes raw LZMA, with no header.
///
/// LZMA cannot be flushed: [`Flush::Sync`] and [`Flush::Block`] complete at once and change nothing.
///
/// ```
/// use lzmakit_lzma_core::{Ending, LzmaOptions, RawEncoder};
/// use lzmakit_stream::{Encode, Flush, Status};
///
/// let mut encoder = RawEncoder::new(&LzmaOptions::default(), Ending::Marker)?;
/// let mut packed = [0; 64];
/// let step = encoder.encode(&[b'a'; 1000], &mut packed, Flush::Finish);
/// assert_eq!(step.status?, Status::Done);
/// assert!(step.written < 20);
/// # Ok::<(), lzmakit_stream::Error>(())
/// ```
#[derive(Debug)]
pub struct RawEncoder {
    engine: Engine<Unframed>,
    fixed_properties: Option<Properties>,
}

impl RawEncoder {
    /// An encoder for one stream.
    ///
    /// # Errors
    /// `InvalidOption` for an option out of range; `MemoryLimit` if even one thread needs more
    /// than the options allow.
    pub fn new(options: &LzmaOptions, ending: Ending) -> Result<Self> {
        let format = Unframed { packer: Packer::new(), ending, properties: None };
        Ok(Self { engine: Engine::new(options, format)?, fixed_properties: options.properties() })
    }

    /// The most memory that an encoder with these options touches, in bytes, for any input.
    /// Each large table reserves up to 4 MiB of address space more, to lie on huge pages.
    ///
    /// # Errors
    /// `InvalidOption` for an option out of range.
    pub fn memory_usage(options: &LzmaOptions) -> Result<u64> {
        Engine::<Unframed>::memory_usage(options)
    }

    /// The properties that the decoder needs. If the options left them open, they are `None`
    /// until the encoder has output.
    pub fn properties(&self) -> Option<Properties> {
        self.fixed_properties.or(self.engine.format().properties)
    }
}

impl Encode for RawEncoder {
    fn encode(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
        self.engine.encode(input, output, flush)
    }

    fn reset(&mut self) {
        self.engine.reset();
    }
}

/// All packets in one range-coded run.
#[derive(Debug)]
struct Unframed {
    packer: Packer,
    ending: Ending,
    properties: Option<Properties>,
}

impl Unframed {
    fn begin(&mut self, first: &Slice<'_>) {
        if self.properties.is_none() {
            self.properties = Some(first.properties());
            self.packer.reset_model(first.properties());
        }
    }
}

impl OutputFormat for Unframed {
    const CHUNKED: bool = false;

    fn packer(&self) -> &Packer {
        &self.packer
    }

    fn write(&mut self, mut slice: Slice<'_>, output: &mut Vec<u8>) {
        self.begin(&slice);
        self.packer.pack_all(&mut slice);
        self.packer.take_settled(output);
    }

    fn flush(&mut self, end: Slice<'_>, _: Flush, output: &mut Vec<u8>) {
        self.begin(&end);
        if self.ending == Ending::Marker {
            self.packer.end_marker(&end);
        }
        self.packer.finish_run(output);
    }

    fn reset(&mut self) {
        self.packer.discard_run();
        self.properties = None;
    }
}
