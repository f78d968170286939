use core::task::Poll;
use std::io::{self, Write};

use super::push::Push;
use super::{Decoding, Direction, Encoding, blocking, coder_accessors};
use crate::{Decode, Encode, Flush};

/// Decodes what is written to it into a sink.
///
/// Only [`finish`](Writer::finish) can tell that the stream was cut short. Once a decoder has
/// stopped at the end of its stream, `write` takes no more bytes.
pub type DecodeWriter<W, D> = Writer<W, Decoding<D>>;

/// Compresses what is written to it into a sink.
///
/// `flush` makes all input so far decodable, where the format can.
///
/// ```
/// use std::io::{self, Write};
/// use lzmakit_stream::{Encode, io::EncodeWriter};
///
/// fn greet<W: Write>(sink: W, encoder: impl Encode) -> io::Result<W> {
///     let mut writer = EncodeWriter::new(sink, encoder);
///     writeln!(writer, "hello")?;
///     writer.finish()
/// }
/// ```
pub type EncodeWriter<W, E> = Writer<W, Encoding<E>>;

/// A [`DecodeWriter`] or an [`EncodeWriter`].
///
/// Dropping it finishes the stream, except during a panic, or after an error that no later call
/// has made good: a stream that lacks some of its data must not look whole. Call [`finish`](Self::finish) to see errors.
#[derive(Debug)]
pub struct Writer<W: Write, C: Direction> {
    /// `None` only on the way into `drop`.
    sink: Option<W>,
    push: Push<C>,
    failure: Failure,
}

/// What has failed and has not been repeated with success. A later one is harder to make good.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Failure {
    None,
    /// No data is lost, so any call that succeeds makes it good.
    Flush,
    /// The caller's data was not taken, so only a write that succeeds makes it good.
    Write,
    /// The coder or the sink panicked, and the caller caught that.
    Panic,
}

const HAS_SINK: &str = "only a call that consumes the writer takes its sink";

impl<W: Write, D: Decode> DecodeWriter<W, D> {
    /// A writer that runs `decoder` into `sink`.
    pub fn new(sink: W, decoder: D) -> Self {
        Self { sink: Some(sink), push: Push::new(Decoding(decoder)), failure: Failure::None }
    }
}

impl<W: Write, E: Encode> EncodeWriter<W, E> {
    /// A writer that runs `encoder` into `sink`.
    pub fn new(sink: W, encoder: E) -> Self {
        Self { sink: Some(sink), push: Push::new(Encoding(encoder)), failure: Failure::None }
    }

    /// Ends the current block, where the format has blocks: what follows decodes on its own.
    ///
    /// # Errors
    /// Those of the encoder and the sink.
    pub fn end_block(&mut self) -> io::Result<()> {
        self.complete(Flush::Block)
    }
}

impl<W: Write, C: Direction> Writer<W, C> {
    coder_accessors!(push);

    /// The sink.
    pub fn get_ref(&self) -> &W {
        self.sink.as_ref().expect(HAS_SINK)
    }

    /// The sink, mutably. Writing to it puts bytes in the middle of the output.
    pub fn get_mut(&mut self) -> &mut W {
        self.sink.as_mut().expect(HAS_SINK)
    }

    /// Ends the stream and hands all output to the sink, which is not flushed.
    ///
    /// # Errors
    /// Those of the coder, and those of the sink, after which the call can be repeated.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.complete(Flush::Finish)
    }

    /// Ends the stream and gives the sink back.
    ///
    /// # Errors
    /// As [`try_finish`](Self::try_finish).
    pub fn finish(mut self) -> io::Result<W> {
        let finished = self.try_finish();
        let sink = self.abort();
        finished.map(|()| sink)
    }

    /// Gives the sink back without ending the stream, discarding what it has not yet been given.
    pub fn abort(mut self) -> W {
        self.sink.take().expect(HAS_SINK)
    }

    /// Ends the stream and starts another in `sink`, keeping the coder's allocations. Returns the
    /// old sink.
    ///
    /// # Errors
    /// As [`try_finish`](Self::try_finish). The writer has moved on to `sink` even then.
    pub fn reset(&mut self, sink: W) -> io::Result<W> {
        let finished = self.try_finish();
        self.push.reset();
        self.failure = Failure::None;
        let old = core::mem::replace(self.get_mut(), sink);
        finished.map(|()| old)
    }

    fn complete(&mut self, flush: Flush) -> io::Result<()> {
        self.guarded(Failure::Flush, |push, sink| {
            push.poll_flush(&mut |bytes: &[u8]| Poll::Ready(sink.write(bytes)), flush)
        })
    }

    /// Runs `work`, and remembers for `drop` whether it failed. If so, that is a `failure`.
    fn guarded<T>(
        &mut self,
        failure: Failure,
        work: impl FnOnce(&mut Push<C>, &mut W) -> Poll<io::Result<T>>,
    ) -> io::Result<T> {
        // Set beforehand, for a panic that the caller catches.
        let before = core::mem::replace(&mut self.failure, Failure::Panic);
        let result = blocking(work(&mut self.push, self.sink.as_mut().expect(HAS_SINK)));
        self.failure = match &result {
            Ok(_) if before <= failure => Failure::None,
            Err(error) if error.kind() != io::ErrorKind::WouldBlock => before.max(failure),
            _ => before,
        };
        result
    }
}

impl<W: Write, C: Direction> Write for Writer<W, C> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        if input.is_empty() {
            return Ok(0);
        }
        self.guarded(Failure::Write, |push, sink| {
            push.poll_write(&mut |bytes: &[u8]| Poll::Ready(sink.write(bytes)), input)
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.complete(Flush::Sync)?;
        self.guarded(Failure::Flush, |_, sink| {
            loop {
                match sink.flush() {
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    result => return Poll::Ready(result),
                }
            }
        })
    }
}

impl<W: Write, C: Direction> Drop for Writer<W, C> {
    fn drop(&mut self) {
        if self.sink.is_some() && self.failure == Failure::None && !std::thread::panicking() {
            let _ = self.try_finish();
        }
    }
}
