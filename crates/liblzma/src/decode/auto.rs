use super::{AloneDecoder, DecoderOptions, LzipDecoder, StreamDecoder};
use crate::abi::*;
use crate::coder::{Action, Buffers, Coder, MemoryLimit, Outcome};
use crate::error::{Error, Result};
use crate::format::CheckId;

/// Chooses among .xz, .lz and .lzma by the first byte.
pub(crate) struct AutoDecoder {
    options: DecoderOptions,
    /// The limit until the chosen decoder takes it over.
    memory: MemoryLimit,
    chosen: Option<Box<dyn Coder>>,
    has_ended: bool,
}

impl AutoDecoder {
    pub(crate) fn new(options: DecoderOptions) -> Self {
        let memory = MemoryLimit::new(options.memory_limit);
        Self { options, memory, chosen: None, has_ended: false }
    }

    fn choose(&mut self, first_byte: u8) -> Result<()> {
        let options = DecoderOptions { memory_limit: self.memory.limit(), ..self.options };
        if first_byte == lzmakit_xz::MAGIC[0] {
            self.chosen = Some(Box::new(StreamDecoder::new(options)));
        } else if first_byte == lzmakit_lzip::MAGIC[0] {
            self.chosen = Some(Box::new(LzipDecoder::new(options)));
        } else {
            let decoder = AloneDecoder::new(options.allocator, options.memory_limit);
            self.chosen = Some(Box::new(decoder.guessing()));
            options.tell(CheckId::NONE)?;
        }
        Ok(())
    }
}

impl Coder for AutoDecoder {
    fn code(&mut self, buffers: &mut Buffers<'_>, action: Action) -> Result<Outcome> {
        if let (None, Some(&first_byte)) = (&self.chosen, buffers.input.first()) {
            self.choose(first_byte)?;
        }
        let Some(decoder) = &mut self.chosen else { return Ok(Outcome::Unfinished) };
        if !self.has_ended {
            let outcome = decoder.code(buffers, action)?;
            if outcome != Outcome::End || !self.options.has(LZMA_CONCATENATED) {
                return Ok(outcome);
            }
            self.has_ended = true;
        }
        // The caller expects all the input to be decoded, so anything more is an error.
        Error::Data.unless(buffers.input.is_empty())?;
        Ok(if action == Action::Finish { Outcome::End } else { Outcome::Unfinished })
    }

    fn check(&self) -> lzma_check {
        self.chosen.as_ref().map_or(LZMA_CHECK_NONE, |decoder| decoder.check())
    }

    fn memory(&self) -> Option<&MemoryLimit> {
        self.chosen.as_ref().map_or(Some(&self.memory), |decoder| decoder.memory())
    }
}
