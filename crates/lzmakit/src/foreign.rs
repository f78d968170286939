#[cfg(feature = "alloc")]
use crate::{Error, ErrorKind};

/// A format that the stream decoders do not read, recognised so that an error can name it.
///
/// ```
/// use lzmakit::Foreign;
///
/// assert_eq!(Foreign::detect(b"\x1F\x8B\x08").map(Foreign::name), Some("gzip"));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Foreign {
    /// .gz
    Gzip,
    /// .bz2
    Bzip2,
    /// .zst
    Zstd,
    /// .lz4
    Lz4,
    /// .lzo
    Lzop,
    /// .Z
    Compress,
    /// .zip
    Zip,
    /// .7z, an archive of many files, which the `sevenz` module reads.
    SevenZ,
    /// .rar
    Rar,
}

const MAGICS: [(Foreign, &[u8]); 11] = [
    (Foreign::Gzip, b"\x1F\x8B\x08"),
    (Foreign::Bzip2, b"BZh"),
    (Foreign::Zstd, b"\x28\xB5\x2F\xFD"),
    (Foreign::Lz4, b"\x04\x22\x4D\x18"),
    (Foreign::Lz4, b"\x02\x21\x4C\x18"),
    (Foreign::Lzop, b"\x89LZO\0"),
    (Foreign::Compress, b"\x1F\x9D"),
    (Foreign::Zip, b"PK\x03\x04"),
    (Foreign::Zip, b"PK\x05\x06"),
    (Foreign::SevenZ, b"7z\xBC\xAF\x27\x1C"),
    (Foreign::Rar, b"Rar!\x1A\x07"),
];

impl Foreign {
    /// The format of a file that starts with `prefix`.
    pub fn detect(prefix: &[u8]) -> Option<Self> {
        MAGICS.iter().find(|(_, magic)| prefix.starts_with(magic)).map(|&(foreign, _)| foreign)
    }

    /// The format's usual name.
    pub const fn name(self) -> &'static str {
        self.words().0
    }

    /// A program that reads the format.
    #[doc(hidden)]
    pub const fn program(self) -> &'static str {
        self.words().1
    }

    /// An [`ErrorKind::NotThisFormat`] that says what the file is instead.
    #[cfg(feature = "alloc")]
    pub(crate) const fn error(self) -> Error {
        Error::new(ErrorKind::NotThisFormat, self.words().2)
    }

    const fn words(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Gzip => ("gzip", "gzip", "this is a gzip file"),
            Self::Bzip2 => ("bzip2", "bzip2", "this is a bzip2 file"),
            Self::Zstd => ("zstd", "zstd", "this is a zstd file"),
            Self::Lz4 => ("lz4", "lz4", "this is an lz4 file"),
            Self::Lzop => ("lzop", "lzop", "this is an lzop file"),
            Self::Compress => ("compress", "uncompress", "this is a compress (.Z) file"),
            Self::Zip => ("zip", "unzip", "this is a zip archive"),
            Self::SevenZ => ("7z", "lzk7z", "this is a 7z archive"),
            Self::Rar => ("rar", "unrar", "this is a rar archive"),
        }
    }
}
