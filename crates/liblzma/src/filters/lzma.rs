//! `lzma_options_lzma`: liblzma's presets, and the way back from such options to a level.

use std::sync::Arc;

use lzmakit_lzma_core::{Level, LzmaOptions, Properties};
use lzmakit_xz::filter_string::Dialect;

use crate::abi::*;
use crate::error::{Error, Result};

/// The values of an `lzma_options_lzma`. A caller sets only those that its function reads.
#[derive(Clone, Debug, Default)]
pub(crate) struct LzmaSettings {
    pub(crate) dictionary_size: u32,
    pub(crate) preset_dictionary: Option<Arc<[u8]>>,
    pub(crate) lc: u32,
    pub(crate) lp: u32,
    pub(crate) pb: u32,
    pub(crate) mode: lzma_mode,
    pub(crate) nice_len: u32,
    pub(crate) match_finder: lzma_match_finder,
    pub(crate) depth: u32,
    pub(crate) ext_flags: u32,
    pub(crate) ext_size: u64,
}

pub(crate) fn level_of_preset(preset: u32) -> Result<Level> {
    Ok(Level::new(preset)?)
}

pub(crate) const fn is_mode(mode: lzma_mode) -> bool {
    matches!(mode, LZMA_MODE_FAST | LZMA_MODE_NORMAL)
}

pub(crate) const fn is_match_finder(match_finder: lzma_match_finder) -> bool {
    matches!(match_finder, LZMA_MF_HC3 | LZMA_MF_HC4 | LZMA_MF_BT2 | LZMA_MF_BT3 | LZMA_MF_BT4)
}

impl LzmaSettings {
    /// The values that liblzma gives the preset.
    pub(crate) fn of_level(level: Level) -> Self {
        let (mode, match_finder, nice_len, depth) = match (level.number(), level.is_extreme()) {
            (3 | 5, true) => (LZMA_MODE_NORMAL, LZMA_MF_BT4, 192, 0),
            (_, true) => (LZMA_MODE_NORMAL, LZMA_MF_BT4, 273, 512),
            (0, _) => (LZMA_MODE_FAST, LZMA_MF_HC3, 128, 4),
            (1, _) => (LZMA_MODE_FAST, LZMA_MF_HC4, 128, 8),
            (2, _) => (LZMA_MODE_FAST, LZMA_MF_HC4, 273, 24),
            (3, _) => (LZMA_MODE_FAST, LZMA_MF_HC4, 273, 48),
            (4, _) => (LZMA_MODE_NORMAL, LZMA_MF_BT4, 16, 0),
            (5, _) => (LZMA_MODE_NORMAL, LZMA_MF_BT4, 32, 0),
            _ => (LZMA_MODE_NORMAL, LZMA_MF_BT4, 64, 0),
        };
        let stored = Self::stored(Properties::DEFAULT, level.dictionary_size());
        Self { mode, match_finder, nice_len, depth, ..stored }
    }

    /// The values that a header holds.
    pub(crate) fn stored(properties: Properties, dictionary_size: u32) -> Self {
        Self { dictionary_size, ..Self::default() }.with_properties(properties)
    }

    pub(crate) fn with_properties(self, properties: Properties) -> Self {
        Self { lc: properties.lc(), lp: properties.lp(), pb: properties.pb(), ..self }
    }

    /// `lc`, `lp` and `pb`, if they are valid. liblzma holds LZMA1 to LZMA2's limit too.
    pub(crate) fn properties(&self) -> Option<Properties> {
        Properties::new(self.lc, self.lp, self.pb).ok().filter(|valid| valid.fits_lzma2())
    }

    /// Whether an LZMA1EXT stream may have an end marker.
    pub(crate) fn allows_end_marker(&self) -> Result<bool> {
        Error::Options.unless(self.ext_flags & !LZMA_LZMA1EXT_ALLOW_EOPM == 0)?;
        Ok(self.ext_flags != 0)
    }

    /// The dictionary size, if an encoder may have it.
    pub(crate) fn valid_dictionary_size(&self) -> Result<u32> {
        let sizes = LZMA_DICT_SIZE_MIN..=Dialect::Liblzma.max_dictionary_size();
        Error::Options.unless(sizes.contains(&self.dictionary_size)).map(|()| self.dictionary_size)
    }

    /// The options of lzmakit's encoder. What the reader depends on is kept as given, and the
    /// settings of the search only choose a level.
    pub(crate) fn encoder_options(&self) -> Result<LzmaOptions> {
        let dictionary_size = self.valid_dictionary_size()?;
        Error::Options.unless(
            is_mode(self.mode)
                && is_match_finder(self.match_finder)
                && (2..=273).contains(&self.nice_len),
        )?;
        let options = LzmaOptions::new(self.level()?)
            .with_dictionary_size(dictionary_size)
            .with_properties(self.properties().ok_or(Error::Options)?);
        Ok(self
            .preset_dictionary
            .iter()
            .cloned()
            .fold(options, LzmaOptions::with_preset_dictionary))
    }

    /// The level whose preset searches about as hard as these settings.
    fn level(&self) -> Result<Level> {
        // Presets 6 to 9 differ only in their dictionaries.
        let from_six = (self.dictionary_size.ilog2().clamp(23, 26) - 23) + 6;
        level_of_preset(match (self.mode, self.nice_len) {
            (LZMA_MODE_FAST, _) => match (self.match_finder, self.depth) {
                (LZMA_MF_HC3, _) | (LZMA_MF_HC4, 1..=4) => 0,
                (LZMA_MF_HC4, 5..=8) => 1,
                (LZMA_MF_HC4, 9..=24) => 2,
                _ => 3,
            },
            (_, ..=16) => 4,
            (_, 17..=32) => 5,
            (_, 33..=64) => from_six,
            (_, 65..192) => 9,
            _ => from_six | LZMA_PRESET_EXTREME,
        })
    }

    /// The memory that xz's manual gives for an encoder with these settings.
    pub(crate) fn documented_memory(&self) -> u64 {
        let is_large = self.dictionary_size > 32 << 20;
        let half_dictionaries = match self.match_finder {
            LZMA_MF_BT2 => 19,
            LZMA_MF_HC3 | LZMA_MF_HC4 if is_large => 13,
            LZMA_MF_HC3 | LZMA_MF_HC4 => 15,
            _ if is_large => 21,
            _ => 23,
        };
        half_dictionaries * u64::from(self.dictionary_size) / 2
    }
}
