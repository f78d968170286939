use super::{Error, MatchFinder, Mode};
use crate::{Level, Properties};

/// The options of LZMA1 or LZMA2. They are checked when a stream is made.
#[derive(Clone, Debug)]
pub struct LzmaOptions {
    options: crate::LzmaOptions,
    lc: u32,
    lp: u32,
    pb: u32,
}

impl LzmaOptions {
    /// Options whose dictionary size, `lc`, `lp` and `pb` are zero until they are set.
    #[allow(clippy::new_without_default, reason = "these are not usable defaults")]
    pub fn new() -> Self {
        Self { options: crate::LzmaOptions::default().with_dictionary_size(0), lc: 0, lp: 0, pb: 0 }
    }

    /// The options of a level from 0 to 9, which may carry [`PRESET_EXTREME`](super::PRESET_EXTREME).
    ///
    /// # Errors
    /// [`Error::Program`] for any other preset.
    pub fn new_preset(preset: u32) -> Result<Self, Error> {
        let level = Level::new(preset).map_err(|_| Error::Program)?;
        Ok(Self::from_parts(level.into(), Properties::DEFAULT))
    }

    /// The options that a stream's stored properties give.
    pub(super) fn stored(properties: Properties, dictionary_size: u32) -> Self {
        let options = crate::LzmaOptions::default().with_dictionary_size(dictionary_size);
        Self::from_parts(options, properties)
    }

    fn from_parts(options: crate::LzmaOptions, properties: Properties) -> Self {
        let options = options.with_prompt_start();
        Self { options, lc: properties.lc(), lp: properties.lp(), pb: properties.pb() }
    }

    /// Sets how far back a match may reach.
    pub fn dict_size(&mut self, size: u32) -> &mut Self {
        self.change(|options| options.with_dictionary_size(size))
    }

    /// Sets `lc`.
    pub fn literal_context_bits(&mut self, bits: u32) -> &mut Self {
        self.lc = bits;
        self
    }

    /// Sets `lp`.
    pub fn literal_position_bits(&mut self, bits: u32) -> &mut Self {
        self.lp = bits;
        self
    }

    /// Sets `pb`.
    pub fn position_bits(&mut self, bits: u32) -> &mut Self {
        self.pb = bits;
        self
    }

    /// Sets the parser.
    pub fn mode(&mut self, mode: Mode) -> &mut Self {
        let mode = if mode == Mode::Fast { crate::Mode::Fast } else { crate::Mode::Normal };
        self.change(|options| options.with_mode(mode))
    }

    /// Sets the length at which a match is taken without weighing others.
    pub fn nice_len(&mut self, len: u32) -> &mut Self {
        self.change(|options| options.with_nice_len(len))
    }

    /// Sets the match finder, in place of lzmakit's own, which is faster.
    pub fn match_finder(&mut self, match_finder: MatchFinder) -> &mut Self {
        self.change(|options| options.with_match_finder(match_finder.native()))
    }

    /// Sets how many candidates a match finder visits; zero chooses.
    pub fn depth(&mut self, depth: u32) -> &mut Self {
        self.change(|options| options.with_depth(depth))
    }

    fn change(&mut self, with: impl FnOnce(crate::LzmaOptions) -> crate::LzmaOptions) -> &mut Self {
        self.options = with(core::mem::take(&mut self.options));
        self
    }

    pub(super) fn dictionary_size(&self) -> u32 {
        self.options.dictionary_size()
    }

    pub(super) fn properties(&self) -> crate::Result<Properties> {
        Properties::new(self.lc, self.lp, self.pb)
    }

    pub(super) fn native(&self) -> crate::Result<crate::LzmaOptions> {
        Ok(self.options.clone().with_properties(self.properties()?))
    }
}
