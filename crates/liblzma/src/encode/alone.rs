//! LZMA1 behind the header of .lzma, or that of MicroLZMA.

use lzmakit_lzma_core::{LzmaOptions, encode_to_fit};
use lzmakit_lzma2::{dictionary_size_from_byte, dictionary_size_to_byte};
use lzmakit_stream::Outbox;

use super::{RawEncoder, Recipe};
use crate::coder::{Action, Buffers, Coder, Outcome};
use crate::error::{Error, Result};
use crate::filters::{Entry, LzmaKind, LzmaSettings, properties};

pub(crate) struct AloneEncoder {
    header: Outbox,
    raw: RawEncoder,
}

impl AloneEncoder {
    pub(crate) fn new(lzma: LzmaSettings) -> Result<Self> {
        let raw =
            RawEncoder::new(&Recipe::new(&[Entry::Lzma(LzmaKind::Lzma1, Some(lzma.clone()))])?)?;
        // Readers recognise the format only by a round size, and those are the sizes of LZMA2.
        let round = dictionary_size_from_byte(dictionary_size_to_byte(lzma.dictionary_size));
        let stored = LzmaSettings { dictionary_size: round.ok_or(Error::Options)?, ..lzma };
        let mut header = Outbox::default();
        header.buffer().extend(properties::encode(&Entry::Lzma(LzmaKind::Lzma1, Some(stored)))?);
        header.buffer().extend(crate::LZMA_VLI_UNKNOWN.to_le_bytes());
        Ok(Self { header, raw })
    }
}

impl Coder for AloneEncoder {
    fn code(&mut self, buffers: &mut Buffers<'_>, action: Action) -> Result<Outcome> {
        buffers.send(&mut self.header);
        self.raw.code(buffers, action)
    }
}

/// Fills the output of one call with as much of its input as fits.
pub(crate) struct MicroEncoder(LzmaOptions);

impl MicroEncoder {
    /// Enough for a stream of one byte.
    const LEAST_ROOM: usize = 6;

    pub(crate) fn new(lzma: LzmaSettings) -> Result<Self> {
        Ok(Self(Recipe::new(&[Entry::Lzma(LzmaKind::Lzma1, Some(lzma))])?.options))
    }
}

impl Coder for MicroEncoder {
    fn code(&mut self, buffers: &mut Buffers<'_>, _: Action) -> Result<Outcome> {
        let input = buffers.input;
        let room = buffers.room();
        Error::Program.unless(room.len() >= Self::LEAST_ROOM)?;
        let fitted = encode_to_fit(&self.0, input, room)?;
        room[0] = !fitted.properties.to_byte();
        buffers.input = &input[fitted.read..];
        buffers.written += fitted.written;
        Ok(Outcome::End)
    }

    fn supports(&self, action: Action) -> bool {
        action == Action::Finish
    }
}
