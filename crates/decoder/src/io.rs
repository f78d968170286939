//! Decoding from an [`embedded_io::Read`].

use core::fmt;
use core::ops::Range;

use embedded_io::{ErrorType, Read};
use lzmakit_stream::{Decode, Error, ErrorKind, Input, Status};

/// Reads compressed data from a source, and is itself a source of the decoded data.
///
/// ```
/// use embedded_io::Read;
/// use lzmakit_decoder::{Decoder, Lzma2, io::Reader};
///
/// let (mut decoder, mut window, mut buffer) = (Decoder::<Lzma2, 0>::new(), [0; 4096], [0; 64]);
/// let stream = decoder.stream(Lzma2::new(4096), &mut window);
/// let mut reader = Reader::new(stream, &b"\x01\x00\x04hello\x00"[..], &mut buffer);
///
/// let mut page = [0; 5];
/// reader.read_exact(&mut page).unwrap();
/// assert_eq!(&page, b"hello");
/// assert_eq!(reader.read(&mut page), Ok(0), "only now is the data known to be whole");
/// ```
#[derive(Debug)]
pub struct Reader<'a, D, R> {
    decoder: D,
    source: R,
    buffer: &'a mut [u8],
    unread: Range<usize>,
    end: Input,
}

/// Why a [`Reader`] failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReadError<E> {
    /// The source failed. Nothing is lost, and reading may be tried again.
    Source(E),
    /// The data cannot be decoded. Every later read repeats this.
    Data(Error),
}

impl<'a, D: Decode, R: Read> Reader<'a, D, R> {
    /// A reader that fetches input into `buffer`, which must have at least one byte.
    pub fn new(decoder: D, source: R, buffer: &'a mut [u8]) -> Self {
        Self { decoder, source, buffer, unread: 0..0, end: Input::Continues }
    }

    /// The bytes that were taken from the source and not decoded: at the end of the data, those
    /// that follow it.
    pub fn unread(&self) -> &[u8] {
        self.buffer.get(self.unread.clone()).unwrap_or_default()
    }

    /// Gives the source back.
    pub fn into_inner(self) -> R {
        self.source
    }
}

impl<D, R: ErrorType> ErrorType for Reader<'_, D, R> {
    type Error = ReadError<R::Error>;
}

impl<D: Decode, R: Read> Read for Reader<'_, D, R> {
    fn read(&mut self, output: &mut [u8]) -> Result<usize, Self::Error> {
        if self.buffer.is_empty() {
            let error = Error::new(ErrorKind::InvalidOption, "the input buffer is empty");
            return Err(ReadError::Data(error));
        }
        loop {
            let input = self.buffer.get(self.unread.clone()).unwrap_or_default();
            let step = self.decoder.decode(input, output, self.end);
            self.unread.start += step.read;
            // The bytes before a fault are delivered first; the decoder repeats the error.
            if step.written > 0 || output.is_empty() {
                return Ok(step.written);
            }
            if step.status.map_err(ReadError::Data)? != Status::NeedsInput {
                return Ok(0);
            }
            self.unread = 0..self.source.read(self.buffer).map_err(ReadError::Source)?;
            if self.unread.is_empty() {
                self.end = Input::Ends;
            }
        }
    }
}

impl<E: fmt::Display> fmt::Display for ReadError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Source(error) => error.fmt(f),
            Self::Data(error) => error.fmt(f),
        }
    }
}

impl<E: core::error::Error> core::error::Error for ReadError<E> {}

impl<E: embedded_io::Error> embedded_io::Error for ReadError<E> {
    fn kind(&self) -> embedded_io::ErrorKind {
        use embedded_io::ErrorKind as Io;
        match self {
            Self::Source(error) => error.kind(),
            Self::Data(error) => match error.kind() {
                ErrorKind::Unsupported => Io::Unsupported,
                ErrorKind::MemoryLimit { .. } => Io::OutOfMemory,
                ErrorKind::InvalidOption => Io::InvalidInput,
                _ => Io::InvalidData,
            },
        }
    }
}
