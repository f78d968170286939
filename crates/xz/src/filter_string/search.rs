//! From liblzma's settings of the search to a level.

use lzmakit_lzma_core::{Level, MatchFinder, Mode};

/// How hard liblzma would search. Its callers spell out even a plain preset in these terms, and
/// taking them literally would select the slow classic match finders.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Search {
    /// `mode`.
    pub mode: Mode,
    /// `mf`.
    pub match_finder: MatchFinder,
    /// `nice_len`.
    pub nice_len: u32,
    /// `depth`; zero leaves it to the match finder.
    pub depth: u32,
}

impl Search {
    /// The settings that liblzma gives the preset.
    pub const fn of_level(level: Level) -> Self {
        let (mode, match_finder, nice_len, depth) = match (level.number(), level.is_extreme()) {
            (3 | 5, true) => (Mode::Normal, MatchFinder::Bt4, 192, 0),
            (_, true) => (Mode::Normal, MatchFinder::Bt4, 273, 512),
            (0, _) => (Mode::Fast, MatchFinder::Hc3, 128, 4),
            (1, _) => (Mode::Fast, MatchFinder::Hc4, 128, 8),
            (2, _) => (Mode::Fast, MatchFinder::Hc4, 273, 24),
            (3, _) => (Mode::Fast, MatchFinder::Hc4, 273, 48),
            (4, _) => (Mode::Normal, MatchFinder::Bt4, 16, 0),
            (5, _) => (Mode::Normal, MatchFinder::Bt4, 32, 0),
            _ => (Mode::Normal, MatchFinder::Bt4, 64, 0),
        };
        Self { mode, match_finder, nice_len, depth }
    }

    /// The level whose preset searches about as hard, with a dictionary of this size.
    pub fn level(self, dictionary_size: u32) -> Level {
        // Presets 6 to 9 differ only in their dictionaries, of 8 to 64 MiB.
        let from_six = 6 + dictionary_size.clamp(8 << 20, 64 << 20).ilog2() - 23;
        let preset = match (self.mode, self.nice_len) {
            (Mode::Fast, _) => match (self.match_finder, self.depth) {
                (MatchFinder::Hc3, _) | (MatchFinder::Hc4, 1..=4) => 0,
                (MatchFinder::Hc4, 5..=8) => 1,
                (MatchFinder::Hc4, 9..=24) => 2,
                _ => 3,
            },
            (_, ..=16) => 4,
            (_, 17..=32) => 5,
            (_, 33..=64) => from_six,
            (_, 65..192) => 9,
            _ => from_six | Level::EXTREME_FLAG,
        };
        Level::new(preset).unwrap_or_default()
    }
}
