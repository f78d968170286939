//! The LZMA2 decoder.

#[cfg(feature = "alloc")]
mod chunk;
mod header;
#[cfg(feature = "alloc")]
mod heap;
mod machine;
#[cfg(feature = "alloc")]
mod options;
#[cfg(feature = "alloc")]
mod scan;
#[cfg(feature = "alloc")]
mod serial;
#[cfg(feature = "alloc")]
mod splitter;

#[doc(hidden)]
pub use machine::{Lzma2Machine, heap_usage, window_size};
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub use {chunk::Chunk, scan::Boundary, scan::ChunkScanner, splitter::ResetSplitter};
#[cfg(feature = "alloc")]
pub use {heap::Lzma2Decoder, options::Lzma2DecoderOptions};
