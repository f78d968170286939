//! An encoder for any format that is a row of independent blocks.
//!
//! The format says where blocks end and how one is written. This module cuts the input, runs the
//! blocks here or on worker threads, and puts out the results in order.

mod budget;
mod encoder;
#[cfg(feature = "threads")]
mod gathered;
mod output;
mod progress;
#[cfg(feature = "threads")]
mod workers;

use alloc::vec::Vec;

use lzmakit_stream::Result;

pub use budget::{BlockBudget, BlockSize};
pub use encoder::BlockEncoder;
pub use output::BlockOutput;
pub use progress::Progress;

/// What surrounds the blocks of a stream. It stays on the calling thread.
pub trait BlockFormat {
    /// Writes the blocks.
    type Writer: BlockWriter;

    /// Whether a stream with no data still holds one block.
    const NEEDS_A_BLOCK: bool;

    /// Forgets any earlier stream, and writes what comes before the first block.
    fn begin_stream(&mut self, output: &mut Vec<u8>);

    /// Plans the block that starts at byte `position` of the input.
    fn plan(&mut self, position: u64) -> BlockPlan<<Self::Writer as BlockWriter>::Settings>;

    /// Takes note of a finished block. Blocks arrive in order.
    ///
    /// # Errors
    /// If the format cannot hold the block.
    fn record(&mut self, summary: <Self::Writer as BlockWriter>::Summary) -> Result<()>;

    /// Writes what comes after the last block.
    fn end_stream(&mut self, output: &mut Vec<u8>);
}

/// How to write one block.
#[derive(Debug)]
pub struct BlockPlan<Settings> {
    /// The most input that the block takes; at least one byte.
    pub size: u64,
    /// Whether [`BlockWriter::sync`] works in this block. If not, a flush ends the block.
    pub can_sync: bool,
    /// What the writer needs to know.
    pub settings: Settings,
}

/// Writes one block after another, on any thread, keeping its allocations.
///
/// Each method fails as the compressor behind it does. The output is empty when a block begins.
#[allow(clippy::missing_errors_doc)]
pub trait BlockWriter: Default + Send + 'static {
    /// See [`BlockPlan::settings`].
    type Settings: Send + 'static;
    /// What the format needs to know of a finished block.
    type Summary: Send + 'static;

    /// Starts a block, dropping any that was left unfinished.
    fn begin(&mut self, settings: Self::Settings, output: &mut BlockOutput<'_>) -> Result<()>;

    /// Adds input to the block.
    fn write(&mut self, input: &[u8], output: &mut BlockOutput<'_>) -> Result<()>;

    /// Makes the input so far decodable. Called only where [`BlockPlan::can_sync`] allows it.
    fn sync(&mut self, _output: &mut BlockOutput<'_>) -> Result<()> {
        Ok(())
    }

    /// Completes the block.
    fn end(&mut self, output: &mut BlockOutput<'_>) -> Result<Self::Summary>;

    /// Whether the open block's output must stay where it is, because a header is yet to be put
    /// in front of it.
    fn holds_output(&self) -> bool {
        false
    }
}

/// How long to wait for the blocks on other threads.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wait {
    No,
    /// Until there is memory to gather another block in, or the oldest is done.
    ForRoom,
    ForOldest,
}
