use lzmakit_filters::{Architecture, Filter};

use crate::Header;

/// The bytes that come before an LZMA1 stream. All numbers in them are little-endian.
///
/// Only `Standard` can be recognised; for the others the reader has to know.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Framing {
    /// .lzma: the properties byte, a 4-byte dictionary size and an 8-byte size.
    #[default]
    Standard,
    /// The first 5 bytes of `Standard`, with the size kept elsewhere, as in Unity and OpenCTM.
    NoSize,
    /// The first 9 bytes of `Standard`: a 4-byte size, as old LZMA SDKs wrote.
    Size32,
    /// .lzma86: one byte that says whether the x86 filter is on, then `Standard`.
    Lzma86,
    /// ZIP method 14: a 2-byte version, the number 5 in 2 bytes, then `NoSize`.
    Zip,
    /// MicroLZMA, as in EROFS: the inverted properties byte in place of the stream's first byte,
    /// and no end marker.
    Micro,
    /// No header at all, as in some vendors' squashfs.
    Bare,
}

/// The only filter that .lzma86 can name.
pub(crate) const LZMA86_FILTER: Filter =
    Filter::Branch { architecture: Architecture::X86, start_offset: 0 };

/// The length that a ZIP header gives for the fields after it.
pub(crate) const ZIP_FIELDS_LEN: [u8; 2] = [5, 0];

impl Framing {
    /// The count of bytes of its own, and the count of bytes of a [`Header`] that follow them.
    pub(crate) const fn shape(self) -> (usize, usize) {
        match self {
            Self::Standard => (0, Header::LEN),
            Self::NoSize => (0, 5),
            Self::Size32 => (0, 9),
            Self::Lzma86 => (1, Header::LEN),
            Self::Zip => (4, 5),
            Self::Micro => (1, 0),
            Self::Bare => (0, 0),
        }
    }
}
