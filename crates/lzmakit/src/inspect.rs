//! What a decoder can tell about its input, once it is boxed and its type is gone.

#[cfg(feature = "xz")]
use crate::xz::Check;
use crate::{Decode, Format};

/// What a decoder has found out about its input so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Findings {
    pub(crate) format: Option<Format>,
    #[cfg(feature = "xz")]
    pub(crate) check: Option<Check>,
    #[cfg(feature = "xz")]
    pub(crate) unverified_check: Option<Check>,
}

impl Findings {
    /// What holds for every file of `format`, or for a raw stream.
    #[allow(dead_code, reason = "a build may have no format")]
    const fn of(format: Option<Format>) -> Self {
        Self {
            format,
            #[cfg(feature = "xz")]
            check: Some(if let Some(Format::Lzip) = format { Check::Crc32 } else { Check::None }),
            #[cfg(feature = "xz")]
            unverified_check: None,
        }
    }
}

/// A machine that reports its [`Findings`].
pub trait Inspect {
    /// What is known so far. An encoder has nothing to report.
    fn findings(&self) -> Findings {
        Findings::default()
    }
}

/// A decoder of any format, as it is boxed.
pub(crate) trait AnyDecoder: Decode + Inspect + Send {}

impl<T: Decode + Inspect + Send> AnyDecoder for T {}

#[cfg(feature = "xz")]
impl Inspect for crate::xz::XzDecoder {
    fn findings(&self) -> Findings {
        let (check, unverified_check) = (self.check(), self.unverified_check());
        Findings { format: Some(Format::Xz), check, unverified_check }
    }
}

macro_rules! fixed_findings {
    ($($feature:literal, $decoder:ty: $format:expr;)+) => {$(
        #[cfg(feature = $feature)]
        impl Inspect for $decoder {
            fn findings(&self) -> Findings {
                Findings::of($format)
            }
        }
    )+};
}

fixed_findings! {
    "lzip", crate::lzip::LzipDecoder: Some(Format::Lzip);
    "lzma", crate::lzma::LzmaDecoder: Some(Format::Lzma);
    "lzma2", crate::lzma2::Lzma2Decoder: None;
    "xz", crate::xz::ChainDecoder: None;
}

#[cfg(all(feature = "encoder", feature = "xz"))]
impl Inspect for crate::xz::XzEncoder {}
#[cfg(all(feature = "encoder", feature = "lzip"))]
impl Inspect for crate::lzip::LzipEncoder {}
#[cfg(all(feature = "encoder", feature = "lzma"))]
impl Inspect for crate::lzma::LzmaEncoder {}
#[cfg(all(feature = "encoder", feature = "lzma2"))]
impl Inspect for crate::lzma2::Lzma2Encoder {}

/// The public getters of a type that has a method `findings`.
macro_rules! findings_getters {
    () => {
        /// The format, once enough input has come to tell. `None` for a raw stream.
        pub fn format(&self) -> Option<crate::Format> {
            self.findings().format
        }

        /// The integrity check of the stream being read, once its header has been. It is always
        /// CRC32 for .lz, and [`Check::None`](crate::xz::Check::None) for .lzma and raw streams.
        #[cfg(feature = "xz")]
        pub fn check(&self) -> Option<crate::xz::Check> {
            self.findings().check
        }

        /// A check of an unknown kind that some .xz stream so far has had. That stream decodes,
        /// but nothing has verified it; the option `with_unknown_check_refused` makes it an error.
        /// Always `None` if checks are ignored.
        #[cfg(feature = "xz")]
        pub fn unverified_check(&self) -> Option<crate::xz::Check> {
            self.findings().unverified_check
        }
    };
}
pub(crate) use findings_getters;
