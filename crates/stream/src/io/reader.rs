use core::task::Poll;
use std::io::{self, BufRead, Read};

use super::pull::{Pull, Source};
use super::{Decoding, Direction, Encoding, blocking, coder_accessors};
use crate::{Decode, Encode};

/// Reads decoded data from a compressed source.
///
/// The source is left on the first byte that the decoder did not take.
///
/// ```
/// use std::io::{self, BufRead};
/// use lzmakit_stream::{Decode, io::DecodeReader};
///
/// fn read_text(source: impl BufRead, decoder: impl Decode) -> io::Result<String> {
///     io::read_to_string(DecodeReader::new(source, decoder))
/// }
/// ```
pub type DecodeReader<R, D> = Reader<R, Decoding<D>>;

/// Reads compressed data from a plain source. The stream is finished when the source ends.
pub type EncodeReader<R, E> = Reader<R, Encoding<E>>;

/// A [`DecodeReader`] or an [`EncodeReader`].
#[derive(Debug)]
pub struct Reader<R, C> {
    pub(super) source: R,
    pub(super) pull: Pull<C>,
}

impl<R, D: Decode> DecodeReader<R, D> {
    /// A reader of what `decoder` makes of `source`.
    pub fn new(source: R, decoder: D) -> Self {
        Self { source, pull: Pull::new(Decoding(decoder)) }
    }
}

impl<R, E: Encode> EncodeReader<R, E> {
    /// A reader of what `encoder` makes of `source`.
    pub fn new(source: R, encoder: E) -> Self {
        Self { source, pull: Pull::new(Encoding(encoder)) }
    }
}

impl<R, C: Direction> Reader<R, C> {
    coder_accessors!(pull);

    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.source
    }

    /// The source, mutably. Reading from it takes bytes away from the coder.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.source
    }

    /// Gives the source back.
    pub fn into_inner(self) -> R {
        self.source
    }

    /// Starts afresh on another source, keeping the coder's allocations. Returns the old source.
    pub fn reset(&mut self, source: R) -> R {
        self.pull.reset();
        core::mem::replace(&mut self.source, source)
    }
}

// The coder is never pinned.
impl<R: Unpin, C> Unpin for Reader<R, C> {}

impl<R: BufRead, C: Direction> Read for Reader<R, C> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        blocking(self.pull.poll_read(&mut Blocking(&mut self.source), output))
    }
}

struct Blocking<'a, R>(&'a mut R);

impl<R: BufRead> Source for Blocking<'_, R> {
    fn poll_fill(&mut self) -> Poll<io::Result<&[u8]>> {
        Poll::Ready(self.0.fill_buf())
    }

    fn consume(&mut self, count: usize) {
        self.0.consume(count);
    }
}
