use std::sync::Arc;
use std::{fmt, io};

use lzmakit_stream::ErrorKind as FormatKind;

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// The kind of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A fault that every lzmakit format knows: damage, a limit on memory or output, a bad option.
    Format(lzmakit_stream::Error),
    /// Reading or writing failed; [`Error::io_error`] says how.
    Io,
    /// The data is encrypted, and no password was given.
    PasswordNeeded,
    /// Encrypted data did not decode. The format cannot tell a wrong password from damage.
    WrongPassword,
    /// The data uses a method that is unknown, or left out of this build.
    UnknownMethod,
    /// A volume of the archive is not there.
    MissingVolume,
    /// The header's size, the count of entries or the key rounds are above their limit.
    Limit,
    /// Extracting the entry would leave the target directory, or pass through a link.
    UnsafePath,
    /// Something is in the entry's place, and may not be replaced.
    Exists,
    /// A callback asked to stop.
    Cancelled,
}

/// What went wrong, and for which entry.
///
/// It survives a trip through [`io::Error`]: `Error::from` gives it back. Its text may quote
/// names from the archive, so escape it before it reaches a terminal.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    entry: Option<String>,
    message: String,
    io: Option<Arc<io::Error>>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, entry: None, message: message.into(), io: None }))
    }

    pub(crate) fn format(kind: FormatKind, detail: &'static str, offset: u64) -> Self {
        lzmakit_stream::Error::new(kind, detail).at(offset).into()
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "cancelled")
    }

    #[cfg(any(feature = "aes", feature = "encoder"))]
    pub(crate) fn password_needed() -> Self {
        Self::new(ErrorKind::PasswordNeeded, "a password is needed")
    }

    /// An I/O error as it is, whatever it carries, with what was being done.
    pub(crate) fn io(doing: impl Into<String>, error: io::Error) -> Self {
        let mut wrapped = Self::new(ErrorKind::Io, doing);
        wrapped.0.io = Some(Arc::new(error));
        wrapped
    }

    /// Names the entry, unless one is named already.
    pub(crate) fn for_entry(mut self, name: &str) -> Self {
        self.0.entry.get_or_insert_with(|| name.to_owned());
        self
    }

    /// What this error means when the data was encrypted: damage may be a wrong password.
    pub(crate) fn under_encryption(self) -> Self {
        match self.format_kind() {
            Some(FormatKind::Corrupt | FormatKind::Truncated | FormatKind::CheckMismatch) => {
                Self::new(ErrorKind::WrongPassword, "wrong password, or the data is damaged")
            }
            _ => self,
        }
    }

    /// The kind of fault.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The kind inside [`ErrorKind::Format`], if that is the kind.
    pub fn format_kind(&self) -> Option<FormatKind> {
        match self.kind() {
            ErrorKind::Format(error) => Some(error.kind()),
            _ => None,
        }
    }

    /// The name of the entry concerned, if the fault has one.
    pub fn entry(&self) -> Option<&str> {
        self.0.entry.as_deref()
    }

    /// The I/O error behind [`ErrorKind::Io`].
    pub fn io_error(&self) -> Option<&io::Error> {
        self.0.io.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(entry) = self.entry().filter(|name| !name.is_empty()) {
            write!(f, "{entry}: ")?;
        }
        match (self.kind(), self.0.message.as_str(), self.io_error()) {
            (ErrorKind::Format(error), "", _) => error.fmt(f),
            (ErrorKind::Format(error), more, _) => write!(f, "{error}: {more}"),
            (_, "", Some(error)) => error.fmt(f),
            (_, doing, Some(error)) => write!(f, "{doing}: {error}"),
            (_, message, None) => f.write_str(message),
        }
    }
}

impl std::error::Error for Error {}

impl From<lzmakit_stream::Error> for Error {
    fn from(error: lzmakit_stream::Error) -> Self {
        Self::new(ErrorKind::Format(error), "")
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        if let Some(error) = lzmakit_stream::Error::from_io(&error) {
            return error.into();
        }
        error.downcast().unwrap_or_else(|error| Self::io("", error))
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        use io::ErrorKind as Io;
        let kind = match error.kind() {
            ErrorKind::Format(format) => Self::from(format).kind(),
            ErrorKind::Io => error.io_error().map_or(Io::Other, Self::kind),
            ErrorKind::PasswordNeeded => Io::PermissionDenied,
            ErrorKind::WrongPassword | ErrorKind::Limit | ErrorKind::UnsafePath => Io::InvalidData,
            ErrorKind::UnknownMethod => Io::Unsupported,
            ErrorKind::MissingVolume => Io::NotFound,
            ErrorKind::Exists => Io::AlreadyExists,
            ErrorKind::Cancelled => Io::Other,
        };
        Self::new(kind, error)
    }
}
