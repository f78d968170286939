//! The decoder itself. It allocates nothing and cannot panic, so firmware uses it as it is.

use lzmakit_lzma_core::{EndMarker, Literals, LzmaMachine, Properties, StreamInfo, Window};
use lzmakit_stream::{Input, Result, Status, Step};

use crate::Header;
use crate::header::{BAD_PROPERTIES, CUT_SHORT};

/// Room for the longest header, that of .lzma86.
pub type HeaderBytes = [u8; 1 + Header::LEN];

/// How the bytes before an LZMA1 stream are read.
pub trait Layout {
    /// The length of the header.
    fn header_len(&self) -> usize;

    /// Describes the stream from its header, which is at the front of `bytes`.
    ///
    /// # Errors
    /// If the header is invalid or asks too much.
    fn parse(&self, bytes: &HeaderBytes) -> Result<StreamInfo>;

    /// Whether the header stands where the range coder's first byte, always zero, would be.
    fn replaces_first_byte(&self) -> bool {
        false
    }
}

/// The 13-byte header of .lzma.
#[derive(Clone, Copy, Debug)]
pub struct StandardLayout;

impl Layout for StandardLayout {
    #[inline]
    fn header_len(&self) -> usize {
        Header::LEN
    }

    #[inline]
    fn parse(&self, bytes: &HeaderBytes) -> Result<StreamInfo> {
        Header::parse(bytes).map(|header| header.stream_info())
    }
}

/// MicroLZMA, whose one header byte is the inverted properties.
#[derive(Clone, Copy, Debug)]
pub struct MicroLayout {
    /// How far back a match may reach.
    pub dictionary_size: u32,
    /// The decoded size.
    pub size: u64,
}

impl Layout for MicroLayout {
    #[inline]
    fn header_len(&self) -> usize {
        1
    }

    #[inline]
    fn parse(&self, bytes: &HeaderBytes) -> Result<StreamInfo> {
        let properties = Properties::from_byte(!bytes[0]).ok_or(BAD_PROPERTIES)?;
        let info = StreamInfo::new(properties, self.dictionary_size);
        Ok(info.with_size(self.size).with_end_marker(EndMarker::Forbidden))
    }

    #[inline]
    fn replaces_first_byte(&self) -> bool {
        true
    }
}

/// Decodes a header and the LZMA1 stream after it, and stops on the stream's last byte.
///
/// Like the [`LzmaMachine`] inside, it is given its window on each call, keeps no limits or
/// offsets, and must be [`reset`](Self::reset) after an error.
#[derive(Debug)]
pub struct AloneMachine<L: Literals> {
    header: HeaderBytes,
    header_read: u8,
    in_stream: bool,
    lzma: LzmaMachine<L>,
}

impl<L: Literals> AloneMachine<L> {
    /// A machine before its header. Every bit of it is zero, so a static costs no flash.
    #[allow(clippy::new_without_default, reason = "too large to be returned on a small stack")]
    pub const fn new() -> Self {
        Self {
            header: [0; 1 + Header::LEN],
            header_read: 0,
            in_stream: false,
            lzma: LzmaMachine::new(),
        }
    }

    /// Returns to before the header.
    pub const fn reset(&mut self) {
        self.header_read = 0;
        self.in_stream = false;
    }

    /// As [`Decode::decode`](lzmakit_stream::Decode::decode).
    pub fn decode<W: Window + ?Sized>(
        &mut self,
        layout: &impl Layout,
        window: &mut W,
        input: &[u8],
        output: &mut [u8],
        end: Input,
    ) -> Step {
        let mut rest = input;
        let mut step = match self.enter_stream(layout, window, &mut rest, end) {
            Ok(Status::Done) => self.lzma.decode(window, rest, output, end),
            status => Step { read: 0, written: 0, status },
        };
        step.read += input.len() - rest.len();
        step
    }

    /// Takes the header off `input`; `Done` once the stream has started.
    fn enter_stream<W: Window + ?Sized>(
        &mut self,
        layout: &impl Layout,
        window: &mut W,
        input: &mut &[u8],
        end: Input,
    ) -> Result<Status> {
        if self.in_stream {
            return Ok(Status::Done);
        }
        while usize::from(self.header_read) < layout.header_len() {
            let slot = self.header.get_mut(usize::from(self.header_read));
            let (Some(slot), Some(&byte)) = (slot, input.split_off_first()) else {
                return if end == Input::Ends { Err(CUT_SHORT) } else { Ok(Status::NeedsInput) };
            };
            *slot = byte;
            self.header_read += 1;
        }
        self.lzma.start(window, &layout.parse(&self.header)?)?;
        if layout.replaces_first_byte() {
            self.lzma.decode(window, &[0], &mut [], Input::Continues).status?;
        }
        self.in_stream = true;
        Ok(Status::Done)
    }
}
