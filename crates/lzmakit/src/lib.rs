//! Compression and decompression of .xz, .lzma, .lz, .7z, LZMA and LZMA2.
//!
//! # In one call
//!
//! ```
//! let file = lzmakit::encode_all(&b"hello"[..], 6)?;
//! assert_eq!(lzmakit::decode_all(&file[..])?, b"hello");
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! # As a reader or a writer
//!
//! [`read`], [`bufread`] and [`write`](mod@write) have an encoder and a decoder for each format,
//! and an `AutoDecoder` that detects it.
//!
//! ```
//! use std::io::{Read, Write};
//!
//! let mut encoder = lzmakit::write::XzEncoder::new(Vec::new(), 6);
//! encoder.write_all(b"hello")?;
//! let file = encoder.finish()?;
//!
//! let mut text = String::new();
//! lzmakit::read::XzDecoder::new(&file[..]).read_to_string(&mut text)?;
//! assert_eq!(text, "hello");
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! # On all cores, or for the Linux kernel
//!
//! Threads are an option and never change the bytes. The kernel reads only CRC32, and needs the
//! whole dictionary in memory.
//!
//! ```
//! use lzmakit::xz::{Check, XzOptions};
//! use lzmakit::{Level, LzmaOptions, Threads};
//!
//! let lzma = LzmaOptions::new(Level::DEFAULT).with_dictionary_size(1 << 20);
//! let options = XzOptions::new(lzma).with_check(Check::Crc32).with_threads(Threads::available());
//! let module = lzmakit::write::XzEncoder::with_options(Vec::new(), &options)?.finish()?;
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! # Untrusted input
//!
//! Memory follows the real data and not what a header claims; [`Limits`] cap both it and the output.
//!
//! ```
//! use lzmakit::{Error, ErrorKind, Limits};
//!
//! let bomb = lzmakit::encode_all(&[0; 100_000][..], 0)?;
//! let limits = Limits::NONE.with_memory(100 << 20).with_output(1000);
//! let error = Error::from_io(&lzmakit::decode_all_with_limits(&bomb[..], limits).unwrap_err());
//! assert_eq!(error.unwrap().kind(), ErrorKind::OutputLimit { limit: 1000 });
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! # From a damaged file
//!
//! [`recover`] reads .xz and .lz past damage, and says which ranges are lost.
//!
//! # Without I/O
//!
//! Each format's module has a state machine for each direction, a [`Decode`] or an [`Encode`], that
//! goes from slice to slice. [`io`] runs any of them as a blocking or an async reader or writer.
//!
//! ```
//! use lzmakit::{Encode, Flush, Level, Status};
//!
//! let mut encoder = lzmakit::xz::XzEncoder::new(&Level::FASTEST.into())?;
//! let mut packet = [0; 100];
//! let step = encoder.encode(b"hello", &mut packet, Flush::Sync);
//! assert_eq!((step.read, step.status?), (5, Status::Done));
//! # Ok::<(), lzmakit::Error>(())
//! ```
//!
//! # Features
//!
//! | feature | adds | default |
//! |---|---|---|
//! | `xz`, `lzma`, `lzma2`, `lzip` | that format | yes |
//! | `7z` | the `sevenz` module | no |
//! | `alloc`, `std` | the decoders; the readers, writers and seeking | yes |
//! | `encoder`, `fast`, `threads` | compression; the larger, faster loops; threads | yes |
//! | `xz2-compat` | [`stream`], for programs written for the xz2 or liblzma crates | yes |
//! | `bytes` | `decode_buf` and `encode_buf` | no |
//! | `tokio`, `futures-io` | `AsyncRead` and `AsyncWrite` in [`io`] | no |
//! | `static`, `parallel` and the other features of xz2 and liblzma | the default features | no |

#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[cfg(feature = "std")]
mod adapter;
#[cfg(feature = "alloc")]
mod auto;
#[cfg(feature = "alloc")]
mod auto_options;
#[cfg(feature = "std")]
pub mod bufread;
mod foreign;
mod format;
#[cfg(feature = "alloc")]
#[cfg_attr(not(feature = "std"), allow(unreachable_pub, reason = "only the adapters name it"))]
mod inspect;
#[cfg(feature = "std")]
mod machine;
#[cfg(feature = "std")]
mod one_call;
#[cfg(feature = "std")]
pub mod read;
#[cfg(all(feature = "std", any(feature = "xz", feature = "lzip")))]
mod recovery;
#[cfg(feature = "xz2-compat")]
pub mod stream;
#[cfg(feature = "std")]
pub mod write;

pub use foreign::Foreign;
pub use format::Format;
#[cfg(feature = "7z")]
pub use lzmakit_7z as sevenz;
pub use lzmakit_filters as filters;
#[cfg(feature = "lzip")]
pub use lzmakit_lzip as lzip;
#[cfg(feature = "lzma")]
pub use lzmakit_lzma_alone as lzma;
pub use lzmakit_lzma_core as raw;
pub use lzmakit_lzma_core::Properties;
#[cfg(feature = "encoder")]
pub use lzmakit_lzma_core::{Level, LzmaOptions, MatchFinder, Mode};
#[cfg(feature = "lzma2")]
pub use lzmakit_lzma2 as lzma2;
pub use lzmakit_stream::{
    Decode, Encode, Error, ErrorKind, Flush, Input, Limits, Result, Status, Step, Threads,
};
#[cfg(feature = "std")]
pub use lzmakit_stream::{Finding, FindingKind, io};
#[cfg(feature = "bytes")]
pub use lzmakit_stream::{decode_buf, encode_buf};
#[cfg(feature = "alloc")]
pub use lzmakit_stream::{decode_to_vec, encode_to_vec};
#[cfg(feature = "xz")]
pub use lzmakit_xz as xz;
#[cfg(feature = "std")]
pub use one_call::*;
#[cfg(all(feature = "std", any(feature = "xz", feature = "lzip")))]
pub use recovery::recover;
#[cfg(feature = "alloc")]
pub use {auto::AutoDecoder, auto_options::AutoDecoderOptions};
