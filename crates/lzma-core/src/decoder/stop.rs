//! Why the packet decoder returns.

use lzmakit_stream::{Error, ErrorKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    InputEmpty,
    /// Another byte is certain to come, and the history is at its limit.
    WindowFull,
    Finished,
    Corrupt(Fault),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    RangeCoder,
    Distance,
    TooLong,
    TooShort,
    Marker,
}

impl Fault {
    /// Faults differ only in their message. A build without messages saves code by having one.
    pub(super) const fn stop(self) -> Stop {
        let has_messages = const { !Self::Marker.error().detail().is_empty() };
        Stop::Corrupt(if has_messages { self } else { Self::RangeCoder })
    }

    pub(super) const fn error(self) -> Error {
        let detail = match self {
            Self::RangeCoder => "the range coder is in a state that no encoder writes",
            Self::Distance => "a match reaches back further than the dictionary",
            Self::TooLong => "the data goes on past its declared size",
            Self::TooShort => "an end marker comes before the declared size",
            Self::Marker => "a marker is of an unknown kind",
        };
        Error::new(ErrorKind::Corrupt, detail)
    }
}
