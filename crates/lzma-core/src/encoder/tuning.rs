//! What each level does.

use super::judge::Scrutiny;
use super::{Level, Mode};

/// A parser and its settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Parse {
    Lazy,
    /// A position is passed over if the next costs at most `slack` quarter bits more.
    Optimal {
        slack: u32,
    },
    Extreme,
}

impl Parse {
    pub(super) const fn needs_model(self) -> bool {
        !matches!(self, Self::Lazy)
    }
}

/// A rung's key length, its table's size, and its sampling. The table has `1 << bits` entries
/// for an 8 MiB dictionary, and follows the dictionary as far as keys that long can fill it.
type RungShape = (usize, u32, u32);

#[derive(Clone, Copy, Debug)]
pub(super) struct Tuning {
    pub(super) parse: Parse,
    pub(super) nice_len: u32,
    pub(super) ladder: &'static [RungShape],
    pub(super) scrutiny: Option<Scrutiny>,
}

/// No more literal tables than the default has, which is what small decoders are built for.
const GLANCE: Scrutiny =
    Scrutiny { literal_bits: &[(3, 0), (2, 1), (1, 2)], phase_bits: &[2, 0, 1], one_in: 16 };

pub(super) const THOROUGH: Scrutiny = Scrutiny {
    literal_bits: &[(3, 0), (4, 0), (2, 0), (0, 0), (3, 1), (1, 1), (2, 2), (0, 2), (1, 3)],
    phase_bits: &[2, 0, 1, 3, 4],
    one_in: 1,
};

impl Tuning {
    pub(super) fn new(level: Level, mode: Option<Mode>) -> Self {
        let number = match mode {
            Some(Mode::Fast) => level.number().min(3),
            Some(Mode::Normal) => level.number().max(4),
            Some(Mode::Extreme) => 10,
            None if level.is_extreme() => 10,
            None => level.number(),
        };
        let optimal = |slack| Parse::Optimal { slack };
        let (parse, nice_len, ladder): (_, _, &[_]) = match number {
            0..4 => (Parse::Lazy, 64, &[(4, 19, 0), (8, 20, 0)]),
            4..10 => (
                optimal(0),
                273,
                &[
                    (2, 12, 0),
                    (3, 16, 0),
                    (4, 20, 0),
                    (6, 22, 0),
                    (8, 22, 0),
                    (12, 22, 0),
                    (20, 21, 1),
                    (40, 20, 2),
                ],
            ),
            _ => (
                Parse::Extreme,
                273,
                &[
                    (2, 16, 0),
                    (3, 18, 0),
                    (4, 21, 0),
                    (5, 21, 0),
                    (6, 21, 0),
                    (8, 21, 0),
                    (10, 21, 0),
                    (13, 21, 0),
                    (18, 21, 0),
                    (24, 21, 0),
                    (32, 21, 0),
                    (48, 20, 1),
                    (80, 20, 1),
                    (128, 20, 1),
                ],
            ),
        };
        Self {
            parse,
            nice_len,
            ladder,
            scrutiny: Some(if number == 10 { THOROUGH } else { GLANCE }),
        }
    }
}
