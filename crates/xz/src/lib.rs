//! The .xz container.
//!
//! | to | use |
//! |---|---|
//! | compress or decompress a stream | [`XzEncoder`], [`XzDecoder`] |
//! | read from anywhere in a file | [`SeekDecoder`] |
//! | list streams and blocks without decoding | [`Index`] |
//! | read a damaged file | [`recover()`] |
//! | spread one file over many processes | [`EncodedBlock`], [`StreamJoiner`], [`BlockEntry::decode`] |
//! | run filters and LZMA with no container | [`ChainEncoder`], [`ChainDecoder`] |
//!
//! The coders do no I/O; `lzmakit_stream::io` turns them into readers and writers.

#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[cfg(feature = "alloc")]
mod chain;
#[cfg(feature = "alloc")]
mod decoder;
#[cfg(feature = "encoder")]
mod encoder;
#[cfg(feature = "encoder")]
#[doc(hidden)]
pub mod filter_string;
mod format;
#[cfg(feature = "alloc")]
mod index;
mod machine;
#[cfg(feature = "std")]
mod recover;

#[cfg(feature = "alloc")]
pub use chain::*;
#[cfg(feature = "threads")]
#[doc(hidden)]
pub use decoder::has_work_for_threads;
#[cfg(feature = "alloc")]
pub use decoder::{XzDecoder, XzDecoderOptions};
#[cfg(feature = "encoder")]
pub use encoder::*;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub use format::write::{stream_footer, stream_header};
pub use format::{BlockHeader, Check, MAGIC};
#[cfg(feature = "alloc")]
pub use index::*;
pub use lzmakit_filters::{Architecture, Filter};
#[doc(hidden)]
pub use machine::{AnyCheck, Verify, XzMachine};
#[cfg(feature = "std")]
pub use recover::recover;
