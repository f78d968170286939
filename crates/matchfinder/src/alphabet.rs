//! What a stretch's bytes say about the key lengths that it needs.
//!
//! A match pays once it is longer than the bits of its distance divided by the bits of a byte. Most
//! matches are only a little longer than that, so that is where the rungs must stand close.

/// How many different bytes a stretch is made of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Alphabet {
    /// As in text and machine code.
    #[default]
    Ordinary,
    /// A handful, about equally common, as in a genome. Matches pay from nine bytes on.
    Small,
    /// Nearly all, as in fonts and sampled numbers. Matches pay from three bytes on, and few are
    /// long.
    Large,
}

/// The count of bytes looked at. It estimates a share to about 1%.
const SAMPLES: usize = 2048;

impl Alphabet {
    /// Every alphabet, in the order of their numbers.
    pub const ALL: [Self; 3] = [Self::Ordinary, Self::Small, Self::Large];

    /// The alphabet of `bytes`, which follow bytes of this one. A change costs the tables what
    /// they knew, so the present alphabet is kept in case of doubt.
    pub(crate) fn next(self, bytes: &[u8]) -> Self {
        if bytes.len() < 8 * SAMPLES {
            return self;
        }
        let mut counts = [0_u16; 256];
        // An odd step meets every column of most fixed-size records.
        for &byte in bytes.iter().step_by((bytes.len() / SAMPLES - 1) | 1).take(SAMPLES) {
            counts[usize::from(byte)] += 1;
        }
        counts.sort_unstable_by(|a, b| b.cmp(a));
        let percent_in = |most_common: usize| {
            counts[..most_common].iter().map(|&count| usize::from(count)).sum::<usize>() * 100
                / SAMPLES
        };
        // The 32 most common bytes are about 40% of a font, 55% of a database and 65% of x86 code.
        let margin = |alphabet| if self == alphabet { 8 } else { 0 };
        if percent_in(5) + margin(Self::Small) >= 92 && percent_in(1) < 45 + margin(Self::Small) {
            Self::Small
        } else if percent_in(32) < 48 + margin(Self::Large) {
            Self::Large
        } else {
            Self::Ordinary
        }
    }
}
