//! What a container adds around the coded packets.

use alloc::vec::Vec;

use lzmakit_stream::Flush;

use super::packer::{Packer, Slice};

/// How a format lays out the coded packets.
pub trait OutputFormat: Send {
    /// Whether the format can flush, change properties and store bytes, as LZMA2 can.
    const CHUNKED: bool;

    /// The packer that it writes with.
    fn packer(&self) -> &Packer;

    /// Takes the next slice.
    fn write(&mut self, slice: Slice<'_>, output: &mut Vec<u8>);

    /// Completes `flush`. `end` is an empty slice at the end of the input.
    fn flush(&mut self, end: Slice<'_>, flush: Flush, output: &mut Vec<u8>);

    /// Starts a new stream.
    fn reset(&mut self);
}
