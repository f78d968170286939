use lzmakit_stream::{Error, ErrorKind};

/// The result of reading a part of the framing.
pub(crate) type Faulty<T> = Result<T, Fault>;

/// An error in the framing. Without messages it is one byte, which keeps firmware small.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fault {
    class: Class,
    #[cfg(feature = "messages")]
    detail: &'static str,
}

#[derive(Clone, Copy, Debug)]
enum Class {
    NotThisFormat,
    Corrupt,
    CheckMismatch,
    Unsupported,
    TrailingData,
}

impl Fault {
    pub(crate) const NOT_XZ: Self = Self::new(Class::NotThisFormat, "");
    pub(crate) const TRAILING_DATA: Self = Self::new(Class::TrailingData, "");
    pub(crate) const CHECK_MISMATCH: Self =
        Self::new(Class::CheckMismatch, "a block's data does not match its check");
    pub(crate) const RESERVED_FLAGS: Self = Self::unsupported("a stream has unknown flags");
    pub(crate) const STREAM_PADDING: Self =
        Self::corrupt("the padding after a stream is not a multiple of four bytes");
    pub(crate) const INDEX_CRC: Self = Self::corrupt("the index fails its CRC32");
    pub(crate) const INDEX_PADDING: Self = Self::corrupt("the index's padding is not zero");
    pub(crate) const INDEX_SIZE: Self =
        Self::corrupt("the stream's footer has the wrong size of the index");
    pub(crate) const FOOTER_CRC: Self = Self::corrupt("the stream's footer fails its CRC32");
    pub(crate) const FOOTER_FLAGS: Self =
        Self::corrupt("the stream's footer has other flags than its header");

    #[inline(always)]
    const fn new(class: Class, _detail: &'static str) -> Self {
        Self {
            class,
            #[cfg(feature = "messages")]
            detail: _detail,
        }
    }

    #[inline(always)]
    pub(crate) const fn corrupt(detail: &'static str) -> Self {
        Self::new(Class::Corrupt, detail)
    }

    #[inline(always)]
    pub(crate) const fn unsupported(detail: &'static str) -> Self {
        Self::new(Class::Unsupported, detail)
    }

    /// Fails with this fault unless `rule_holds`.
    #[inline(always)]
    pub(crate) const fn unless(self, rule_holds: bool) -> Faulty<()> {
        if rule_holds { Ok(()) } else { Err(self) }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        let kind = match fault.class {
            Class::NotThisFormat => ErrorKind::NotThisFormat,
            Class::Corrupt => ErrorKind::Corrupt,
            Class::CheckMismatch => ErrorKind::CheckMismatch,
            Class::Unsupported => ErrorKind::Unsupported,
            Class::TrailingData => ErrorKind::TrailingData,
        };
        #[cfg(feature = "messages")]
        return Self::new(kind, fault.detail);
        #[cfg(not(feature = "messages"))]
        Self::new(kind, "")
    }
}
