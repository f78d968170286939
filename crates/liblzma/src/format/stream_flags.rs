//! The header and the footer of a stream.

use lzmakit_xz::MAGIC;

use super::{CheckId, has_crc32};
use crate::abi::*;
use crate::error::{Error, Result};

/// The length of a header, and of a footer.
pub(crate) const LEN: usize = LZMA_STREAM_HEADER_SIZE as usize;

/// What a header or a footer says.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StreamFlags {
    pub(crate) check: CheckId,
    /// The size of the index, which only a footer has.
    pub(crate) backward_size: Option<u64>,
}

impl StreamFlags {
    /// Reads the check, and the backward size without judging it.
    pub(crate) fn from_c(flags: &lzma_stream_flags) -> Result<Self> {
        let check = Self::check_from_c(flags)?;
        let backward_size = Some(flags.backward_size).filter(|&size| size != LZMA_VLI_UNKNOWN);
        Ok(Self { check, backward_size })
    }

    pub(crate) fn check_from_c(flags: &lzma_stream_flags) -> Result<CheckId> {
        Error::Options.unless(flags.version == 0)?;
        CheckId::new(flags.check)
    }

    pub(crate) fn store(self, flags: &mut lzma_stream_flags) {
        flags.version = 0;
        flags.check = self.check.id();
        flags.backward_size = self.backward_size.unwrap_or(LZMA_VLI_UNKNOWN);
    }

    pub(crate) fn header(check: CheckId) -> [u8; LEN] {
        lzmakit_xz::stream_header(check.0)
    }

    pub(crate) fn footer(self) -> Result<[u8; LEN]> {
        Ok(lzmakit_xz::stream_footer(self.check.0, self.valid_backward_size()?))
    }

    pub(crate) fn parse_header(bytes: &[u8]) -> Result<Self> {
        let (flags, crc) = bytes.strip_prefix(&MAGIC).ok_or(Error::Format)?.split_at(2);
        Error::Data.unless(has_crc32(flags, crc))?;
        Ok(Self { check: parse_check(flags)?, backward_size: None })
    }

    pub(crate) fn parse_footer(bytes: &[u8]) -> Result<Self> {
        let (crc, fields) = bytes.strip_suffix(b"YZ").ok_or(Error::Format)?.split_at(4);
        Error::Data.unless(has_crc32(fields, crc))?;
        let (&words, flags) = fields.split_first_chunk().ok_or(Error::Program)?;
        let backward_size = Some(4 * (u64::from(u32::from_le_bytes(words)) + 1));
        Ok(Self { check: parse_check(flags)?, backward_size })
    }

    /// Checks that both can belong to one stream.
    pub(crate) fn agree(self, other: Self) -> Result<()> {
        Error::Data.unless(self.check == other.check)?;
        if self.backward_size.is_none() || other.backward_size.is_none() {
            return Ok(());
        }
        Error::Data.unless(self.valid_backward_size()? == other.valid_backward_size()?)
    }

    fn valid_backward_size(self) -> Result<u64> {
        let range = LZMA_BACKWARD_SIZE_MIN..=LZMA_BACKWARD_SIZE_MAX;
        self.backward_size
            .filter(|size| range.contains(size) && size % 4 == 0)
            .ok_or(Error::Program)
    }
}

fn parse_check(flags: &[u8]) -> Result<CheckId> {
    match *flags {
        [0, id @ ..16] => CheckId::new(id.into()),
        _ => Err(Error::Options),
    }
}
