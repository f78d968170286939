//! The lzip format (.lz).
//!
//! A file is a row of members, which any other data may follow. Each member is a 6-byte header, an
//! LZMA1 stream with an end marker, and a trailer with its CRC32 and sizes. Members are
//! independent, so they are written and read in parallel, and a reader can seek by member.
//!
//! ```
//! use lzmakit_lzip::{LzipDecoder, LzipEncoder, LzipOptions};
//! use lzmakit_stream::{decode_to_vec, encode_to_vec};
//!
//! let file = encode_to_vec(&mut LzipEncoder::new(&LzipOptions::default())?, b"hello")?;
//! assert_eq!(decode_to_vec(&mut LzipDecoder::default(), &file)?, b"hello");
//! # Ok::<(), lzmakit_stream::Error>(())
//! ```

#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[cfg(feature = "alloc")]
mod decoder;
mod decoder_options;
#[cfg(feature = "encoder")]
mod encoder;
mod header;
#[cfg(feature = "std")]
mod index;
mod machine;
#[cfg(feature = "encoder")]
mod member_writer;
#[cfg(feature = "encoder")]
mod options;
#[cfg(feature = "std")]
mod recover;
#[cfg(feature = "std")]
mod seek;
#[cfg(feature = "alloc")]
mod serial;
#[cfg(feature = "alloc")]
mod splitter;
mod trailer;
#[cfg(feature = "alloc")]
mod trailer_finder;

#[cfg(feature = "alloc")]
pub use decoder::LzipDecoder;
pub use decoder_options::LzipDecoderOptions;
pub use header::MAGIC;
#[cfg(feature = "encoder")]
pub use {encoder::LzipEncoder, options::LzipOptions};
#[doc(hidden)]
pub use {header::Header, machine::LzipMachine};
#[cfg(feature = "std")]
pub use {index::Index, index::Member, recover::recover, seek::SeekDecoder};
