//! Coders that are read from, over a [`Read`].
//!
//! They read ahead into a buffer. To keep the bytes after a stream, use [`bufread`].
//!
//! ```
//! use lzmakit::read::{AutoDecoder, LzipEncoder};
//!
//! let compressed = LzipEncoder::new(&b"hello"[..], 6);
//! assert_eq!(std::io::read_to_string(AutoDecoder::new(compressed))?, "hello");
//! # Ok::<(), std::io::Error>(())
//! ```

use std::io::{self, BufReader, Read};

use crate::adapter::{BUFFER_SIZE, constructors, reader_io, totals};
use crate::bufread;
use crate::machine::BoxedDecoder;
#[cfg(feature = "encoder")]
use crate::machine::BoxedEncoder;

constructors!(Read);

macro_rules! buffering_reader {
    ($(#[$doc:meta])* $coder:ident, $boxed:ty) => {
        $(#[$doc])*
        #[derive(Debug)]
        pub struct $coder<R, M> {
            inner: bufread::$coder<BufReader<R>, M>,
        }

        impl<R: Read, M> $coder<R, M> {
            fn wrap(source: R, machine: $boxed) -> Self {
                let source = BufReader::with_capacity(BUFFER_SIZE, source);
                Self { inner: bufread::$coder::wrap(source, machine) }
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
    Encoder, BoxedEncoder
}

buffering_reader! {
    /// Reads decoded data from a compressed source. Use it by an alias, such as [`XzDecoder`].
    Decoder, BoxedDecoder
}
