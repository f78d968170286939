//! The `stream` module of the xz2 and liblzma crates, on lzmakit's coders.
//!
//! It is here so that programs written for those crates build unchanged. New code is better served
//! by the machines in each format's module, whose errors have a cause and an offset.
//!
//! ```
//! use lzmakit::stream::{Check, Filters, LzmaOptions, Stream};
//!
//! let mut filters = Filters::new();
//! filters.x86().lzma2(&LzmaOptions::new_preset(6)?);
//! let stream = Stream::new_stream_encoder(&filters, Check::Crc32)?;
//! let file = lzmakit::write::XzEncoder::new_stream(Vec::new(), stream).finish()?;
//! assert_eq!(lzmakit::decode_all(&file[..])?, b"");
//! # Ok::<(), std::io::Error>(())
//! ```

mod constructors;
mod engine;
mod filters;
mod lzma_options;
mod mt;
mod process;
mod types;

pub use filters::Filters;
pub use lzma_options::LzmaOptions;
pub use mt::MtStreamBuilder;
pub use process::Stream;
pub use types::*;
