use lzmakit_checks::Crc32;
use lzmakit_stream::ErrorKind;

use crate::{Error, Result};

pub(crate) const SIGNATURE: [u8; 6] = [b'7', b'z', 0xBC, 0xAF, 0x27, 0x1C];
const MAJOR_VERSION: u8 = 0;

/// The first 32 bytes of an archive, which point to the header at its end.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct StartHeader {
    /// Counted from the end of the start header.
    pub(crate) offset: u64,
    pub(crate) size: u64,
    pub(crate) crc: u32,
}

impl StartHeader {
    pub(crate) const LEN: usize = 32;

    /// Reads what follows the signature. `None` if the writer never came back to fill it in.
    pub(crate) fn parse(bytes: &[u8; Self::LEN], position: u64) -> Result<Option<Self>> {
        let field = |start: usize, len: usize| {
            bytes[start..][..len].iter().rfold(0, |value, &byte| value << 8 | u64::from(byte))
        };
        let is_blank = bytes[8..].iter().all(|&byte| byte == 0);
        if !is_blank && crate::crc_differs(Crc32::of(&bytes[12..]), Some(field(8, 4) as u32)) {
            let detail = "the start header does not match its CRC";
            return Err(Error::format(ErrorKind::CheckMismatch, detail, position + 8));
        }
        if bytes[6] != MAJOR_VERSION {
            let detail = "the archive is of a later version of the format";
            return Err(Error::format(ErrorKind::Unsupported, detail, position + 6));
        }
        let header = Self { offset: field(12, 8), size: field(20, 8), crc: field(28, 4) as u32 };
        Ok((!is_blank).then_some(header))
    }

    /// What stands in for a start header until the archive is complete.
    #[cfg(feature = "encoder")]
    pub(crate) fn blank() -> [u8; Self::LEN] {
        let mut bytes = [0; Self::LEN];
        bytes[..6].copy_from_slice(&SIGNATURE);
        bytes[6..8].copy_from_slice(&[MAJOR_VERSION, 4]);
        bytes
    }

    #[cfg(feature = "encoder")]
    pub(crate) fn to_bytes(self) -> [u8; Self::LEN] {
        let mut bytes = Self::blank();
        bytes[12..20].copy_from_slice(&self.offset.to_le_bytes());
        bytes[20..28].copy_from_slice(&self.size.to_le_bytes());
        bytes[28..].copy_from_slice(&self.crc.to_le_bytes());
        let crc = Crc32::of(&bytes[12..]);
        bytes[8..12].copy_from_slice(&crc.to_le_bytes());
        bytes
    }
}
