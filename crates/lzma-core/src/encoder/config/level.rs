use lzmakit_stream::{Error, ErrorKind, Result};

/// A compression level from 0 to 9, with xz's dictionary size for that number.
///
/// ```
/// let level = lzmakit_lzma_core::Level::new(6)?.extreme();
/// assert_eq!(level.dictionary_size(), 8 << 20);
/// # Ok::<(), lzmakit_stream::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Level {
    number: u8,
    extreme: bool,
}

impl Level {
    /// Level 0.
    pub const FASTEST: Self = Self { number: 0, extreme: false };
    /// Level 6.
    pub const DEFAULT: Self = Self { number: 6, extreme: false };
    /// Level 9, extreme.
    pub const SMALLEST: Self = Self { number: 9, extreme: true };
    /// The bit that marks an extreme level in a liblzma preset.
    pub const EXTREME_FLAG: u32 = 1 << 31;

    /// The level for a number from 0 to 9, which may carry [`EXTREME_FLAG`](Self::EXTREME_FLAG).
    ///
    /// # Errors
    /// [`ErrorKind::InvalidOption`] for any other number.
    pub const fn new(preset: u32) -> Result<Self> {
        match preset & !Self::EXTREME_FLAG {
            number @ 0..=9 => Ok(Self { number: number as u8, extreme: preset != number }),
            _ => Err(Error::new(ErrorKind::InvalidOption, "the level must be from 0 to 9")),
        }
    }

    /// The same dictionary with the strongest parse, as `-e` gives.
    #[must_use]
    pub const fn extreme(self) -> Self {
        Self { extreme: true, ..self }
    }

    /// The number, from 0 to 9.
    pub const fn number(self) -> u32 {
        self.number as u32
    }

    /// Whether this level uses the strongest parse.
    pub const fn is_extreme(self) -> bool {
        self.extreme
    }

    /// The dictionary size in bytes, which is also what a reader needs.
    pub const fn dictionary_size(self) -> u32 {
        1 << [18, 20, 21, 22, 22, 23, 23, 24, 25, 26][self.number as usize]
    }
}

impl Default for Level {
    fn default() -> Self {
        Self::DEFAULT
    }
}
