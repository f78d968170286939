//! What each level does.

use super::ladders::{CLOSE, DENSE, DENSEST, LEAN, Ladder, QUICK, SPARSE, STANDARD};
use super::level::Level;
use super::options::Mode;

/// A parser and its settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parse {
    /// The lazy parser with hash tables of its own, and no finder.
    Direct(DirectEffort),
    /// The lazy parser over a finder's candidates.
    Lazy,
    Optimal(Effort),
    Extreme,
}

impl Parse {
    pub(crate) const fn needs_model(self) -> bool {
        !matches!(self, Self::Direct(_) | Self::Lazy)
    }
}

/// How much the lazy parser remembers in its own tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct DirectEffort {
    /// The table for each key length has `1 << table_bits` entries.
    pub(crate) table_bits: [u32; 3],
    /// The same where literals are dear. Every short match counts there, and most keys are new.
    pub(crate) max_table_bits: [u32; 3],
}

/// How much the optimal parser looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Effort {
    /// A position is passed over if the next one costs at most this many bits more: whatever
    /// starts here can nearly always start there instead.
    pub(crate) slack_bits: i32,
    /// So is one if the position this far ahead costs hardly more, since a copy then covers both.
    /// It is at least four, the length of the longest match that may reach past a stretch.
    pub(crate) cover_len: usize,
    /// A candidate is not measured if the row this many above has one at the same position.
    pub(crate) row_gap: usize,
    /// Whether matches of three bytes are measured too, which finds their tails.
    pub(crate) measures_threes: bool,
}

impl Effort {
    /// The effort for a slice that is mostly long repeats, where xz is at its fastest. What it leaves
    /// out gains nothing there.
    pub(crate) fn among_repeats(self) -> Self {
        Self {
            slack_bits: self.slack_bits.max(0),
            cover_len: 4,
            row_gap: 2,
            measures_threes: false,
        }
    }
}

/// Which values of `lc`, `lp` and `pb` are tried, and on how much of the data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PropertySearch {
    /// Pairs of `lc` and `lp`.
    pub(crate) literal_bits: &'static [(u32, u32)],
    /// Values of `pb`.
    pub(crate) pos_bits: &'static [u32],
    /// One sample in this many is tried in the first slice, and in the others.
    pub(crate) one_in_first: usize,
    pub(crate) one_in: usize,
}

/// No more literal tables than the default has, which is what small decoders are built for. Twice
/// as many samples save 0.04%, and take 3% of the time at level 0.
const QUICK_SEARCH: PropertySearch = PropertySearch {
    literal_bits: &[(3, 0), (2, 1), (1, 2)],
    pos_bits: &[2, 0, 1],
    one_in_first: 16,
    one_in: 64,
};

/// It adds the values for records of eight and sixteen bytes, which save 0.5% on ARM64 libraries.
const NORMAL_SEARCH: PropertySearch = PropertySearch {
    literal_bits: &[(3, 0), (2, 1), (1, 2), (0, 3)],
    pos_bits: &[2, 0, 1, 3, 4],
    one_in_first: 2,
    one_in: 16,
};

pub(crate) const THOROUGH_SEARCH: PropertySearch = PropertySearch {
    literal_bits: &[(3, 0), (4, 0), (2, 0), (0, 0), (3, 1), (1, 1), (2, 2), (0, 2), (1, 3)],
    pos_bits: &[2, 0, 1, 3, 4],
    one_in_first: 2,
    one_in: 3,
};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Preset {
    pub(crate) parse: Parse,
    /// Unused by [`Parse::Direct`].
    pub(crate) ladder: Ladder,
    pub(crate) property_search: PropertySearch,
}

const fn direct(table_bits: [u32; 3], max_table_bits: [u32; 3]) -> Preset {
    Preset { parse: Parse::Direct(DirectEffort { table_bits, max_table_bits }), ..LAZY }
}

const LAZY: Preset = Preset { parse: Parse::Lazy, ladder: QUICK, property_search: QUICK_SEARCH };

const fn optimal(
    ladder: Ladder,
    slack_bits: i32,
    cover_len: usize,
    row_gap: usize,
    measures_threes: bool,
) -> Preset {
    let effort = Effort { slack_bits, cover_len, row_gap, measures_threes };
    Preset { parse: Parse::Optimal(effort), ladder, property_search: NORMAL_SEARCH }
}

/// By level. Levels 2 and 3 differ only in their dictionary.
#[rustfmt::skip]
const PRESETS: [Preset; 10] = [
    //     table_bits    max_table_bits
    direct([16, 16, 14], [18, 18, 16]),
    direct([18, 18, 16], [20, 18, 16]),
    LAZY,
    LAZY,
    //      ladder    slack_bits  cover_len  row_gap  measures_threes
    optimal(SPARSE,    2,          4,        2,       false),
    optimal(LEAN,      1,          4,        3,       false),
    optimal(STANDARD,  0,          4,        4,       false),
    optimal(STANDARD,  0,          8,        4,       true),
    optimal(CLOSE,     0,          8,        4,       true),
    optimal(DENSE,    -1,         16,        6,       true),
];

const EXTREME: Preset =
    Preset { parse: Parse::Extreme, ladder: DENSEST, property_search: THOROUGH_SEARCH };

impl Preset {
    pub(crate) fn new(level: Level, mode: Option<Mode>) -> Self {
        let number = match mode {
            None if !level.is_extreme() => level.number(),
            Some(Mode::Fast) => level.number().min(3),
            Some(Mode::Normal) => level.number().max(4),
            None | Some(Mode::Extreme) => return EXTREME,
        };
        PRESETS[number as usize]
    }

    /// The preset for a caller who chose a hash chain or a binary tree, or a dictionary that the
    /// direct table is too small for.
    pub(crate) fn with_finder(self) -> Self {
        if matches!(self.parse, Parse::Direct(_)) { LAZY } else { self }
    }
}
