//! Coders that are read from, over a [`BufRead`].
//!
//! A decoder takes only what it needs, so with `with_single_stream` it leaves its source on the
//! first byte after the stream.
//!
//! ```
//! use lzmakit::xz::XzDecoderOptions;
//!
//! let image = [lzmakit::encode_all(&b"kernel"[..], 6)?, b"and the rest".to_vec()].concat();
//! let options = XzDecoderOptions::new().with_single_stream();
//! let mut decoder = lzmakit::bufread::XzDecoder::with_options(&image[..], &options)?;
//! assert_eq!(std::io::read_to_string(&mut decoder)?, "kernel");
//! assert_eq!(decoder.into_inner(), b"and the rest");
//! # Ok::<(), std::io::Error>(())
//! ```

use core::marker::PhantomData;
use std::io::{self, BufRead, Read};

use crate::adapter::{constructors, decoder_findings, reader_io, totals};
use crate::machine::BoxedDecoder;
#[cfg(feature = "encoder")]
use crate::machine::BoxedEncoder;

constructors!(BufRead, is_reader: true);

macro_rules! buffered_reader {
    ($(#[$doc:meta])* $coder:ident, $adapter:ident, $boxed:ty) => {
        $(#[$doc])*
        #[derive(Debug)]
        pub struct $coder<R, M> {
            inner: crate::io::$adapter<R, $boxed>,
            format: PhantomData<fn() -> M>,
        }

        impl<R, M> $coder<R, M> {
            fn wrap(source: R, machine: $boxed) -> Self {
                Self { inner: crate::io::$adapter::new(source, machine), format: PhantomData }
            }

            totals!();

            /// The source.
            pub fn get_ref(&self) -> &R {
                self.inner.get_ref()
            }

            /// The source, mutably. Reading from it takes bytes away from the coder.
            pub fn get_mut(&mut self) -> &mut R {
                self.inner.get_mut()
            }

            /// Gives the source back, on the first byte that the coder did not take.
            pub fn into_inner(self) -> R {
                self.inner.into_inner()
            }

            /// Starts afresh on another source, keeping allocations. Returns the old source.
            pub fn reset(&mut self, source: R) -> R {
                self.inner.reset(source)
            }
        }

        reader_io!($coder, BufRead);
    };
}

#[cfg(feature = "encoder")]
buffered_reader! {
    /// Reads compressed data from a plain source. Use it by an alias, such as [`XzEncoder`].
    Encoder, EncodeReader, BoxedEncoder
}

buffered_reader! {
    /// Reads decoded data from a compressed source. Use it by an alias, such as [`XzDecoder`].
    Decoder, DecodeReader, BoxedDecoder
}

impl<R, M> Decoder<R, M> {
    decoder_findings!();
}
