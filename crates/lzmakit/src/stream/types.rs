//! Enums and constants. The enums are exhaustive, as the programs that match on them expect.

use core::fmt;
use std::io;

use crate::{ErrorKind, Flush, Level, xz};

/// Decoder flag: report [`Error::NoCheck`] after the header if the data has no check.
pub const TELL_NO_CHECK: u32 = 0x01;
/// Decoder flag: report [`Error::UnsupportedCheck`] after the header if the check is unknown.
pub const TELL_UNSUPPORTED_CHECK: u32 = 0x02;
/// Decoder flag: report [`Status::GetCheck`] after the header.
pub const TELL_ANY_CHECK: u32 = 0x04;
/// Decoder flag: read all concatenated streams, until [`Action::Finish`].
pub const CONCATENATED: u32 = 0x08;
/// Decoder flag: skip the integrity check of the data.
pub const IGNORE_CHECK: u32 = 0x10;

/// The default level.
pub const PRESET_DEFAULT: u32 = Level::DEFAULT.number();
/// The bits of a preset that hold its level.
pub const PRESET_LEVEL_MASK: u32 = 0x1F;
/// The bit of a preset that asks for the strongest parse.
pub const PRESET_EXTREME: u32 = Level::EXTREME_FLAG;

/// What a call does once it has taken its input. A flush is repeated until [`Status::StreamEnd`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Carries on.
    Run = 0,
    /// Makes the input so far decodable.
    SyncFlush = 1,
    /// Ends the block.
    FullFlush = 2,
    /// The same as `FullFlush`.
    FullBarrier = 4,
    /// Ends the stream, or tells a decoder that the input has ended.
    Finish = 3,
}

/// How a call went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Call again.
    Ok,
    /// The stream has ended, or the flush is complete.
    StreamEnd,
    /// The header has been read; only with [`TELL_ANY_CHECK`].
    GetCheck,
    /// Two calls in a row made no progress: the output is full or the input is cut short.
    MemNeeded,
}

/// Why a call failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// The data is corrupt.
    Data,
    /// An option is invalid, or the data uses an unsupported one.
    Options,
    /// The data is not of the expected format.
    Format,
    /// The memory limit is too low.
    MemLimit,
    /// The system has no more memory.
    Mem,
    /// A call is out of order, or an argument makes no sense.
    Program,
    /// The data has no check. Decoding can go on.
    NoCheck,
    /// The data's check is unknown. Decoding can go on.
    UnsupportedCheck,
}

/// The integrity check of an .xz stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    /// No check.
    None = 0,
    /// CRC32.
    Crc32 = 1,
    /// CRC64.
    Crc64 = 4,
    /// SHA-256.
    Sha256 = 10,
}

/// The parser.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// [`crate::Mode::Fast`]
    Fast = 1,
    /// [`crate::Mode::Normal`]
    Normal = 2,
}

/// The match finder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatchFinder {
    /// Hash chains on 3 bytes.
    HashChain3 = 0x03,
    /// Hash chains on 4 bytes.
    HashChain4 = 0x04,
    /// Binary trees on 2 bytes.
    BinaryTree2 = 0x12,
    /// Binary trees on 3 bytes.
    BinaryTree3 = 0x13,
    /// Binary trees on 4 bytes.
    BinaryTree4 = 0x14,
}

impl Action {
    pub(super) fn flush(self) -> Flush {
        match self {
            Self::Run => Flush::None,
            Self::SyncFlush => Flush::Sync,
            Self::FullFlush | Self::FullBarrier => Flush::Block,
            Self::Finish => Flush::Finish,
        }
    }
}

impl Check {
    /// True: every check is built in.
    pub fn is_supported(&self) -> bool {
        true
    }

    pub(super) fn native(self) -> xz::Check {
        match self {
            Self::None => xz::Check::None,
            Self::Crc32 => xz::Check::Crc32,
            Self::Crc64 => xz::Check::Crc64,
            Self::Sha256 => xz::Check::Sha256,
        }
    }
}

impl MatchFinder {
    /// True: every match finder is built in.
    pub fn is_supported(&self) -> bool {
        true
    }

    pub(super) fn native(self) -> crate::MatchFinder {
        match self {
            Self::HashChain3 => crate::MatchFinder::Hc3,
            Self::HashChain4 => crate::MatchFinder::Hc4,
            Self::BinaryTree2 => crate::MatchFinder::Bt2,
            Self::BinaryTree3 => crate::MatchFinder::Bt3,
            Self::BinaryTree4 => crate::MatchFinder::Bt4,
        }
    }
}

impl From<crate::Error> for Error {
    fn from(error: crate::Error) -> Self {
        match error.kind() {
            ErrorKind::NotThisFormat => Self::Format,
            ErrorKind::Unsupported | ErrorKind::InvalidOption => Self::Options,
            ErrorKind::OutOfMemory { .. } => Self::Mem,
            ErrorKind::MemoryLimit { .. } => Self::MemLimit,
            _ => Self::Data,
        }
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Data | Error::Format => io::ErrorKind::InvalidData,
            Error::Options | Error::NoCheck => io::ErrorKind::InvalidInput,
            _ => io::ErrorKind::Other,
        };
        Self::new(kind, error)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Data => "compressed data is corrupt",
            Self::Options => "invalid or unsupported options",
            Self::Format => "file format not recognized",
            Self::MemLimit => "the memory limit is too low",
            Self::Mem => "out of memory",
            Self::Program => "a call is out of order or has an invalid argument",
            Self::NoCheck => "the data has no integrity check",
            Self::UnsupportedCheck => "the data's integrity check is unknown",
        })
    }
}

impl core::error::Error for Error {}
