use lzmakit_stream::{Error, ErrorKind, Result};

/// The three numbers that shape LZMA's model: `lc`, `lp` and `pb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
// Moves as one word.
#[repr(align(4))]
pub struct Properties {
    lc: u8,
    lp: u8,
    pb: u8,
}

impl Properties {
    /// `lc=3 lp=0 pb=2`, which nearly every stream uses and .lz requires.
    pub const DEFAULT: Self = Self { lc: 3, lp: 0, pb: 2 };

    pub(crate) const ZERO: Self = Self { lc: 0, lp: 0, pb: 0 };

    /// What the encoder parses by until it has measured the data. A parse priced by pos_state makes the
    /// pos_states differ, so that a higher `pb` would seem to pay where it does not.
    #[cfg(feature = "encoder")]
    pub(crate) const WITHOUT_POS_STATES: Self = Self { pb: 0, ..Self::DEFAULT };

    /// Properties from their parts.
    ///
    /// # Errors
    /// [`ErrorKind::InvalidOption`] if `lc` is above 8, or `lp` or `pb` above 4.
    pub const fn new(lc: u32, lp: u32, pb: u32) -> Result<Self> {
        if lc > 8 || lp > 4 || pb > 4 {
            return Err(Error::new(
                ErrorKind::InvalidOption,
                "lc is at most 8, lp and pb at most 4",
            ));
        }
        Ok(Self { lc: lc as u8, lp: lp as u8, pb: pb as u8 })
    }

    /// Reads the byte that headers store; `None` if it is above 224.
    pub const fn from_byte(byte: u8) -> Option<Self> {
        if byte >= 9 * 5 * 5 {
            return None;
        }
        Some(Self { lc: byte % 9, lp: byte / 9 % 5, pb: byte / (9 * 5) })
    }

    /// The byte that headers store.
    pub const fn to_byte(self) -> u8 {
        (self.pb * 5 + self.lp) * 9 + self.lc
    }

    /// High bits of the previous byte that choose a literal's probabilities.
    pub const fn lc(self) -> u32 {
        self.lc as u32
    }

    /// Low bits of the position that choose a literal's probabilities.
    pub const fn lp(self) -> u32 {
        self.lp as u32
    }

    /// Low bits of the position that choose the probabilities of packet kinds and lengths.
    pub const fn pb(self) -> u32 {
        self.pb as u32
    }

    /// Whether `lc + lp` is at most 4, as LZMA2 demands.
    pub const fn fits_lzma2(self) -> bool {
        self.lc + self.lp <= 4
    }

    /// The count of literal tables.
    pub(crate) const fn literal_contexts(self) -> usize {
        1 << (self.lc + self.lp)
    }

    /// Which literal table codes the byte at `position`, after the byte `previous`.
    #[cfg(any(feature = "encoder", feature = "fast"))]
    #[inline(always)]
    pub(crate) const fn literal_context(self, position: usize, previous: u8) -> usize {
        ((position & ((1 << self.lp) - 1)) << 8 | previous as usize) >> (8 - self.lc)
    }

    /// Which of the [`POS_STATES`](crate::model::POS_STATES) `position` is in.
    #[cfg(any(feature = "encoder", feature = "fast"))]
    #[inline(always)]
    pub(crate) const fn pos_state(self, position: usize) -> usize {
        position & ((1 << self.pb) - 1) & (crate::model::POS_STATES - 1)
    }
}

impl Default for Properties {
    fn default() -> Self {
        Self::DEFAULT
    }
}
