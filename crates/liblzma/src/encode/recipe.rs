use lzmakit_filters::{Filter, FilteredEncoder};
use lzmakit_lzma_core::{Ending, LzmaOptions};
use lzmakit_lzma2::Lzma2Encoder;
use lzmakit_stream::Threads;

use crate::coder::MemoryLimit;
use crate::error::Result;
use crate::filters::{Chain, Entry, LzmaKind, LzmaSettings, level_of_preset};

/// A filter chain that an encoder can run.
#[derive(Clone, Debug)]
pub(crate) struct Recipe {
    /// As the caller gave it, for block headers.
    pub(super) entries: Vec<Entry>,
    pub(super) filters: Vec<Filter>,
    /// How LZMA1 ends; `None` for LZMA2.
    pub(super) lzma1_ending: Option<Ending>,
    pub(super) options: LzmaOptions,
    documented_memory: u64,
}

impl Recipe {
    pub(crate) fn new(entries: &[Entry]) -> Result<Self> {
        let Chain { filters, kind, lzma } = Chain::new(entries)?;
        let lzma1_ending = match kind {
            LzmaKind::Lzma2 => None,
            LzmaKind::Lzma1Ext if !lzma.allows_end_marker()? => Some(Ending::NoMarker),
            _ => Some(Ending::Marker),
        };
        Ok(Self {
            entries: entries.to_vec(),
            filters,
            lzma1_ending,
            options: completed(lzma.encoder_options()?, lzma.documented_memory()),
            documented_memory: lzma.documented_memory(),
        })
    }

    /// A preset names no `lc`, `lp` and `pb`, so the encoder chooses them from the data.
    pub(crate) fn of_preset(preset: u32) -> Result<Self> {
        let level = level_of_preset(preset)?;
        let recipe =
            Self::new(&[Entry::Lzma(LzmaKind::Lzma2, Some(LzmaSettings::of_level(level)))])?;
        Ok(Self { options: completed(LzmaOptions::new(level), recipe.documented_memory), ..recipe })
    }

    pub(super) fn with_options(self, change: impl FnOnce(LzmaOptions) -> LzmaOptions) -> Self {
        Self { options: change(self.options), ..self }
    }

    /// The most that the encoder uses, but no less than liblzma would: programs plan their
    /// dictionaries and threads by this figure, and should plan as they did before.
    pub(crate) fn memory_usage(&self) -> Result<u64> {
        let compressor = match self.lzma1_ending {
            Some(_) => lzmakit_lzma_core::RawEncoder::memory_usage(&self.options)?,
            None => Lzma2Encoder::memory_usage(&self.options)?,
        };
        Ok(compressor.max(self.documented_memory) + self.memory_beside_compressor())
    }

    pub(super) fn memory_beside_compressor(&self) -> u64 {
        let buffer = FilteredEncoder::<Lzma2Encoder>::MEMORY_USAGE;
        MemoryLimit::BASE_USAGE + if self.filters.is_empty() { 0 } else { buffer }
    }
}

/// `options` with the requested threads, and within the memory that programs have planned for
/// liblzma if smaller tables achieve that.
///
/// The extreme levels can need more. Tables and slices are sized by the power of two below the
/// dictionary, so matches that reach one byte less far halve them. Headers keep the given size.
fn completed(options: LzmaOptions, documented_memory: u64) -> LzmaOptions {
    let fits = |options: &LzmaOptions| {
        Lzma2Encoder::memory_usage(options).is_ok_and(|need| need <= documented_memory)
    };
    // A preset dictionary has to be cut to the same length as in the decoder.
    let may_shrink = options.level().is_extreme() && options.preset_dictionary().is_empty();
    let smaller = options.clone().with_dictionary_size(options.dictionary_size() - 1);
    let chosen = if may_shrink && !fits(&options) && fits(&smaller) { smaller } else { options };
    chosen.with_threads(requested_threads()).with_prompt_start()
}

/// The threads that the user wants in the functions that otherwise start none.
fn requested_threads() -> Threads {
    let count = std::env::var("LZMAKIT_THREADS").ok().and_then(|text| text.trim().parse().ok());
    count.map_or(Threads::ONE, Threads::new)
}
