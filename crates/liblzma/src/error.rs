use lzmakit_stream::ErrorKind;

use crate::abi::*;

pub(crate) type Result<T> = core::result::Result<T, Error>;

/// A return code that interrupts the work. The first three only tell about the check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub(crate) enum Error {
    NoCheck = LZMA_NO_CHECK,
    UnsupportedCheck = LZMA_UNSUPPORTED_CHECK,
    GetCheck = LZMA_GET_CHECK,
    Memory = LZMA_MEM_ERROR,
    MemoryLimit = LZMA_MEMLIMIT_ERROR,
    Format = LZMA_FORMAT_ERROR,
    Options = LZMA_OPTIONS_ERROR,
    Data = LZMA_DATA_ERROR,
    Buffer = LZMA_BUF_ERROR,
    Program = LZMA_PROG_ERROR,
}

impl Error {
    /// Fails with this error unless `rule_holds`.
    pub(crate) const fn unless(self, rule_holds: bool) -> Result<()> {
        if rule_holds { Ok(()) } else { Err(self) }
    }

    /// Whether `lzma_code` may be called again after it.
    pub(crate) const fn is_recoverable(self) -> bool {
        matches!(self, Self::NoCheck | Self::UnsupportedCheck | Self::GetCheck | Self::MemoryLimit)
    }

    /// The same error once the format is certain: wrong magic bytes are then damage.
    pub(crate) fn inside_file(self) -> Self {
        if self == Self::Format { Self::Data } else { self }
    }
}

impl From<lzmakit_stream::Error> for Error {
    fn from(error: lzmakit_stream::Error) -> Self {
        match error.kind() {
            ErrorKind::NotThisFormat => Self::Format,
            ErrorKind::Unsupported | ErrorKind::InvalidOption => Self::Options,
            ErrorKind::MemoryLimit { .. } | ErrorKind::OutOfMemory { .. } => Self::Memory,
            _ => Self::Data,
        }
    }
}

impl From<std::collections::TryReserveError> for Error {
    fn from(_: std::collections::TryReserveError) -> Self {
        Self::Memory
    }
}
