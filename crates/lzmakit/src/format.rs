use core::fmt;

use crate::Foreign;

/// A compressed file format that can be recognised by its first bytes.
///
/// ```
/// use lzmakit::Format;
///
/// assert_eq!(Format::detect(b"LZIP\x01\x0C"), Some(Format::Lzip));
/// assert_eq!(Format::detect(b"just some text"), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// .xz
    Xz,
    /// .lzma, also known as LZMA-alone.
    Lzma,
    /// .lz
    Lzip,
}

const MAGICS: [(Format, &[u8]); 2] = [(Format::Xz, b"\xFD7zXZ\0"), (Format::Lzip, b"LZIP")];

impl Format {
    /// The most bytes that [`detect`](Self::detect) and [`Foreign::detect`] look at.
    pub const PREFIX_LEN: usize = 13;

    /// The format of a file that starts with `prefix`, which holds [`PREFIX_LEN`](Self::PREFIX_LEN)
    /// bytes or the whole file.
    ///
    /// .lzma has no magic bytes. It is recognised by a plausible header, and only with the `lzma`
    /// feature.
    pub fn detect(prefix: &[u8]) -> Option<Self> {
        let by_magic = MAGICS.iter().find(|(_, magic)| prefix.starts_with(magic));
        let is_lzma = || starts_as_lzma(prefix) && Foreign::detect(prefix).is_none();
        by_magic.map(|&(format, _)| format).or_else(|| is_lzma().then_some(Self::Lzma))
    }

    /// As [`detect`](Self::detect), for a file that is said to be .lzma, by its name or by the user.
    /// Any valid .lzma header then counts, however unusual, unless the file has another format's
    /// magic bytes.
    ///
    /// ```
    /// use lzmakit::Format;
    ///
    /// // The dictionary size is odd, and the decoded size is nearly 2^63.
    /// let header = b"\x5D\x67\x45\x23\x01\xFF\xFF\xFF\xFF\xFF\xFF\xFF\x7F";
    /// assert_eq!(Format::detect(header), None);
    /// assert_eq!(Format::detect_expecting_lzma(header), Some(Format::Lzma));
    /// ```
    #[cfg(feature = "lzma")]
    pub fn detect_expecting_lzma(prefix: &[u8]) -> Option<Self> {
        let is_lzma =
            || Foreign::detect(prefix).is_none() && crate::lzma::Header::parse(prefix).is_ok();
        Self::detect(prefix).or_else(|| is_lzma().then_some(Self::Lzma))
    }

    /// Whether `file`, too short to be detected, may be the start of a longer one that would be.
    #[cfg(feature = "alloc")]
    pub(crate) fn may_be_cut_short(file: &[u8]) -> bool {
        // Nearly any byte can start a .lzma header; the dictionary size after it cannot be text.
        let completes_a_header = |(filler, dictionary_top)| {
            let mut header = [filler; Self::PREFIX_LEN];
            header[4] = dictionary_top;
            header[..file.len()].copy_from_slice(file);
            (filler == 0 || file.len() > 5) && starts_as_lzma(&header)
        };
        file.len() < Self::PREFIX_LEN
            && (MAGICS.iter().any(|(_, magic)| magic.starts_with(file))
                || [(0, 0), (0, 1), (0xFF, 0)].into_iter().any(completes_a_header))
    }

    /// The usual file name extension, without the dot.
    pub const fn extension(self) -> &'static str {
        match self {
            Self::Xz => "xz",
            Self::Lzma => "lzma",
            Self::Lzip => "lz",
        }
    }
}

/// The name that xz's `--format` takes.
impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Lzip { "lzip" } else { self.extension() })
    }
}

#[cfg(feature = "lzma")]
fn starts_as_lzma(prefix: &[u8]) -> bool {
    crate::lzma::Header::parse(prefix).is_ok_and(|header| header.is_plausible())
}

#[cfg(not(feature = "lzma"))]
fn starts_as_lzma(_: &[u8]) -> bool {
    false
}
