//! Raw LZMA: the probability model, the packet decoder, and the encoder with its parsers.
//!
//! [`Level`] and [`LzmaOptions`] steer the encoder in every format. A raw stream has no header, so its
//! decoder must be told the [`Properties`] and the dictionary size.
//!
//! ```
//! use lzmakit_lzma_core::{Ending, LzmaOptions, Properties};
//! use lzmakit_lzma_core::{RawDecoder, RawDecoderOptions, RawEncoder};
//! use lzmakit_lzma_core::{decode_to_vec, encode_to_vec};
//!
//! let options = LzmaOptions::default().with_properties(Properties::DEFAULT);
//! let stream = encode_to_vec(&mut RawEncoder::new(&options, Ending::Marker)?, b"hello")?;
//!
//! let options = RawDecoderOptions::new(Properties::DEFAULT, options.dictionary_size());
//! assert_eq!(decode_to_vec(&mut RawDecoder::new(&options)?, &stream)?, b"hello");
//! # Ok::<(), lzmakit_lzma_core::Error>(())
//! ```

#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod decoder;
#[cfg(feature = "encoder")]
mod encoder;
mod model;
mod properties;
mod state;

pub use decoder::*;
#[cfg(feature = "encoder")]
pub use encoder::*;
#[cfg(feature = "std")]
pub use lzmakit_stream::io;
pub use lzmakit_stream::{
    Decode, Encode, Error, ErrorKind, Flush, Input, Limits, Result, Status, Step, Threads,
};
#[cfg(feature = "alloc")]
pub use lzmakit_stream::{decode_to_vec, encode_to_vec};
pub use properties::Properties;
