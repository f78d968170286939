//! Filter chains as text, such as `x86 lzma2:dict=1MiB`: the syntax of `--filters` and of
//! `lzma_str_to_filters`.

#![allow(clippy::missing_errors_doc, reason = "each error is a `Mistake`")]

mod mistake;
mod parse;
mod search;
mod values;

use lzmakit_filters::Filter;
use lzmakit_lzma_core::{Level, LzmaOptions, MatchFinder, Mode, Properties};
pub use mistake::{Mistake, MistakeKind};
pub use parse::{parse_chain, parse_filter};
pub use search::Search;
pub use values::{ExactSize, parse_choice, parse_number};

use crate::Compression;

/// The most filters in a chain, counting the compressor.
pub const LONGEST_CHAIN: usize = 4;

/// Which options and values a string may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// All that lzmakit's encoder can do.
    Full,
    /// Only what liblzma accepts.
    Liblzma,
    /// As `Liblzma`, and only the filters that .xz can hold.
    LiblzmaXz,
}

impl Dialect {
    /// The values of `mode`.
    pub const fn modes(self) -> &'static [(&'static str, Mode)] {
        const ALL: &[(&str, Mode)] =
            &[("fast", Mode::Fast), ("normal", Mode::Normal), ("extreme", Mode::Extreme)];
        if self.is_full() { ALL } else { ALL.split_at(2).0 }
    }

    /// The values of `mf`.
    pub const fn match_finders(self) -> &'static [(&'static str, MatchFinder)] {
        const ALL: &[(&str, MatchFinder)] = &[
            ("ladder", MatchFinder::Ladder),
            ("hc2", MatchFinder::Hc2),
            ("hc3", MatchFinder::Hc3),
            ("hc4", MatchFinder::Hc4),
            ("bt2", MatchFinder::Bt2),
            ("bt3", MatchFinder::Bt3),
            ("bt4", MatchFinder::Bt4),
        ];
        if self.is_full() { ALL } else { ALL.split_at(2).1 }
    }

    /// The largest value of `dict`.
    pub const fn max_dictionary_size(self) -> u32 {
        if self.is_full() { LzmaOptions::MAX_DICTIONARY_SIZE } else { 1536 << 20 }
    }

    const fn is_full(self) -> bool {
        matches!(self, Self::Full)
    }
}

/// One filter of a string.
#[derive(Clone, Debug)]
pub enum FilterSpec {
    /// A branch filter or the delta filter.
    Filter(Filter),
    /// `lzma1` or `lzma2`.
    Lzma(Compression, LzmaSpec),
}

/// The options of `lzma1` or `lzma2`. What the string left out stays open.
#[derive(Clone, Debug, Default)]
pub struct LzmaSpec {
    /// `preset`.
    pub level: Level,
    /// `dict`.
    pub dictionary_size: Option<u32>,
    /// `lc`, `lp` and `pb`, if any of them was given.
    pub properties: Option<Properties>,
    /// `mode`.
    pub mode: Option<Mode>,
    /// `nice`.
    pub nice_len: Option<u32>,
    /// `mf`.
    pub match_finder: Option<MatchFinder>,
    /// `depth`.
    pub depth: Option<u32>,
}

impl From<Level> for LzmaSpec {
    fn from(level: Level) -> Self {
        Self { level, ..Self::default() }
    }
}

impl LzmaSpec {
    /// The dictionary size that was given, or else the level's.
    pub fn dictionary_size(&self) -> u32 {
        self.dictionary_size.unwrap_or(self.level.dictionary_size())
    }

    /// `lc`, `lp` and `pb`, if any of them was given.
    pub fn properties(&self) -> Option<Properties> {
        self.properties
    }

    /// Lowers the level and the dictionary to these, where they are higher.
    pub fn cap(&mut self, level: Level, dictionary_size: u32) {
        self.dictionary_size = Some(self.dictionary_size().min(dictionary_size));
        if !level.is_extreme() {
            let number = self.level.number().min(level.number());
            self.level = Level::new(number).unwrap_or(level);
        }
    }

    /// The encoder's options.
    pub fn options(&self) -> LzmaOptions {
        fn with<T>(
            options: LzmaOptions,
            value: Option<T>,
            set: fn(LzmaOptions, T) -> LzmaOptions,
        ) -> LzmaOptions {
            value.into_iter().fold(options, set)
        }
        let options = LzmaOptions::new(self.level).with_dictionary_size(self.dictionary_size());
        let options = with(options, self.properties, LzmaOptions::with_properties);
        let options = with(options, self.mode, LzmaOptions::with_mode);
        let options = with(options, self.nice_len, LzmaOptions::with_nice_len);
        let options = with(options, self.match_finder, LzmaOptions::with_match_finder);
        with(options, self.depth, LzmaOptions::with_depth)
    }
}
