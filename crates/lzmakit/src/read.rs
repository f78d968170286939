//! Coders that are read from, over a [`Read`].
//!
//! They read ahead into a buffer. To keep the bytes after a stream, use [`bufread`](crate::bufread).
//!
//! ```
//! use lzmakit::read::{AutoDecoder, LzipEncoder};
//!
//! let compressed = LzipEncoder::new(&b"hello"[..], 6);
//! assert_eq!(std::io::read_to_string(AutoDecoder::new(compressed))?, "hello");
//! # Ok::<(), std::io::Error>(())
//! ```

use core::marker::PhantomData;
use std::io::{self, BufReader, Read};

use crate::adapter::{BUFFER_SIZE, constructors, decoder_findings, reader_io, totals};
use crate::machine::BoxedDecoder;
#[cfg(feature = "encoder")]
use crate::machine::BoxedEncoder;

constructors!(Read, is_reader: true);

macro_rules! buffering_reader {
    ($(#[$doc:meta])* $coder:ident, $adapter:ident, $boxed:ty) => {
        $(#[$doc])*
        #[derive(Debug)]
        pub struct $coder<R, M> {
            inner: crate::io::$adapter<BufReader<R>, $boxed>,
            format: PhantomData<fn() -> M>,
        }

        impl<R: Read, M> $coder<R, M> {
            fn wrap(source: R, machine: $boxed) -> Self {
                let source = BufReader::with_capacity(BUFFER_SIZE, source);
                Self { inner: crate::io::$adapter::new(source, machine), format: PhantomData }
            }

            /// Starts afresh on another source, keeping the coder's allocations. Returns the old
            /// source.
            pub fn reset(&mut self, source: R) -> R {
                self.inner.reset(BufReader::with_capacity(BUFFER_SIZE, source)).into_inner()
            }
        }

        impl<R, M> $coder<R, M> {
            totals!();

            /// The source.
            pub fn get_ref(&self) -> &R {
                self.inner.get_ref().get_ref()
            }

            /// The source, mutably. Reading from it takes bytes away from the coder.
            pub fn get_mut(&mut self) -> &mut R {
                self.inner.get_mut().get_mut()
            }

            /// Gives the source back. What was read ahead is lost.
            pub fn into_inner(self) -> R {
                self.inner.into_inner().into_inner()
            }
        }

        reader_io!($coder, Read);
    };
}

#[cfg(feature = "encoder")]
buffering_reader! {
    /// Reads compressed data from a plain source. Use it by an alias, such as [`XzEncoder`].
    Encoder, EncodeReader, BoxedEncoder
}

buffering_reader! {
    /// Reads decoded data from a compressed source. Use it by an alias, such as [`XzDecoder`].
    Decoder, DecodeReader, BoxedDecoder
}

impl<R, M> Decoder<R, M> {
    decoder_findings!();
}
