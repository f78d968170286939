//! Coders that are written to, over a [`Write`].
//!
//! Dropping one finishes its stream, except during a panic, or after an error that was not retried
//! with success. Call `finish` to see errors: only then can a decoder tell that its input was
//! cut short.
//!
//! ```
//! use std::io::Write;
//! use lzmakit::write::{XzDecoder, XzEncoder};
//!
//! let mut encoder = XzEncoder::new(XzDecoder::new(Vec::new()), 6);
//! encoder.write_all(b"hello")?;
//! encoder.flush()?;
//! assert_eq!(encoder.get_ref().get_ref(), b"hello");
//! encoder.finish()?.finish()?;
//! # Ok::<(), std::io::Error>(())
//! ```

use core::marker::PhantomData;
use std::io::{self, Read, Write};

use crate::adapter::{constructors, decoder_findings, totals};
use crate::machine::BoxedDecoder;
#[cfg(feature = "encoder")]
use crate::machine::BoxedEncoder;

constructors!(Write, is_reader: false);

/// The liblzma crate's name for an encoder that finishes on drop, as every one here does.
#[cfg(feature = "xz2-compat")]
pub type AutoFinishXzEncoder<W> = XzEncoder<W>;

/// The liblzma crate's name for a decoder that finishes on drop, as every one here does.
#[cfg(feature = "xz2-compat")]
pub type AutoFinishXzDecoder<W> = XzDecoder<W>;

macro_rules! writer {
    ($(#[$doc:meta])* $coder:ident, $adapter:ident, $boxed:ty) => {
        $(#[$doc])*
        #[derive(Debug)]
        pub struct $coder<W: Write, M> {
            inner: crate::io::$adapter<W, $boxed>,
            format: PhantomData<fn() -> M>,
        }

        impl<W: Write, M> $coder<W, M> {
            fn wrap(sink: W, machine: $boxed) -> Self {
                Self { inner: crate::io::$adapter::new(sink, machine), format: PhantomData }
            }

            totals!();

            /// The sink.
            pub fn get_ref(&self) -> &W {
                self.inner.get_ref()
            }

            /// The sink, mutably. Writing to it puts bytes in the middle of the output.
            pub fn get_mut(&mut self) -> &mut W {
                self.inner.get_mut()
            }

            /// Ends the stream and hands all output to the sink, which is not flushed.
            ///
            /// # Errors
            /// Those of the coder, and those of the sink, after which the call can be repeated.
            pub fn try_finish(&mut self) -> io::Result<()> {
                self.inner.try_finish()
            }

            /// Ends the stream and gives the sink back.
            ///
            /// # Errors
            /// As [`try_finish`](Self::try_finish).
            pub fn finish(self) -> io::Result<W> {
                self.inner.finish()
            }

            /// The same as [`finish`](Self::finish), under the name that `BufWriter` has for it.
            ///
            /// # Errors
            /// As [`try_finish`](Self::try_finish).
            pub fn into_inner(self) -> io::Result<W> {
                self.finish()
            }

            /// Gives the sink back without ending the stream, and discards what is buffered.
            pub fn abort(self) -> W {
                self.inner.abort()
            }

            /// Ends the stream and starts another in `sink`, keeping allocations. Returns the old
            /// sink.
            ///
            /// # Errors
            /// As [`try_finish`](Self::try_finish). The coder has moved on to `sink` even then.
            pub fn reset(&mut self, sink: W) -> io::Result<W> {
                self.inner.reset(sink)
            }

            /// Changes nothing; for programs written for the liblzma crate.
            #[cfg(feature = "xz2-compat")]
            #[must_use]
            pub fn auto_finish(self) -> Self {
                self
            }
        }

        impl<W: Write, M> Write for $coder<W, M> {
            fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
                match self.inner.write(bytes)? {
                    0 if self.inner.coder().ignores_trailing_data => Ok(bytes.len()),
                    count => Ok(count),
                }
            }

            fn flush(&mut self) -> io::Result<()> {
                self.inner.flush()
            }
        }

        /// Reads from the sink as it is, with no coding: the other direction of a socket.
        impl<W: Read + Write, M> Read for $coder<W, M> {
            fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
                self.get_mut().read(buffer)
            }
        }
    };
}

#[cfg(feature = "encoder")]
writer! {
    /// Compresses what is written to it into a sink. Use it by an alias, such as [`XzEncoder`].
    ///
    /// `flush` makes all input so far decodable, in every format but .lzma.
    Encoder, EncodeWriter, BoxedEncoder
}

writer! {
    /// Decodes what is written to it into a sink. Use it by an alias, such as [`XzDecoder`].
    ///
    /// After a single stream, or raw LZMA2, `write` takes no more bytes, so that the caller can
    /// keep them. The data that may follow an .lz file is otherwise discarded.
    Decoder, DecodeWriter, BoxedDecoder
}

#[cfg(feature = "encoder")]
impl<W: Write, M> Encoder<W, M> {
    /// Ends the .xz block or the .lz member, or resets LZMA2's dictionary: what follows decodes on
    /// its own. In .lzma it does nothing.
    ///
    /// # Errors
    /// Those of the encoder and the sink.
    pub fn end_block(&mut self) -> io::Result<()> {
        self.inner.end_block()
    }
}

impl<W: Write, M> Decoder<W, M> {
    decoder_findings!();
}
