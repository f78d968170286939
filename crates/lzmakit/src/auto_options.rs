use alloc::boxed::Box;

use lzmakit_stream::{CommonOptions, decoder_options};

use crate::inspect::AnyDecoder;
use crate::{Error, ErrorKind, Format, Result};

/// The options of an [`AutoDecoder`](crate::AutoDecoder). Each applies to the formats that have a
/// use for it: a .lzma file, for one, has no check and needs only one thread.
#[derive(Clone, Debug)]
pub struct AutoDecoderOptions {
    common: CommonOptions,
    format: Option<Format>,
}

impl AutoDecoderOptions {
    /// Every stream of any format, verified, on one thread and with no limits.
    pub const fn new() -> Self {
        Self { common: CommonOptions::DEFAULT, format: None }
    }

    decoder_options!(limits, threads, single_stream, check, unknown_check, trailing_data);

    /// Reads only this format, with no detection. That also admits a .lzma header too unusual to
    /// be detected.
    #[must_use]
    pub const fn with_format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// The only format to read, if one was set.
    pub const fn format(&self) -> Option<Format> {
        self.format
    }

    /// The same options for .xz's own decoders.
    #[cfg(feature = "xz")]
    pub const fn for_xz(&self) -> crate::xz::XzDecoderOptions {
        crate::xz::XzDecoderOptions::new().with_common(self.common)
    }

    /// The same options for .lz's own decoders.
    #[cfg(feature = "lzip")]
    pub const fn for_lzip(&self) -> crate::lzip::LzipDecoderOptions {
        crate::lzip::LzipDecoderOptions::new().with_common(self.common)
    }

    /// The same options for .lzma's own decoder.
    #[cfg(feature = "lzma")]
    pub const fn for_lzma(&self) -> crate::lzma::LzmaDecoderOptions {
        crate::lzma::LzmaDecoderOptions::new().with_common(self.common)
    }

    /// The decoder of one format, with these options.
    pub(crate) fn decoder(&self, format: Format) -> Result<Box<dyn AnyDecoder>> {
        match format {
            #[cfg(feature = "xz")]
            Format::Xz => Ok(Box::new(crate::xz::XzDecoder::new(&self.for_xz())?)),
            #[cfg(feature = "lzip")]
            Format::Lzip => Ok(Box::new(crate::lzip::LzipDecoder::new(&self.for_lzip())?)),
            #[cfg(feature = "lzma")]
            Format::Lzma => Ok(Box::new(crate::lzma::LzmaDecoder::new(&self.for_lzma())?)),
            #[allow(unreachable_patterns, reason = "a build may have every format")]
            _ => Err(Error::new(ErrorKind::Unsupported, "this format was left out of the build")),
        }
    }
}

impl Default for AutoDecoderOptions {
    fn default() -> Self {
        Self::new()
    }
}
