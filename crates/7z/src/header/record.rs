use crate::FileTime;

/// What the header says about one entry.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub(crate) name: Name,
    pub(crate) times: Times,
    pub(crate) attributes: Option<Attributes>,
    pub(crate) content: Content,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Times {
    pub(crate) created: Option<FileTime>,
    pub(crate) accessed: Option<FileTime>,
    pub(crate) modified: Option<FileTime>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Content {
    Data(Span),
    EmptyFile,
    Directory,
    /// Marks a deletion in a differential backup.
    Anti {
        #[cfg_attr(not(feature = "encoder"), allow(dead_code))]
        was_file: bool,
    },
}

/// An entry's share of a folder's output.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub(crate) folder: usize,
    pub(crate) offset: u64,
    pub(crate) size: u64,
    pub(crate) crc: Option<u32>,
}

impl Record {
    pub(crate) fn span(&self) -> Option<Span> {
        match self.content {
            Content::Data(span) => Some(span),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Name {
    pub(crate) text: Box<str>,
    /// The stored form where it has half a surrogate pair, so that an update keeps the name.
    #[cfg_attr(not(feature = "encoder"), allow(dead_code))]
    pub(super) ill_formed: Option<Box<[u16]>>,
}

impl Name {
    pub(crate) fn new(text: impl Into<Box<str>>) -> Self {
        Self { text: text.into(), ill_formed: None }
    }

    pub(super) fn from_utf16(units: &[u16]) -> Self {
        String::from_utf16(units).map(Self::new).unwrap_or_else(|_| Self {
            text: String::from_utf16_lossy(units).into(),
            ill_formed: Some(units.into()),
        })
    }
}

/// Windows attributes; Unix programs put the mode in the upper half.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Attributes(pub(crate) u32);

impl Attributes {
    pub(crate) const READ_ONLY: u32 = 0x01;
    pub(crate) const HAS_UNIX_MODE: u32 = 0x8000;
    pub(crate) const UNIX_SYMLINK: u32 = 0o120_000;
    #[cfg(any(unix, feature = "encoder"))]
    pub(crate) const UNIX_FILE: u32 = 0o100_000;
    #[cfg(any(unix, feature = "encoder"))]
    pub(crate) const UNIX_DIRECTORY: u32 = 0o040_000;
    const UNIX_FILE_TYPE: u32 = 0o170_000;

    pub(crate) fn unix_mode(self) -> Option<u32> {
        (self.0 & Self::HAS_UNIX_MODE != 0).then_some(self.0 >> 16)
    }

    /// The Unix mode, if it has this type of file.
    pub(crate) fn unix_mode_of_type(self, file_type: u32) -> Option<u32> {
        self.unix_mode().filter(|mode| mode & Self::UNIX_FILE_TYPE == file_type)
    }

    pub(crate) fn is_symlink(self) -> bool {
        self.unix_mode_of_type(Self::UNIX_SYMLINK).is_some()
    }
}
