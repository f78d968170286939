use lzmakit_lzma_core::{Properties, StreamInfo};
use lzmakit_stream::{Error, ErrorKind, Result};

pub(crate) const CUT_SHORT: Error = Error::new(ErrorKind::Truncated, "the header is incomplete");

/// The 13 bytes that start a .lzma file.
///
/// ```
/// use lzmakit_lzma_alone::Header;
///
/// let header = Header::parse(b"\x5D\0\0\x80\0\x05\0\0\0\0\0\0\0")?;
/// assert_eq!((header.dictionary_size(), header.size()), (8 << 20, Some(5)));
/// # Ok::<(), lzmakit_stream::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    pub(crate) properties: Properties,
    pub(crate) dictionary_size: u32,
    pub(crate) size: Option<u64>,
}

impl Header {
    /// The length of the header in bytes.
    pub const LEN: usize = 13;

    /// Reads the header at the front of `bytes`.
    ///
    /// # Errors
    /// [`ErrorKind::Truncated`] if there are fewer than 13 bytes, and
    /// [`ErrorKind::NotThisFormat`] if the first is not an LZMA properties byte.
    #[inline]
    pub const fn parse(bytes: &[u8]) -> Result<Self> {
        let Some(&[properties, d0, d1, d2, d3, ref size @ ..]) = bytes.first_chunk::<13>() else {
            return Err(CUT_SHORT.at(bytes.len() as u64));
        };
        let size = match u64::from_le_bytes(*size) {
            u64::MAX => None,
            size => Some(size),
        };
        let dictionary_size = u32::from_le_bytes([d0, d1, d2, d3]);
        match Properties::from_byte(properties) {
            Some(properties) => Ok(Self { properties, dictionary_size, size }),
            None => Err(BAD_PROPERTIES),
        }
    }

    /// `lc`, `lp` and `pb`.
    pub const fn properties(&self) -> Properties {
        self.properties
    }

    /// How far back a match may reach, as stored.
    pub const fn dictionary_size(&self) -> u32 {
        self.dictionary_size
    }

    /// The decoded size; `None` if only an end marker tells it.
    pub const fn size(&self) -> Option<u64> {
        self.size
    }

    /// Whether an encoder is likely to have written this. The format has no magic bytes, so this is
    /// how it is recognised.
    ///
    /// An unknown size is enough. A known one must be at most 256 GiB, and come with the usual
    /// properties or with a dictionary of 2^n or 3 * 2^n bytes.
    pub const fn is_plausible(&self) -> bool {
        let Some(size) = self.size else { return true };
        let is_usual = self.properties.to_byte() == Properties::DEFAULT.to_byte();
        let is_round = self.dictionary_size == round_up_dictionary(self.dictionary_size);
        size <= 1 << 38 && (is_usual || is_round)
    }

    /// What the LZMA decoder needs to know.
    #[doc(hidden)]
    #[inline]
    pub const fn stream_info(&self) -> StreamInfo {
        let info = StreamInfo::new(self.properties, self.dictionary_size);
        match self.size {
            Some(size) => info.with_size(size),
            None => info,
        }
    }

    #[cfg(feature = "encoder")]
    pub(crate) fn to_bytes(self) -> [u8; Self::LEN] {
        let mut bytes = [self.properties.to_byte(); Self::LEN];
        bytes[1..5].copy_from_slice(&self.dictionary_size.to_le_bytes());
        bytes[5..].copy_from_slice(&self.size.unwrap_or(u64::MAX).to_le_bytes());
        bytes
    }
}

pub(crate) const BAD_PROPERTIES: Error =
    Error::new(ErrorKind::NotThisFormat, "the header has no valid LZMA properties byte");

/// The smallest size of the form 2^n, 3 * 2^n or `u32::MAX` that is at least `size`.
pub(crate) const fn round_up_dictionary(size: u32) -> u32 {
    if size < 2 {
        return 1;
    }
    match size.checked_next_multiple_of(1 << (size.ilog2() - 1)) {
        Some(round) => round,
        None => u32::MAX,
    }
}
