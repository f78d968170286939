use core::ops::Range;

use crate::Error;

/// Something that recovery has to say about a part of a file.
///
/// Output that no finding covers has been verified by a checksum.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// What became of the part.
    pub kind: FindingKind,
    /// The part's bytes in the compressed file. It is empty where bytes have gone missing.
    pub input: Range<u64>,
    /// The bytes of the output that it concerns. An empty range gives the place.
    pub output: Range<u64>,
    /// What is wrong there, if that is known. Its offset is in the compressed file.
    pub cause: Option<Error>,
}

/// The kind of a [`Finding`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FindingKind {
    /// The output comes from a damaged block. It is right up to the damage, and may be wrong from
    /// there on, because a decoder notices damage only some way after it.
    Unverified,
    /// Data of a known length is lost. The output has zeros in its place.
    Zeroed,
    /// Data of an unknown length may be lost, so later output may be at another offset than it was.
    Missing,
    /// A header, an index or the like is damaged, and no data is lost by that.
    Framing,
    /// The device could not read this input. It was taken as zeros, and other findings say what
    /// that has cost.
    Unreadable,
    /// The output decoded without an error, but has no checksum, or one of an unknown kind.
    Unchecked,
    /// Other data follows the last member of an .lz file, as the format allows.
    TrailingData,
}

impl Finding {
    #[doc(hidden)]
    pub const fn new(
        kind: FindingKind,
        input: Range<u64>,
        output: Range<u64>,
        cause: Option<Error>,
    ) -> Self {
        Self { kind, input, output, cause }
    }
}

impl FindingKind {
    /// Whether the file is damaged. The other kinds occur in intact files too.
    pub const fn is_damage(self) -> bool {
        !matches!(self, Self::Unchecked | Self::TrailingData)
    }
}
