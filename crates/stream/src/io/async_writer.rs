use super::push::Push;
use super::{Decoding, Direction, Encoding, coder_accessors};
use crate::{Decode, Encode};

/// Decodes what is written to it into an async sink.
pub type AsyncDecodeWriter<W, D> = AsyncWriter<W, Decoding<D>>;

/// Compresses what is written to it into an async sink.
///
/// `flush` makes all input so far decodable, where the format can.
pub type AsyncEncodeWriter<W, E> = AsyncWriter<W, Encoding<E>>;

/// An [`AsyncDecodeWriter`] or an [`AsyncEncodeWriter`].
///
/// `shutdown` (tokio) or `close` (futures) ends the stream. Dropping the writer does not, since
/// a drop cannot wait for the sink.
#[derive(Debug)]
pub struct AsyncWriter<W, C> {
    pub(super) sink: W,
    pub(super) push: Push<C>,
}

impl<W, D: Decode> AsyncDecodeWriter<W, D> {
    /// A writer that runs `decoder` into `sink`.
    pub fn new(sink: W, decoder: D) -> Self {
        Self { sink, push: Push::new(Decoding(decoder)) }
    }
}

impl<W, E: Encode> AsyncEncodeWriter<W, E> {
    /// A writer that runs `encoder` into `sink`.
    pub fn new(sink: W, encoder: E) -> Self {
        Self { sink, push: Push::new(Encoding(encoder)) }
    }
}

impl<W, C: Direction> AsyncWriter<W, C> {
    coder_accessors!(push);

    /// The sink.
    pub fn get_ref(&self) -> &W {
        &self.sink
    }

    /// The sink, mutably. Writing to it puts bytes in the middle of the output.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.sink
    }

    /// Gives the sink back, discarding what it has not yet been given.
    pub fn into_inner(self) -> W {
        self.sink
    }
}

// The coder is never pinned.
impl<W: Unpin, C> Unpin for AsyncWriter<W, C> {}

/// Implements `AsyncWrite` and [`Source`](super::pull::Source) for the `AsyncWrite` and
/// `AsyncBufRead` in scope. Tokio's and futures-io's differ only in the name of `$close`.
macro_rules! adapt_async_family {
    ($close:ident) => {
        struct Polled<'a, 'w, R>(&'a mut R, &'a mut Context<'w>);

        impl<R: AsyncBufRead + Unpin> super::pull::Source for Polled<'_, '_, R> {
            fn poll_fill(&mut self) -> Poll<io::Result<&[u8]>> {
                Pin::new(&mut *self.0).poll_fill_buf(self.1)
            }

            fn consume(&mut self, count: usize) {
                Pin::new(&mut *self.0).consume(count);
            }
        }

        fn polled_sink<W: AsyncWrite + Unpin>(
            sink: &mut W,
            cx: &mut Context<'_>,
        ) -> impl super::push::Sink {
            |bytes: &[u8]| Pin::new(&mut *sink).poll_write(cx, bytes)
        }

        impl<W: AsyncWrite + Unpin, C: Direction> AsyncWrite for super::AsyncWriter<W, C> {
            fn poll_write(
                self: Pin<&mut Self>,
                cx: &mut Context<'_>,
                input: &[u8],
            ) -> Poll<io::Result<usize>> {
                let Self { sink, push } = self.get_mut();
                push.poll_write(&mut polled_sink(sink, cx), input)
            }

            fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
                let Self { sink, push } = self.get_mut();
                ready!(push.poll_flush(&mut polled_sink(sink, cx), crate::Flush::Sync))?;
                Pin::new(sink).poll_flush(cx)
            }

            fn $close(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
                let Self { sink, push } = self.get_mut();
                ready!(push.poll_flush(&mut polled_sink(sink, cx), crate::Flush::Finish))?;
                Pin::new(sink).$close(cx)
            }
        }
    };
}
pub(super) use adapt_async_family;
