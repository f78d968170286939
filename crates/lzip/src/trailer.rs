use lzmakit_stream::{Error, ErrorKind, Result};

/// The end of a member. Version 0 has no member size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Trailer {
    pub(crate) crc32: u32,
    pub(crate) data_size: u64,
    /// Header, stream and trailer together.
    pub(crate) member_size: u64,
}

impl Trailer {
    pub(crate) const LEN: usize = 20;
    pub(crate) const LEN_IN_VERSION_0: usize = 12;
    /// A header, a stream of nothing but the end marker, and a trailer.
    #[cfg(feature = "alloc")]
    pub(crate) const MIN_MEMBER_SIZE: u64 = 36;
    #[cfg(feature = "alloc")]
    pub(crate) const MAX_RATIO: u64 = lzmakit_blocks::MAX_RATIO;

    pub(crate) fn parse(bytes: &[u8; Self::LEN]) -> Self {
        let [c0, c1, c2, c3, sizes @ ..] = bytes;
        let sizes = u128::from_le_bytes(*sizes);
        Self {
            crc32: u32::from_le_bytes([*c0, *c1, *c2, *c3]),
            data_size: sizes as u64,
            member_size: (sizes >> 64) as u64,
        }
    }

    #[cfg(feature = "encoder")]
    pub(crate) fn to_bytes(self) -> [u8; Self::LEN] {
        let mut bytes = [0; Self::LEN];
        bytes[..4].copy_from_slice(&self.crc32.to_le_bytes());
        bytes[4..12].copy_from_slice(&self.data_size.to_le_bytes());
        bytes[12..].copy_from_slice(&self.member_size.to_le_bytes());
        bytes
    }

    /// Compares a stored trailer with what decoding found.
    pub(crate) fn verify(self, found: Self) -> Result<()> {
        if self.crc32 != found.crc32 && !cfg!(fuzzing) {
            Err(Error::new(ErrorKind::CheckMismatch, "a member's CRC32 differs from its data's"))
        } else if self.data_size != found.data_size {
            Err(Error::new(ErrorKind::Corrupt, "a trailer has the wrong data size"))
        } else if self.member_size != found.member_size {
            Err(Error::new(ErrorKind::Corrupt, "a trailer has the wrong member size"))
        } else {
            Ok(())
        }
    }
}
