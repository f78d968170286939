use lzmakit_lzma_alone::{AloneMachine, Header, Layout, MicroLayout, StandardLayout};
use lzmakit_lzma_core::{EndMarker, Literals, LzmaMachine, Properties, StreamInfo};
use lzmakit_stream::{Error, ErrorKind, Result};

use super::{Format, Machine, Needs, plumb};

/// The .lzma format: a 13-byte header and an LZMA stream. It has no check.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lzma;

impl Format for Lzma {
    fn needs(&self, start: &[u8]) -> Result<Needs> {
        Ok(Needs::of_lzma(&Header::parse(start)?.stream_info()))
    }
}

plumb! {
    impl[] Lzma => AloneMachine<L>,
    |format, machine, window| start: { machine.reset(); Ok(()) },
    |input, output, end| decode: machine.decode(&StandardLayout, window, input, output, end),
}

/// MicroLZMA, as in EROFS: the properties take the place of the stream's first byte, and there is
/// no end marker.
#[derive(Clone, Copy, Debug)]
pub struct MicroLzma(MicroLayout);

impl MicroLzma {
    /// A stream that decodes to exactly `size` bytes.
    pub const fn new(dictionary_size: u32, size: u64) -> Self {
        Self(MicroLayout { dictionary_size, size })
    }
}

impl Format for MicroLzma {
    fn needs(&self, start: &[u8]) -> Result<Needs> {
        let first = start.first().ok_or(Error::new(ErrorKind::Truncated, "there is no header"))?;
        Ok(Needs::of_lzma(&self.0.parse(&[*first; 1 + Header::LEN])?))
    }
}

plumb! {
    impl[] MicroLzma => AloneMachine<L>,
    |format, machine, window| start: { machine.reset(); Ok(()) },
    |input, output, end| decode: machine.decode(&format.0, window, input, output, end),
}

impl<L: Literals> Machine for AloneMachine<L> {
    const NEW: Self = Self::new();
}

/// An LZMA stream with no header. Use it also for the headers of ZIP, Unity or old SDKs, after
/// reading their few fields.
#[derive(Clone, Copy, Debug)]
pub struct RawLzma(StreamInfo);

impl RawLzma {
    /// A stream of unknown size, which ends with a marker.
    pub const fn new(properties: Properties, dictionary_size: u32) -> Self {
        Self(StreamInfo::new(properties, dictionary_size))
    }

    /// Sets the decoded size. The stream must then end there.
    #[must_use]
    pub const fn with_size(self, bytes: u64) -> Self {
        Self(self.0.with_size(bytes))
    }

    /// Sets whether a marker follows the last byte when the size is known.
    #[must_use]
    pub const fn with_end_marker(self, end_marker: EndMarker) -> Self {
        Self(self.0.with_end_marker(end_marker))
    }
}

impl Format for RawLzma {
    fn needs(&self, _start: &[u8]) -> Result<Needs> {
        Ok(Needs::of_lzma(&self.0))
    }
}

plumb! {
    impl[] RawLzma => LzmaMachine<L>,
    |format, machine, window| start: machine.start(window, &format.0),
    |input, output, end| decode: machine.decode(window, input, output, end),
}

impl<L: Literals> Machine for LzmaMachine<L> {
    const NEW: Self = Self::new();
}
