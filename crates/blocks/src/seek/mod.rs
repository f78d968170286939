//! Random access to any format that has an index of independent blocks.

mod cache;
mod reader;

use core::ops::Range;

use lzmakit_stream::{Decode, Result};

pub use reader::SeekReader;

/// Where one block is, according to an index that has not been verified.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockPlace {
    /// Its bytes in the file.
    pub stored: Range<u64>,
    /// Its bytes in the decoded data.
    pub decoded: Range<u64>,
}

/// An index, with a decoder for its blocks.
pub trait BlockMap {
    /// Decodes one block, and is done only if the block ends with its input and is intact. Its
    /// errors have offsets in the file.
    type Decoder: Decode;

    /// The size of the decoded data.
    fn size(&self) -> u64;

    /// Starts the decoder on the block that holds byte `position`, which is below the size.
    ///
    /// # Errors
    /// If the block cannot be decoded.
    fn open(&mut self, position: u64) -> Result<BlockPlace>;

    /// The decoder, as [`open`](Self::open) and later calls left it.
    fn decoder(&mut self) -> &mut Self::Decoder;

    /// What the memory limit leaves for the cache, once the decoder has read the block's header.
    fn spare_memory(&self) -> u64;
}
