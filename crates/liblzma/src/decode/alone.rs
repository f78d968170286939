//! LZMA1 behind the header of .lzma, or that of MicroLZMA.

use lzmakit_lzma_alone::Header;

use super::RawDecoder;
use crate::abi::*;
use crate::boundary::Allocator;
use crate::coder::{Action, Buffers, Coder, Counts, MemoryLimit, Outcome};
use crate::error::{Error, Result};
use crate::filters::properties::lzma_properties;
use crate::filters::{Chain, LzmaKind, LzmaSettings};

pub(crate) struct AloneDecoder {
    header: Vec<u8>,
    /// Whether the header has to look like an encoder's, because nothing else names the format.
    is_guessing: bool,
    memory: MemoryLimit,
    allocator: Allocator,
    raw: Option<RawDecoder>,
}

impl AloneDecoder {
    pub(crate) fn new(allocator: Allocator, memory_limit: u64) -> Self {
        let memory = MemoryLimit::new(memory_limit);
        Self { header: Vec::new(), is_guessing: false, memory, allocator, raw: None }
    }

    pub(super) fn guessing(self) -> Self {
        Self { is_guessing: true, ..self }
    }

    /// Takes the header a byte at a time, and leaves a byte unread that rules the format out.
    fn read_header(&mut self, buffers: &mut Buffers<'_>) -> Result<bool> {
        while self.header.len() < Header::LEN {
            let Some((&byte, rest)) = buffers.input.split_first() else { return Ok(false) };
            Error::Format.unless(match self.header[..] {
                [] => lzma_properties(byte).is_some(),
                [_, a, b, c] if self.is_guessing => is_round(u32::from_le_bytes([a, b, c, byte])),
                _ => true,
            })?;
            self.header.push(byte);
            buffers.input = rest;
        }
        Ok(true)
    }

    fn start(&mut self) -> Result<RawDecoder> {
        let header = Header::parse(&self.header)?;
        Error::Format
            .unless(!self.is_guessing || header.size().is_none_or(|size| size < 1 << 38))?;
        let lzma = LzmaSettings {
            ext_flags: LZMA_LZMA1EXT_ALLOW_EOPM,
            ext_size: header.size().unwrap_or(LZMA_VLI_UNKNOWN),
            ..LzmaSettings::stored(header.properties(), header.dictionary_size())
        };
        let chain = Chain::of_lzma(LzmaKind::Lzma1Ext, lzma);
        self.memory.require(RawDecoder::memory_usage(&chain)?)?;
        RawDecoder::new(&chain, self.allocator)
    }
}

/// Whether `size` is zero, 2^n, 3 * 2^n or the largest there is.
fn is_round(size: u32) -> bool {
    size == 0 || matches!(size >> size.trailing_zeros(), 1 | 3 | u32::MAX)
}

impl Coder for AloneDecoder {
    fn code(&mut self, buffers: &mut Buffers<'_>, action: Action) -> Result<Outcome> {
        if buffers.is_full() || !self.read_header(buffers)? {
            return Ok(Outcome::Unfinished);
        }
        if self.raw.is_none() {
            self.raw = Some(self.start()?);
        }
        self.raw.as_mut().ok_or(Error::Program)?.code(buffers, action)
    }

    fn memory(&self) -> Option<&MemoryLimit> {
        Some(&self.memory)
    }
}

pub(crate) struct MicroDecoder {
    /// The bytes that are yet to be read and written.
    left: Counts,
    /// Otherwise the stream may hold more than is wanted.
    is_size_exact: bool,
    dictionary_size: u32,
    allocator: Allocator,
    raw: Option<RawDecoder>,
}

impl MicroDecoder {
    pub(crate) fn new(
        allocator: Allocator,
        sizes: Counts,
        is_size_exact: bool,
        dictionary_size: u32,
    ) -> Result<Self> {
        Error::Options.unless(sizes.output <= LZMA_VLI_MAX)?;
        Ok(Self { left: sizes, is_size_exact, dictionary_size, allocator, raw: None })
    }

    /// The first byte is the inverted properties. It stands where the range coder has a zero.
    fn start(&self, first_byte: u8) -> Result<RawDecoder> {
        let properties = lzma_properties(!first_byte).ok_or(Error::Options)?;
        let ext_size = if self.is_size_exact { self.left.output } else { LZMA_VLI_UNKNOWN };
        let lzma =
            LzmaSettings { ext_size, ..LzmaSettings::stored(properties, self.dictionary_size) };
        let mut raw = RawDecoder::new(&Chain::of_lzma(LzmaKind::Lzma1Ext, lzma), self.allocator)?;
        raw.code(&mut Buffers::new(&[0], &mut []), Action::Run)?;
        Ok(raw)
    }
}

impl Coder for MicroDecoder {
    fn code(&mut self, buffers: &mut Buffers<'_>, action: Action) -> Result<Outcome> {
        if self.raw.is_none() {
            let Some(&first) = buffers.input.first().filter(|_| self.left.input > 0) else {
                return Ok(Outcome::Unfinished);
            };
            self.raw = Some(self.start(first)?);
            buffers.next_byte();
            self.left.input -= 1;
        }
        let raw = self.raw.as_mut().ok_or(Error::Program)?;
        let (outcome, traffic) = buffers.limited(self.left, |buffers| raw.code(buffers, action));
        self.left.input -= traffic.read.len() as u64;
        self.left.output -= traffic.written.len() as u64;
        match outcome {
            Ok(Outcome::End) => {
                Error::Data.unless(self.is_size_exact && self.left.input == 0).and(outcome)
            }
            _ if !self.is_size_exact && self.left.output == 0 => Ok(Outcome::End),
            _ => outcome,
        }
    }
}
