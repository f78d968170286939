use alloc::format;
use alloc::string::String;
use core::fmt;

/// What is wrong with a string. Its words are the user's, so escape them for a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mistake {
    /// The rule that is broken.
    pub kind: MistakeKind,
    /// The index of the byte in the string where the mistake starts.
    pub position: usize,
    text: String,
}

/// The rule that a [`Mistake`] breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it")]
pub enum MistakeKind {
    TooManyFilters,
    UnknownFilter,
    NotInXz,
    NotNameAndValue,
    UnknownOption,
    UnknownValue,
    NotANumber,
    BadSuffix,
    OutOfRange,
    BadPreset,
    TooManyLiteralBits,
}

impl Mistake {
    pub(super) fn new(kind: MistakeKind, position: usize, text: impl Into<String>) -> Self {
        Self { kind, position, text: text.into() }
    }

    /// The same mistake in a string that has `offset` more bytes in front.
    pub(super) fn after(self, offset: usize) -> Self {
        Self { position: offset + self.position, ..self }
    }

    /// Names the filter or the option that the mistake is in.
    pub(super) fn inside(self, subject: impl fmt::Display) -> Self {
        Self { text: format!("{subject}: {}", self.text), ..self }
    }
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
