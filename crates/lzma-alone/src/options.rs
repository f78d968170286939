use alloc::vec::Vec;

use lzmakit_filters::Filter;
use lzmakit_lzma_core::{Ending, Level, LzmaOptions, Properties};
use lzmakit_stream::{Error, ErrorKind, Result, Threads};

use crate::framing::{LZMA86_FILTER, ZIP_FIELDS_LEN};
use crate::header::round_up_dictionary;
use crate::{Framing, Header};

/// The LZMA SDK version that a ZIP header names: 9.20, as most writers give.
const ZIP_VERSION: [u8; 2] = [9, 20];

/// The options of an [`LzmaEncoder`](crate::LzmaEncoder). The default writes a .lzma file of
/// unknown size at level 6.
#[derive(Clone, Debug, Default)]
pub struct AloneOptions {
    lzma: LzmaOptions,
    framing: Framing,
    size: Option<u64>,
    end_marker: bool,
    filter: Option<Filter>,
}

impl AloneOptions {
    /// A .lzma file of unknown size, compressed with a [`Level`] or with [`LzmaOptions`].
    pub fn new(lzma: impl Into<LzmaOptions>) -> Self {
        Self { lzma: lzma.into(), ..Self::default() }
    }

    /// Sets the header to write.
    #[must_use]
    pub fn with_framing(self, framing: Framing) -> Self {
        Self { framing, ..self }
    }

    /// Promises the exact size of the input. It goes in the header, if that has a place for it,
    /// and the stream then has no end marker.
    #[must_use]
    pub fn with_size(self, bytes: u64) -> Self {
        Self { size: Some(bytes), ..self }
    }

    /// Writes an end marker even though the size is known.
    #[must_use]
    pub fn with_end_marker(self) -> Self {
        Self { end_marker: true, ..self }
    }

    /// Applies a filter before compression. Only [`Framing::Lzma86`] records it; with any other
    /// header the reader has to be told, as UEFI does with a section's GUID.
    #[must_use]
    pub fn with_filter(self, filter: impl Into<Filter>) -> Self {
        Self { filter: Some(filter.into()), ..self }
    }

    /// Sets the most threads to use. They never change the bytes.
    #[must_use]
    pub fn with_threads(self, threads: Threads) -> Self {
        Self { lzma: self.lzma.with_threads(threads), ..self }
    }

    /// Caps the encoder's memory, in bytes. It uses fewer threads before it fails.
    #[must_use]
    pub fn with_memory_limit(self, bytes: u64) -> Self {
        Self { lzma: self.lzma.with_memory_limit(bytes), ..self }
    }

    /// The options of the LZMA encoder, which hold the threads and the memory limit.
    pub const fn lzma(&self) -> &LzmaOptions {
        &self.lzma
    }

    /// The header to write.
    pub const fn framing(&self) -> Framing {
        self.framing
    }

    /// The promised size of the input.
    pub const fn size(&self) -> Option<u64> {
        self.size
    }

    /// Whether the stream will have an end marker.
    pub fn has_end_marker(&self) -> bool {
        self.end_marker || (self.size.is_none() && self.framing != Framing::Micro)
    }

    /// The filter to apply.
    pub const fn filter(&self) -> Option<Filter> {
        self.filter
    }

    pub(crate) fn ending(&self) -> Ending {
        if self.has_end_marker() { Ending::Marker } else { Ending::NoMarker }
    }

    /// The LZMA options once checked against the header.
    pub(crate) fn checked_lzma(&self) -> Result<LzmaOptions> {
        let detail = match (self.framing, self.size) {
            _ if !self.lzma.preset_dictionary().is_empty() => {
                "only a raw stream can have a preset dictionary"
            }
            (_, Some(u64::MAX)) => "a size of all ones means unknown",
            (Framing::Size32, Some(0xFFFF_FFFF..)) => "the size does not fit a 9-byte header",
            (Framing::Lzma86, None) => ".lzma86 needs the size of the input",
            (Framing::Lzma86, _) if self.filter.is_some_and(|filter| filter != LZMA86_FILTER) => {
                ".lzma86 has only the x86 filter, with no start offset"
            }
            (Framing::Micro, _) if self.end_marker => "MicroLZMA has no end marker",
            // `file`, Python's tarfile and Linux know .lzma by its usual first byte, and a bare
            // stream has no header that could name other properties.
            (Framing::Standard | Framing::Bare, _) if self.lzma.properties().is_none() => {
                return Ok(self.lzma.clone().with_properties(Properties::DEFAULT));
            }
            _ => return Ok(self.lzma.clone()),
        };
        Err(Error::new(ErrorKind::InvalidOption, detail))
    }

    /// Writes the header, and the stream's `first_byte` unless the header takes its place.
    pub(crate) fn write_header(&self, properties: Properties, first_byte: u8, out: &mut Vec<u8>) {
        match self.framing {
            Framing::Micro => return out.push(!properties.to_byte()),
            Framing::Lzma86 => out.push(self.filter.is_some().into()),
            Framing::Zip => out.extend([ZIP_VERSION, ZIP_FIELDS_LEN].as_flattened()),
            _ => {}
        }
        // Readers allocate what the header says, and xz recognises only round sizes.
        let reach = self.size.map_or(u32::MAX, |size| size.try_into().unwrap_or(u32::MAX));
        let used = self.lzma.dictionary_size().min(reach.max(LzmaOptions::MIN_DICTIONARY_SIZE));
        let header =
            Header { properties, dictionary_size: round_up_dictionary(used), size: self.size };
        out.extend(&header.to_bytes()[..self.framing.shape().1]);
        out.push(first_byte);
    }
}

impl From<Level> for AloneOptions {
    fn from(level: Level) -> Self {
        Self::new(level)
    }
}

impl From<LzmaOptions> for AloneOptions {
    fn from(lzma: LzmaOptions) -> Self {
        Self::new(lzma)
    }
}
