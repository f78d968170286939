use alloc::vec::Vec;

use lzmakit_stream::{Encode, Error, ErrorKind, Flush, Result};

use super::config::LzmaOptions;
use super::emit::{OutputFormat, Packer, Slice, Stop};
use super::pipeline::Engine;
use crate::Properties;

/// What [`encode_to_fit`] did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fitted {
    /// The count of input bytes that the stream holds.
    pub read: usize,
    /// The length of the stream.
    pub written: usize,
    /// The properties that the decoder needs.
    pub properties: Properties,
}

/// Fills `output` with raw LZMA of as much of `input` as fits, with no end marker. File systems
/// with fixed-size clusters compress this way.
///
/// ```
/// use lzmakit_lzma_core::{LzmaOptions, encode_to_fit};
///
/// let input: Vec<u8> = (0..20_000_u32).flat_map(|n| (n * n).to_le_bytes()).collect();
/// let fitted = encode_to_fit(&LzmaOptions::default(), &input, &mut [0; 4096])?;
/// assert!(fitted.read > 4096 && fitted.read < input.len() && fitted.written > 4080);
/// # Ok::<(), lzmakit_stream::Error>(())
/// ```
///
/// # Errors
/// As [`RawEncoder::new`](super::RawEncoder::new), and `OutputLimit` if `output` is shorter than
/// the five bytes of an empty stream.
pub fn encode_to_fit(options: &LzmaOptions, input: &[u8], output: &mut [u8]) -> Result<Fitted> {
    let mut packer = Packer::new();
    if output.len() < packer.packed_len() {
        let kind = ErrorKind::OutputLimit { limit: output.len() as u64 };
        return Err(Error::new(kind, "an LZMA stream has at least five bytes"));
    }
    let format = Fitting { packer, room: output.len(), properties: None, is_full: false, read: 0 };
    let mut engine = Engine::new(options, format)?;
    // Short pieces, so that little is parsed in vain when only a little fits.
    for piece in input.chunks(output.len().saturating_mul(2).max(4096)) {
        engine.encode(piece, &mut [], Flush::None).status?;
        engine.encode_gathered()?;
        if engine.format().is_full {
            break;
        }
    }
    let step = engine.encode(&[], output, Flush::Finish);
    step.status?;
    let Fitting { read, properties, .. } = *engine.format();
    Ok(Fitted { read, written: step.written, properties: properties.unwrap_or_default() })
}

/// One range-coded run that ignores the packets from the first that does not fit.
struct Fitting {
    packer: Packer,
    room: usize,
    properties: Option<Properties>,
    is_full: bool,
    read: usize,
}

impl OutputFormat for Fitting {
    const CHUNKED: bool = false;

    fn packer(&self) -> &Packer {
        &self.packer
    }

    fn write(&mut self, mut slice: Slice<'_>, _: &mut Vec<u8>) {
        if self.properties.replace(slice.properties()).is_none() {
            self.packer.reset_model(slice.properties());
        }
        self.is_full = self.is_full || self.packer.pack_to_fit(&mut slice, self.room) == Stop::Full;
    }

    fn flush(&mut self, end: Slice<'_>, _: Flush, output: &mut Vec<u8>) {
        self.properties.get_or_insert(end.properties());
        self.read = self.packer.unpacked_len() as usize;
        self.packer.finish_run(output);
    }

    fn reset(&mut self) {}
}
