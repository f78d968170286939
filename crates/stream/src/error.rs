use core::fmt;

/// The result of anything in lzmakit that can fail.
pub type Result<T> = core::result::Result<T, Error>;

/// The kind of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
// Left to itself the tag is 64 bits wide, which costs firmware code at every `?`.
#[repr(u8)]
pub enum ErrorKind {
    /// The input does not start as this format does.
    NotThisFormat,
    /// The input ends inside a stream.
    Truncated,
    /// The input breaks a rule of the format.
    Corrupt,
    /// The decoded data does not match its checksum.
    CheckMismatch,
    /// The input may be valid, but uses something unknown to this version or left out of this build.
    Unsupported,
    /// Foreign bytes follow a complete stream.
    TrailingData,
    /// The work needs more memory than was allowed or lent.
    MemoryLimit {
        /// Bytes needed.
        need: u64,
        /// Bytes allowed.
        limit: u64,
    },
    /// The system refused an allocation.
    OutOfMemory {
        /// Bytes needed.
        need: u64,
    },
    /// The data decodes to more bytes than were allowed.
    OutputLimit {
        /// Bytes allowed.
        limit: u64,
    },
    /// An option is out of range, or a call is out of order.
    InvalidOption,
}

/// What went wrong, and where in the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    offset: u64,
    #[cfg(feature = "messages")]
    detail: &'static str,
}

impl Error {
    /// An error at offset zero. `detail` names the cause, and costs nothing in a build without
    /// the `messages` feature.
    #[inline(always)]
    pub const fn new(kind: ErrorKind, detail: &'static str) -> Self {
        #[cfg(not(feature = "messages"))]
        let _ = detail;
        Self {
            kind,
            offset: 0,
            #[cfg(feature = "messages")]
            detail,
        }
    }

    /// The same error at another input offset.
    #[inline(always)]
    #[must_use]
    pub const fn at(mut self, offset: u64) -> Self {
        self.offset = offset;
        self
    }

    /// The kind of fault.
    pub const fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// How far into the input the fault was found. Zero for faults that have no place.
    pub const fn offset(&self) -> u64 {
        self.offset
    }

    /// The cause in words, for people; empty without the `messages` feature.
    pub const fn detail(&self) -> &'static str {
        #[cfg(feature = "messages")]
        return self.detail;
        #[cfg(not(feature = "messages"))]
        ""
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotThisFormat => f.write_str("file format not recognized"),
            Self::Truncated => f.write_str("unexpected end of input"),
            Self::Corrupt => f.write_str("compressed data is corrupt"),
            Self::CheckMismatch => f.write_str("integrity check failed"),
            Self::Unsupported => f.write_str("unsupported feature"),
            Self::TrailingData => f.write_str("foreign data after the stream"),
            Self::OutOfMemory { need } => {
                write!(f, "{need} bytes of memory are needed, and not available")
            }
            Self::MemoryLimit { need, limit } => {
                write!(f, "{need} bytes of memory are needed, but the limit is {limit}")
            }
            Self::OutputLimit { limit } => {
                write!(f, "the output exceeds the limit of {limit} bytes")
            }
            Self::InvalidOption => f.write_str("invalid option"),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.kind.fmt(f)?;
        let has_place = match self.kind {
            ErrorKind::Truncated | ErrorKind::Corrupt | ErrorKind::CheckMismatch => true,
            _ => self.offset > 0,
        };
        if has_place {
            write!(f, " at byte {}", self.offset)?;
        }
        match self.detail() {
            "" => Ok(()),
            detail => write!(f, ": {detail}"),
        }
    }
}

impl core::error::Error for Error {}

#[cfg(feature = "std")]
impl Error {
    /// The lzmakit error inside an I/O error, if it carries one.
    pub fn from_io(error: &std::io::Error) -> Option<Self> {
        error.get_ref()?.downcast_ref().copied()
    }
}

#[cfg(feature = "std")]
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        use std::io::ErrorKind as Io;
        let kind = match error.kind {
            ErrorKind::Truncated => Io::UnexpectedEof,
            ErrorKind::Unsupported => Io::Unsupported,
            ErrorKind::MemoryLimit { .. } | ErrorKind::OutOfMemory { .. } => Io::OutOfMemory,
            ErrorKind::InvalidOption => Io::InvalidInput,
            ErrorKind::NotThisFormat
            | ErrorKind::Corrupt
            | ErrorKind::CheckMismatch
            | ErrorKind::TrailingData
            | ErrorKind::OutputLimit { .. } => Io::InvalidData,
        };
        Self::new(kind, error)
    }
}
