use lzmakit_filters::Filter;
use lzmakit_lzma_core::{Properties, StreamInfo};
use lzmakit_stream::{CommonOptions, Error, ErrorKind, Result, decoder_options};

use crate::framing::ZIP_FIELDS_LEN;
use crate::{Framing, Header, HeaderBytes, Layout, MicroLayout};

/// The options of an [`LzmaDecoder`](crate::LzmaDecoder). The default reads a .lzma file.
///
/// Give here what the header leaves out. Where the header has a value, that is used. Bytes after
/// the stream are [`ErrorKind::TrailingData`], unless the decoder is told to read a single stream.
#[derive(Clone, Debug)]
pub struct LzmaDecoderOptions {
    framing: Framing,
    size: Option<u64>,
    properties: Properties,
    dictionary_size: u32,
    filter: Option<Filter>,
    common: CommonOptions,
}

impl LzmaDecoderOptions {
    /// A .lzma file with nothing after it, and no limits.
    pub const fn new() -> Self {
        Self {
            framing: Framing::Standard,
            size: None,
            properties: Properties::DEFAULT,
            dictionary_size: u32::MAX,
            filter: None,
            common: CommonOptions::DEFAULT,
        }
    }

    /// Sets the header to expect.
    #[must_use]
    pub const fn with_framing(self, framing: Framing) -> Self {
        Self { framing, ..self }
    }

    /// Gives the decoded size. Without a size the stream must have an end marker; with one it may.
    #[must_use]
    pub const fn with_size(self, bytes: u64) -> Self {
        Self { size: Some(bytes), ..self }
    }

    /// Gives `lc`, `lp` and `pb` for [`Framing::Bare`], in place of [`Properties::DEFAULT`].
    #[must_use]
    pub const fn with_properties(self, properties: Properties) -> Self {
        Self { properties, ..self }
    }

    /// Gives the dictionary size for [`Framing::Bare`] and [`Framing::Micro`]. Without it, matches
    /// may reach back 4 GiB.
    #[must_use]
    pub const fn with_dictionary_size(self, bytes: u32) -> Self {
        Self { dictionary_size: bytes, ..self }
    }

    /// Names a filter that was applied before compression, such as UEFI's x86 filter.
    #[must_use]
    pub fn with_filter(self, filter: impl Into<Filter>) -> Self {
        Self { filter: Some(filter.into()), ..self }
    }

    decoder_options!(limits, single_stream);

    /// The header to expect.
    pub const fn framing(&self) -> Framing {
        self.framing
    }

    /// The decoded size, if it was given.
    pub const fn size(&self) -> Option<u64> {
        self.size
    }

    /// `lc`, `lp` and `pb`, where no header gives them.
    pub const fn properties(&self) -> Properties {
        self.properties
    }

    /// The dictionary size, where no header gives it.
    pub const fn dictionary_size(&self) -> u32 {
        self.dictionary_size
    }

    /// The filter to undo.
    pub const fn filter(&self) -> Option<Filter> {
        self.filter
    }

    pub(crate) fn validate(&self) -> Result<()> {
        if self.framing == Framing::Micro && self.size.is_none() {
            return Err(Error::new(ErrorKind::InvalidOption, "MicroLZMA needs the decoded size"));
        }
        Ok(())
    }

    fn describe(&self, bytes: &HeaderBytes) -> Result<StreamInfo> {
        let Self { properties, dictionary_size, size, .. } = *self;
        match self.framing {
            Framing::Bare => return Ok(Header { properties, dictionary_size, size }.stream_info()),
            Framing::Micro => {
                return MicroLayout { dictionary_size, size: size.unwrap_or(0) }.parse(bytes);
            }
            Framing::Lzma86 if bytes[0] > 1 => {
                return Err(Error::new(ErrorKind::Unsupported, "the .lzma86 filter is unknown"));
            }
            Framing::Zip if bytes[2..4] != ZIP_FIELDS_LEN => {
                let detail = "the LZMA properties of a ZIP entry must be 5 bytes";
                return Err(Error::new(ErrorKind::NotThisFormat, detail));
            }
            _ => {}
        }
        // Widen the fields to a standard header. A size of all ones, or of no bytes, is unknown.
        let (own, shared) = self.framing.shape();
        let fields = &bytes[own..][..shared];
        let size_is_unknown = fields[5..].iter().all(|&byte| byte == u8::MAX);
        let mut standard = [if size_is_unknown { u8::MAX } else { 0 }; Header::LEN];
        standard[..shared].copy_from_slice(fields);
        let header = Header::parse(&standard)?;
        Ok(Header { size: header.size.or(size), ..header }.stream_info())
    }
}

impl Default for LzmaDecoderOptions {
    fn default() -> Self {
        Self::new()
    }
}

#[doc(hidden)]
impl Layout for LzmaDecoderOptions {
    fn header_len(&self) -> usize {
        let (own, shared) = self.framing.shape();
        own + shared
    }

    fn parse(&self, bytes: &HeaderBytes) -> Result<StreamInfo> {
        let info = self.describe(bytes)?;
        self.limits().allow_memory(info.heap_usage())?;
        Ok(info)
    }

    fn replaces_first_byte(&self) -> bool {
        self.framing == Framing::Micro
    }
}
