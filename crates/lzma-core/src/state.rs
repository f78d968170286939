/// The kinds of the last few packets, oldest first. It chooses the probabilities of the next kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum State {
    Literals,
    MatchLiteralLiteral,
    RepLiteralLiteral,
    ShortRepLiteralLiteral,
    MatchLiteral,
    RepLiteral,
    ShortRepLiteral,
    LiteralMatch,
    LiteralRep,
    LiteralShortRep,
    CopyMatch,
    CopyRep,
}

impl State {
    pub(crate) const COUNT: usize = 12;
    pub(crate) const INITIAL: Self = Self::Literals;
    #[cfg(feature = "encoder")]
    pub(crate) const ALL: [Self; Self::COUNT] = [
        Self::Literals,
        Self::MatchLiteralLiteral,
        Self::RepLiteralLiteral,
        Self::ShortRepLiteralLiteral,
        Self::MatchLiteral,
        Self::RepLiteral,
        Self::ShortRepLiteral,
        Self::LiteralMatch,
        Self::LiteralRep,
        Self::LiteralShortRep,
        Self::CopyMatch,
        Self::CopyRep,
    ];

    #[inline(always)]
    pub(crate) const fn index(self) -> usize {
        self as usize
    }

    /// Whether the last packet was a literal. If not, the next literal is coded against the byte
    /// at the last distance.
    #[inline(always)]
    pub(crate) const fn ends_in_literal(self) -> bool {
        (self as u8) < Self::LiteralMatch as u8
    }

    #[inline(always)]
    pub(crate) const fn after_literal(self) -> Self {
        match self {
            Self::Literals
            | Self::MatchLiteralLiteral
            | Self::RepLiteralLiteral
            | Self::ShortRepLiteralLiteral => Self::Literals,
            Self::MatchLiteral => Self::MatchLiteralLiteral,
            Self::RepLiteral => Self::RepLiteralLiteral,
            Self::ShortRepLiteral => Self::ShortRepLiteralLiteral,
            Self::LiteralMatch | Self::CopyMatch => Self::MatchLiteral,
            Self::LiteralRep | Self::CopyRep => Self::RepLiteral,
            Self::LiteralShortRep => Self::ShortRepLiteral,
        }
    }

    #[inline(always)]
    pub(crate) const fn after_match(self) -> Self {
        if self.ends_in_literal() { Self::LiteralMatch } else { Self::CopyMatch }
    }

    #[inline(always)]
    pub(crate) const fn after_rep(self) -> Self {
        if self.ends_in_literal() { Self::LiteralRep } else { Self::CopyRep }
    }

    #[inline(always)]
    pub(crate) const fn after_short_rep(self) -> Self {
        if self.ends_in_literal() { Self::LiteralShortRep } else { Self::CopyRep }
    }
}
