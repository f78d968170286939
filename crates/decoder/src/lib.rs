//! LZMA decoders for firmware: no std, no allocator, no unsafe, no panic, and a few KiB of flash.
//!
//! A [`Decoder`] is the state for one [`Format`]. Only the formats, checks and filters that a
//! program names are linked.
//!
//! | format | what it is |
//! |---|---|
//! | [`Xz`] | .xz, with a choice of [checks](check) and [filters](filter) |
//! | [`Lzma`] | .lzma: the least code, and no check |
//! | [`Lzip`] | .lz |
//! | [`RawLzma`], [`Lzma2`], [`MicroLzma`] | streams whose sizes the caller knows |
//!
//! From slice to slice, the output is its own window:
//!
//! ```
//! use lzmakit_decoder::{Decoder, Lzma};
//!
//! let file = b"\x5D\0\0\x80\0\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0\x34\x1A\x5C\xFF\xFF\xFF\xFF\xF0\0\0\0";
//! let mut decoder = Decoder::<Lzma, 3>::new();
//! let mut output = [0; 64];
//! let decoded = decoder.decode(Lzma, file, &mut output)?;
//! assert_eq!(&output[..decoded.written()], b"hi");
//! # Ok::<(), lzmakit_decoder::Error>(())
//! ```
//!
//! To decode piece by piece, as when writing to flash, lend a window to [`Decoder::stream`].
//!
//! The default build is the smallest. The `balanced` feature spends about 2 KiB more of flash to
//! run about a third fewer instructions.

#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]
#![forbid(unsafe_code)]

mod decoder;
mod format;
#[cfg(feature = "embedded-io")]
pub mod io;
mod lc_lp;
mod stream;

pub use decoder::{Decoded, Decoder};
pub use format::{Format, Lzip, Lzma, Lzma2, MicroLzma, Needs, RawLzma, Xz, check, filter};
#[doc(hidden)]
pub use lc_lp::{LcLp, Supported};
pub use lzmakit_lzma_core::{EndMarker, Properties};
pub use lzmakit_stream::{Decode, Error, ErrorKind, Input, Result, Status, Step};
pub use stream::Stream;
