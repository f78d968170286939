//! LZMA2: chunk framing and resets over LZMA.
//!
//! A stream is a row of chunks, each packed or stored, and a zero byte. It has no checksum, and its
//! decoder must be told the dictionary size.
//!
//! ```
//! use lzmakit_lzma_core::LzmaOptions;
//! use lzmakit_lzma2::{Lzma2Decoder, Lzma2DecoderOptions, Lzma2Encoder};
//! use lzmakit_stream::{decode_to_vec, encode_to_vec};
//!
//! let options = LzmaOptions::default();
//! let stream = encode_to_vec(&mut Lzma2Encoder::new(&options)?, b"hello")?;
//!
//! let options = Lzma2DecoderOptions::new(options.dictionary_size());
//! assert_eq!(decode_to_vec(&mut Lzma2Decoder::new(&options)?, &stream)?, b"hello");
//! # Ok::<(), lzmakit_stream::Error>(())
//! ```

#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;

mod decoder;
mod dictionary_size;
#[cfg(feature = "encoder")]
mod encoder;

pub use decoder::*;
pub use dictionary_size::{dictionary_size_from_byte, dictionary_size_to_byte};
#[cfg(feature = "encoder")]
pub use encoder::Lzma2Encoder;
