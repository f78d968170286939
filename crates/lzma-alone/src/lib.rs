//! The .lzma format, and the other headers that LZMA1 streams come with.
//!
//! A .lzma file is a 13-byte [`Header`] and one LZMA1 stream, which ends at a declared size, at an
//! end marker, or at both. It has no checksum. [`Framing`] lists the other headers.
//!
//! ```
//! use lzmakit_lzma_alone::{AloneOptions, LzmaDecoder, LzmaEncoder};
//! use lzmakit_stream::{decode_to_vec, encode_to_vec};
//!
//! let mut encoder = LzmaEncoder::new(&AloneOptions::default().with_size(5))?;
//! let file = encode_to_vec(&mut encoder, b"hello")?;
//! assert_eq!(decode_to_vec(&mut LzmaDecoder::default(), &file)?, b"hello");
//! # Ok::<(), lzmakit_stream::Error>(())
//! ```

#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;

#[cfg(feature = "alloc")]
mod decoder;
#[cfg(feature = "alloc")]
mod decoder_options;
#[cfg(feature = "encoder")]
mod encoder;
#[cfg(feature = "alloc")]
mod framing;
mod header;
mod machine;
#[cfg(feature = "encoder")]
mod micro;
#[cfg(feature = "encoder")]
mod options;

pub use header::Header;
#[doc(hidden)]
pub use machine::{AloneMachine, HeaderBytes, Layout, MicroLayout, StandardLayout};
#[cfg(feature = "alloc")]
pub use {decoder::LzmaDecoder, decoder_options::LzmaDecoderOptions, framing::Framing};
#[cfg(feature = "encoder")]
pub use {encoder::LzmaEncoder, micro::encode_micro, options::AloneOptions};
