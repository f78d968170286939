use lzmakit_lzma_core::{Literals, LzmaMachine, Properties, StreamInfo, Transfer, Window};
use lzmakit_stream::{Error, ErrorKind, Input, Result, Status, Step};

use super::header::ChunkHeader;

/// The bytes that a lent window must have for a stream of at most `size_bound` bytes.
pub const fn window_size(dictionary_size: u32, size_bound: Option<u64>) -> u64 {
    stream_info(dictionary_size, size_bound).window_size()
}

/// The most memory that decoding takes with the window and the literal tables on the heap.
pub const fn heap_usage(dictionary_size: u32, size_bound: Option<u64>) -> u64 {
    stream_info(dictionary_size, size_bound).heap_usage()
}

/// The LZMA stream that needs as much memory as any such LZMA2 stream.
pub(super) const fn stream_info(dictionary_size: u32, size_bound: Option<u64>) -> StreamInfo {
    const LARGEST: Properties = Properties::from_byte(4).expect("lc=4 is valid");
    let info = StreamInfo::new(LARGEST, dictionary_size);
    match size_bound {
        Some(size) => info.with_size(size),
        None => info,
    }
}

/// The reset that the next chunk must at least make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Owed {
    Dictionary,
    /// Only if it is packed.
    Properties,
    Nothing,
}

/// An LZMA2 decoder for containers to build on, used as an [`LzmaMachine`] is.
#[derive(Clone, Debug)]
#[repr(C)]
pub struct Lzma2Machine<L> {
    header: ChunkHeader,
    owed: Owed,
    is_in_chunk: bool,
    /// The input bytes that the current chunk has left.
    body_left: usize,
    /// The most bytes that further chunks may decode to.
    size_left: u64,
    lzma: LzmaMachine<L>,
}

impl<L: Literals> Lzma2Machine<L> {
    /// A machine that is yet to be started. With fixed literals all its bits are zero.
    pub const fn new() -> Self {
        Self {
            header: ChunkHeader::EMPTY,
            owed: Owed::Dictionary,
            is_in_chunk: false,
            body_left: 0,
            size_left: 0,
            lzma: LzmaMachine::new(),
        }
    }

    /// Gets ready for a new stream that decodes to at most `size_bound` bytes.
    ///
    /// # Errors
    /// [`ErrorKind::MemoryLimit`] if the window is too small for it.
    pub fn start<W: Window + ?Sized>(
        &mut self,
        window: &mut W,
        dictionary_size: u32,
        size_bound: Option<u64>,
    ) -> Result<()> {
        self.header.clear();
        self.owed = Owed::Dictionary;
        self.is_in_chunk = false;
        self.size_left = size_bound.unwrap_or(u64::MAX);
        self.lzma.open_window(window, &stream_info(dictionary_size, size_bound))
    }

    /// Puts `preset` in the dictionary of a stream just started. It counts towards the bound.
    ///
    /// # Errors
    /// [`ErrorKind::MemoryLimit`] if the window cannot hold it.
    #[cfg(feature = "alloc")]
    pub fn preload(&mut self, window: &mut impl Window, preset: &[u8]) -> Result<()> {
        if !preset.is_empty() {
            self.owed = Owed::Properties;
        }
        self.size_left -= preset.len() as u64;
        self.lzma.preload(window, preset)
    }

    /// Decodes as [`LzmaMachine::decode`] does.
    pub fn decode<W: Window + ?Sized>(
        &mut self,
        window: &mut W,
        input: &[u8],
        output: &mut [u8],
        end: Input,
    ) -> Step {
        Transfer::step(input, output, end, |transfer| self.run(window, transfer))
    }

    /// Moves `transfer` on as far as it can go.
    ///
    /// # Errors
    /// [`ErrorKind::Corrupt`], or [`ErrorKind::MemoryLimit`] if a chunk needs more than there is.
    #[inline(never)] // Smaller in firmware.
    pub fn run<W: Window + ?Sized>(
        &mut self,
        window: &mut W,
        transfer: &mut Transfer<'_>,
    ) -> Result<Status> {
        loop {
            if !self.is_in_chunk {
                if !self.header.fill(&mut transfer.input) {
                    return Ok(Status::NeedsInput);
                }
                if self.header.is_end() {
                    return Ok(Status::Done);
                }
                self.enter_chunk()?;
            }

            let input = transfer.input;
            let offered = input.len().min(self.body_left);
            transfer.input = &input[..offered];
            let status = self.lzma.run(window, transfer);
            let read = offered - transfer.input.len();
            transfer.input = input.get(read..).unwrap_or_default();
            self.body_left -= read;

            match (status?, self.body_left) {
                (Status::Done, 0) => self.is_in_chunk = false,
                (Status::Done, _) | (Status::NeedsInput, 0) => {
                    return Err(corrupt("an LZMA2 chunk does not have its declared packed size"));
                }
                (status, _) => return Ok(status),
            }
        }
    }

    fn enter_chunk(&mut self) -> Result<()> {
        let header = &self.header;
        if !header.is_valid() {
            return Err(corrupt("an LZMA2 chunk is of an unknown kind"));
        }
        if header.resets_dictionary() {
            self.lzma.reset_dictionary();
            self.owed = Owed::Properties;
        } else if self.owed == Owed::Dictionary {
            return Err(corrupt("the first LZMA2 chunk does not reset the dictionary"));
        }
        let size = header.size();
        let size_left = (self.size_left.checked_sub(size.into()))
            .ok_or(corrupt("the data goes on past its declared size"))?;

        if header.is_packed() {
            let properties = match header.properties_byte() {
                Some(byte) => (Properties::from_byte(byte).filter(|new| new.fits_lzma2()))
                    .ok_or(corrupt("an LZMA2 chunk has impossible properties"))?,
                None if self.owed == Owed::Nothing => self.lzma.properties(),
                None => return Err(corrupt("an LZMA2 chunk lacks the properties it needs")),
            };
            if header.resets_model() {
                self.lzma.reset_model(properties)?;
            }
            self.owed = Owed::Nothing;
            self.lzma.begin_packed(size);
        } else {
            self.lzma.begin_stored(size);
        }
        self.size_left = size_left;
        self.body_left = header.body_len();
        self.is_in_chunk = true;
        self.header.clear();
        Ok(())
    }
}

impl<L: Literals> Default for Lzma2Machine<L> {
    fn default() -> Self {
        Self::new()
    }
}

const fn corrupt(detail: &'static str) -> Error {
    Error::new(ErrorKind::Corrupt, detail)
}
