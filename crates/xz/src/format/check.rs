use core::fmt;

/// The integrity check that follows each block of a stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Check {
    /// No check.
    None,
    /// CRC32, the only check that the Linux kernel's decoder is sure to have.
    Crc32,
    /// CRC64, the default.
    #[default]
    Crc64,
    /// SHA-256.
    Sha256,
    /// An ID that the format reserves. Such a stream decodes, but is not verified, and cannot be
    /// written.
    Unknown(u8),
}

impl Check {
    /// The check with this ID.
    #[doc(hidden)]
    pub const fn from_id(id: u8) -> Self {
        match id {
            0x00 => Self::None,
            0x01 => Self::Crc32,
            0x04 => Self::Crc64,
            0x0A => Self::Sha256,
            _ => Self::Unknown(id),
        }
    }

    /// The ID in the stream's flags, from 0 to 15.
    pub const fn id(self) -> u8 {
        match self {
            Self::None => 0x00,
            Self::Crc32 => 0x01,
            Self::Crc64 => 0x04,
            Self::Sha256 => 0x0A,
            Self::Unknown(id) => id,
        }
    }

    /// The count of bytes that the check takes in each block.
    pub const fn size(self) -> usize {
        Self::size_of_id(self.id()) as usize
    }

    /// Sizes double with every third ID, so that unknown checks can be skipped.
    #[inline(never)] // Smaller in firmware.
    pub(crate) const fn size_of_id(id: u8) -> u8 {
        match id % 16 {
            0 => 0,
            id => 4 << ((id - 1) / 3),
        }
    }
}

/// The name as `xz --list` prints it.
impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => f.pad("None"),
            Self::Crc32 => f.pad("CRC32"),
            Self::Crc64 => f.pad("CRC64"),
            Self::Sha256 => f.pad("SHA-256"),
            Self::Unknown(id) => write!(f, "Unknown-{id}"),
        }
    }
}
