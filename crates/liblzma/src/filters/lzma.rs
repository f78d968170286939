//! `lzma_options_lzma`: liblzma's presets, and the way back from such options to a level.

use std::sync::Arc;

use lzmakit_lzma_core::{Level, LzmaOptions, MatchFinder, Mode, Properties};
use lzmakit_xz::filter_string::{Dialect, Search};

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

/// The block size of squashfs. Up to this dictionary, level 5 is within 0.4% of level 6's size, and
/// an eighth faster.
const SMALL_DICTIONARY: u32 = 128 << 10;

pub(crate) const fn is_mode(mode: lzma_mode) -> bool {
    matches!(mode, LZMA_MODE_FAST | LZMA_MODE_NORMAL)
}

pub(crate) const fn is_match_finder(match_finder: lzma_match_finder) -> bool {
    matches!(match_finder, LZMA_MF_HC3 | LZMA_MF_HC4 | LZMA_MF_BT2 | LZMA_MF_BT3 | LZMA_MF_BT4)
}

pub(super) fn mode_id(mode: Mode) -> lzma_mode {
    if mode == Mode::Fast { LZMA_MODE_FAST } else { LZMA_MODE_NORMAL }
}

pub(super) fn match_finder_id(match_finder: MatchFinder) -> lzma_match_finder {
    match match_finder {
        MatchFinder::Hc3 => LZMA_MF_HC3,
        MatchFinder::Hc4 => LZMA_MF_HC4,
        MatchFinder::Bt2 => LZMA_MF_BT2,
        MatchFinder::Bt3 => LZMA_MF_BT3,
        _ => LZMA_MF_BT4,
    }
}

impl LzmaSettings {
    /// The values that liblzma gives the preset.
    pub(crate) fn of_level(level: Level) -> Self {
        let Search { mode, match_finder, nice_len, depth } = Search::of_level(level);
        let (mode, match_finder) = (mode_id(mode), match_finder_id(match_finder));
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
        let level = match self.search().ok_or(Error::Options)?.level(dictionary_size) {
            Level::DEFAULT if dictionary_size <= SMALL_DICTIONARY => Level::new(5)?,
            level => level,
        };
        let options = LzmaOptions::new(level)
            .with_dictionary_size(dictionary_size)
            .with_properties(self.properties().ok_or(Error::Options)?);
        Ok(self
            .preset_dictionary
            .iter()
            .cloned()
            .fold(options, LzmaOptions::with_preset_dictionary))
    }

    /// The settings of the search, if they are valid.
    fn search(&self) -> Option<Search> {
        let mut modes = Dialect::Liblzma.modes().iter().map(|pair| pair.1);
        let mut match_finders = Dialect::Liblzma.match_finders().iter().map(|pair| pair.1);
        Some(Search {
            mode: modes.find(|&mode| mode_id(mode) == self.mode)?,
            match_finder: match_finders.rfind(|&it| match_finder_id(it) == self.match_finder)?,
            nice_len: Some(self.nice_len).filter(|len| (2..=273).contains(len))?,
            depth: self.depth,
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
