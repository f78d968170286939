//! The LZMA2 decoder.

mod header;
#[cfg(feature = "alloc")]
mod heap;
mod machine;
#[cfg(feature = "alloc")]
mod options;
#[cfg(feature = "threads")]
mod scan;
#[cfg(feature = "alloc")]
mod serial;
#[cfg(feature = "threads")]
mod splitter;

#[doc(hidden)]
pub use machine::{Lzma2Machine, heap_usage, window_size};
#[cfg(feature = "threads")]
#[doc(hidden)]
pub use scan::{Boundary, ChunkScanner};
#[cfg(feature = "alloc")]
pub use {heap::Lzma2Decoder, options::Lzma2DecoderOptions};
