//! What each level does.

use super::level::Level;
use super::options::Mode;

/// A parser and its settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parse {
    Lazy,
    Optimal(Effort),
    Extreme,
}

/// How much the optimal parser looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Effort {
    /// A position is passed over if the next one costs at most this many bits more: whatever
    /// starts here can nearly always start there instead.
    pub(crate) slack_bits: i32,
    /// Whether matches of three bytes are measured too, which finds their tails.
    pub(crate) measures_threes: bool,
}

impl Parse {
    pub(crate) const fn needs_model(self) -> bool {
        !matches!(self, Self::Lazy)
    }
}

/// A rung's key length, its table's size, and its sampling. The table has `1 << bits` entries
/// for an 8 MiB dictionary, and follows the dictionary as far as keys that long can fill it.
type RungShape = (usize, u32, u32);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Preset {
    pub(crate) parse: Parse,
    pub(crate) ladder: &'static [RungShape],
    pub(crate) property_search: PropertySearch,
}

/// How hard to look.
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

/// No more literal tables than the default has, which is what small decoders are built for.
const QUICK_SEARCH: PropertySearch = PropertySearch {
    literal_bits: &[(3, 0), (2, 1), (1, 2)],
    pos_bits: &[2, 0, 1],
    one_in_first: 8,
    one_in: 16,
};

pub(crate) const THOROUGH_SEARCH: PropertySearch = PropertySearch {
    literal_bits: &[(3, 0), (4, 0), (2, 0), (0, 0), (3, 1), (1, 1), (2, 2), (0, 2), (1, 3)],
    pos_bits: &[2, 0, 1, 3, 4],
    one_in_first: 2,
    one_in: 3,
};

const QUICKEST: &[RungShape] = &[(4, 16, 0), (8, 22, 0), (24, 21, 2)];
const QUICK: &[RungShape] = &[(3, 15, 0), (5, 20, 0), (9, 21, 0), (20, 20, 0), (56, 19, 3)];
const SPARSE: &[RungShape] =
    &[(2, 12, 0), (3, 16, 0), (4, 19, 0), (7, 22, 0), (13, 22, 1), (40, 19, 3)];
const LEAN: &[RungShape] =
    &[(2, 12, 0), (3, 16, 0), (4, 20, 0), (6, 21, 0), (10, 22, 0), (20, 21, 1), (56, 19, 3)];
const STANDARD: &[RungShape] = &[
    (2, 12, 0),
    (3, 16, 0),
    (4, 20, 0),
    (6, 22, 0),
    (8, 22, 0),
    (12, 22, 0),
    (18, 21, 0),
    (36, 20, 2),
    (100, 19, 3),
];
const CLOSE: &[RungShape] = &[
    (2, 14, 0),
    (3, 17, 0),
    (4, 20, 0),
    (5, 20, 0),
    (7, 21, 0),
    (9, 21, 0),
    (13, 21, 0),
    (18, 21, 0),
    (28, 20, 1),
    (48, 20, 2),
    (100, 19, 3),
];
const DENSE: &[RungShape] = &[
    (2, 14, 0),
    (3, 18, 0),
    (4, 21, 0),
    (5, 20, 0),
    (6, 20, 0),
    (8, 21, 0),
    (10, 21, 0),
    (13, 21, 0),
    (18, 20, 0),
    (24, 20, 0),
    (36, 20, 1),
    (60, 19, 2),
    (120, 19, 3),
];
/// Most matches in prose are up to twelve bytes long, and there each missing rung costs 0.03%.
const DENSEST: &[RungShape] = &[
    (2, 16, 0),
    (3, 18, 0),
    (4, 21, 0),
    (5, 20, 0),
    (6, 20, 0),
    (7, 20, 0),
    (8, 20, 0),
    (9, 20, 0),
    (10, 20, 0),
    (11, 20, 0),
    (12, 20, 0),
    (14, 20, 0),
    (16, 20, 0),
    (19, 20, 0),
    (23, 20, 0),
    (30, 20, 0),
    (39, 19, 0),
    (52, 19, 0),
    (70, 19, 1),
    (96, 19, 1),
    (128, 19, 2),
];

impl Preset {
    pub(crate) fn new(level: Level, mode: Option<Mode>) -> Self {
        let number = match mode {
            None if !level.is_extreme() => level.number(),
            Some(Mode::Fast) => level.number().min(3),
            Some(Mode::Normal) => level.number().max(4),
            None | Some(Mode::Extreme) => {
                return Self {
                    parse: Parse::Extreme,
                    ladder: DENSEST,
                    property_search: THOROUGH_SEARCH,
                };
            }
        };
        let optimal =
            |slack_bits, measures_threes| Parse::Optimal(Effort { slack_bits, measures_threes });
        let (parse, ladder) = match number {
            0 => (Parse::Lazy, QUICKEST),
            1..=3 => (Parse::Lazy, QUICK),
            4 => (optimal(2, false), SPARSE),
            5 => (optimal(1, false), LEAN),
            6 => (optimal(0, false), STANDARD),
            7 => (optimal(0, true), STANDARD),
            8 => (optimal(0, true), CLOSE),
            _ => (optimal(-2, true), DENSE),
        };
        Self {
            parse,
            ladder,
            property_search: if parse == Parse::Lazy {
                QUICK_SEARCH
            } else {
                PropertySearch { one_in_first: 1, one_in: 8, ..QUICK_SEARCH }
            },
        }
    }
}
