use lzmakit_filters::FilteredEncoder;
use lzmakit_lzma2::Lzma2Encoder;
use lzmakit_stream::{Encode, Flush, Step};

use super::Recipe;
use crate::abi::lzma_vli;
use crate::coder::{Action, Buffers, Coder, Outcome};
use crate::error::{Error, Result};
use crate::filters::Entry;

/// Runs a filter chain, with nothing around its output.
pub(crate) struct RawEncoder {
    encoder: FilteredEncoder<Compressor>,
    filter_ids: Vec<lzma_vli>,
    can_sync: bool,
    /// Whether input has come since the start or the last flush.
    is_inside_chunk: bool,
}

enum Compressor {
    Lzma1(Box<lzmakit_lzma_core::RawEncoder>),
    Lzma2(Box<Lzma2Encoder>),
}

impl Compressor {
    fn as_encoder(&mut self) -> &mut dyn Encode {
        match self {
            Self::Lzma1(encoder) => encoder,
            Self::Lzma2(encoder) => encoder,
        }
    }
}

impl Encode for Compressor {
    fn encode(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
        self.as_encoder().encode(input, output, flush)
    }

    fn reset(&mut self) {
        self.as_encoder().reset();
    }
}

impl RawEncoder {
    pub(crate) fn new(recipe: &Recipe) -> Result<Self> {
        let Recipe { entries, filters, lzma1_ending, options, .. } = recipe;
        let compressor = match *lzma1_ending {
            Some(ending) => {
                Compressor::Lzma1(Box::new(lzmakit_lzma_core::RawEncoder::new(options, ending)?))
            }
            None => Compressor::Lzma2(Box::new(Lzma2Encoder::new(options)?)),
        };
        Ok(Self {
            encoder: FilteredEncoder::new(compressor, lzmakit_filters::Chain::new(filters)?),
            filter_ids: entries.iter().map(Entry::id).collect(),
            can_sync: lzma1_ending.is_none() && !filters.iter().any(|filter| filter.holds_back()),
            is_inside_chunk: false,
        })
    }

    /// Starts a new stream, keeping the allocations.
    pub(super) fn reset(&mut self) {
        self.encoder.reset();
        self.is_inside_chunk = false;
    }
}

impl Coder for RawEncoder {
    fn code(&mut self, buffers: &mut Buffers<'_>, action: Action) -> Result<Outcome> {
        if buffers.is_full() {
            return Ok(Outcome::Unfinished);
        }
        let flush = match action {
            Action::Run => Flush::None,
            Action::SyncFlush => Error::Options.unless(self.can_sync).map(|()| Flush::Sync)?,
            _ => Flush::Finish,
        };
        self.is_inside_chunk |= !buffers.input.is_empty();
        let outcome = buffers.step(|input, output| self.encoder.encode(input, output, flush))?;
        self.is_inside_chunk &= outcome != Outcome::End;
        Ok(outcome)
    }

    fn supports(&self, action: Action) -> bool {
        matches!(action, Action::Run | Action::SyncFlush | Action::Finish)
    }

    /// Inside a stream only LZMA2's `lc`, `lp` and `pb` can change, and only between two chunks.
    fn update_filters(&mut self, filters: &[Entry]) -> Result<()> {
        let recipe = Recipe::new(filters).map_err(|_| Error::Options)?;
        let are_the_same = filters.iter().map(Entry::id).eq(self.filter_ids.iter().copied());
        Error::Program.unless(are_the_same && !self.is_inside_chunk)?;
        match (self.encoder.get_mut(), recipe.options.properties()) {
            (Compressor::Lzma2(encoder), Some(properties)) => encoder.fix_properties(properties),
            _ => return Err(Error::Program),
        }
        Ok(())
    }
}
