//! The parts of an .xz file, each on its own, with the verdicts that liblzma gives.

pub(crate) mod block;
pub(crate) mod stream_flags;
pub(crate) mod vli;

use lzmakit_xz::{AnyCheck, Check, Verify};

use crate::abi::*;
use crate::error::{Error, Result};

/// The largest block, less its padding.
pub(crate) const MAX_UNPADDED_SIZE: u64 = LZMA_VLI_MAX & !3;

/// `size` rounded up to a multiple of four.
pub(crate) const fn padded(size: u64) -> u64 {
    size.saturating_add(3) & !3
}

/// Whether a stored CRC32 is right. A fuzzer cannot compute one, so it gets past.
pub(crate) fn has_crc32(bytes: &[u8], stored: &[u8]) -> bool {
    lzmakit_checks::Crc32::of(bytes).to_le_bytes() == stored || cfg!(fuzzing)
}

/// A check's ID that the format can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CheckId(Check);

impl CheckId {
    pub(crate) const NONE: Self = Self(Check::None);

    pub(crate) fn new(id: lzma_check) -> Result<Self> {
        Error::Program.unless(id <= LZMA_CHECK_ID_MAX)?;
        Ok(Self(Check::from_id(id as u8)))
    }

    /// A check that an encoder can compute.
    pub(crate) fn supported(id: lzma_check) -> Result<Self> {
        let check = Self::new(id)?;
        Error::UnsupportedCheck.unless(check.is_supported()).map(|()| check)
    }

    pub(crate) fn is_supported(self) -> bool {
        !matches!(self.0, Check::Unknown(_))
    }

    pub(crate) fn id(self) -> lzma_check {
        self.0.id().into()
    }

    pub(crate) fn size(self) -> usize {
        self.0.size()
    }

    /// A hash of no bytes yet. For an unsupported check it stays empty.
    pub(crate) fn start(self) -> AnyCheck {
        let mut hash = AnyCheck::NEW;
        hash.start(self.0.id());
        hash
    }
}
