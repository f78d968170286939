//! What each level does.

use super::ladders::{CLOSE, DENSE, DENSEST, LEAN, Ladder, QUICK, SPARSE, STANDARD};
use super::level::Level;
use super::options::Mode;

/// A parser and its settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parse {
    /// The lazy parser with a hash table of its own, and no finder.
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

/// How much the lazy parser remembers in its own table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct DirectEffort {
    /// The table has `1 << table_bits` entries.
    pub(crate) table_bits: u32,
    /// Inside a copy, one key in this many is entered.
    pub(crate) step: usize,
}

impl DirectEffort {
    /// The table's size where literals are dear. Every short match counts there, and most keys are
    /// new.
    pub(crate) const fn max_table_bits(self) -> u32 {
        self.table_bits + 2
    }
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
/// as many samples made no file of the benchmark smaller.
const QUICK_SEARCH: PropertySearch = PropertySearch {
    literal_bits: &[(3, 0), (2, 1), (1, 2)],
    pos_bits: &[2, 0, 1],
    one_in_first: 8,
    one_in: 32,
};

const NORMAL_SEARCH: PropertySearch = PropertySearch { one_in_first: 1, one_in: 8, ..QUICK_SEARCH };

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

const fn direct(table_bits: u32, step: usize) -> Preset {
    Preset { parse: Parse::Direct(DirectEffort { table_bits, step }), ..LAZY }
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
    //     table_bits  step
    direct(17,         4),
    direct(19,         2),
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
