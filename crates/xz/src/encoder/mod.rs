//! The encoder.

mod apart;
mod layout;
mod options;
mod writer;

use alloc::sync::Arc;
use alloc::vec::Vec;

pub use apart::EncodedBlock;
use layout::Layout;
use lzmakit_blocks::encode::{BlockEncoder, BlockFormat, BlockPlan, Progress};
use lzmakit_filters::Filter;
use lzmakit_stream::{Encode, Flush, Result, Step, Threads};
pub use options::{BlockSpec, XzOptions};
use writer::{BlockSettings, Written, XzWriter};

use crate::StreamJoiner;

/// Encodes one .xz stream.
///
/// [`Flush::Block`] ends the block. [`Flush::Sync`] keeps the dictionary and goes on in the same
/// block, whose header then has no sizes; only under a branch filter does it end the block.
///
/// ```
/// use lzmakit_lzma_core::Level;
/// use lzmakit_stream::{Threads, decode_to_vec, encode_to_vec};
/// use lzmakit_xz::{XzDecoder, XzEncoder, XzOptions};
///
/// let options = XzOptions::new(Level::DEFAULT).with_threads(Threads::available());
/// let file = encode_to_vec(&mut XzEncoder::new(&options)?, b"to be or not to be")?;
/// assert_eq!(decode_to_vec(&mut XzDecoder::default(), &file)?, b"to be or not to be");
/// # Ok::<(), lzmakit_stream::Error>(())
/// ```
#[derive(Debug)]
pub struct XzEncoder(BlockEncoder<Stream>);

/// What the [auto-filter](XzOptions::with_auto_filter) chose for a stretch of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FilterChoice {
    offset: u64,
    size: u64,
    filter: Option<Filter>,
}

/// Writes the stream's header, index and footer, and plans its blocks.
struct Stream {
    layout: Layout,
    joiner: StreamJoiner,
    /// The input in the blocks recorded so far.
    recorded: u64,
    choices: Vec<FilterChoice>,
}

impl XzEncoder {
    /// An encoder at the start of a stream. Its memory grows with the data.
    ///
    /// # Errors
    /// `InvalidOption` for an option out of range, and `MemoryLimit` if even one thread does not
    /// fit the limit.
    pub fn new(options: &XzOptions) -> Result<Self> {
        let (joiner, layout) = (StreamJoiner::new(options.check())?, Layout::new(options)?);
        let budget = layout.budget;
        Ok(Self(BlockEncoder::new(
            Stream { layout, joiner, recorded: 0, choices: Vec::new() },
            budget,
        )))
    }

    /// The most bytes of memory that such an encoder comes to use, with as many threads as its
    /// limit allows. The index adds a few bytes for each block.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn memory_usage(options: &XzOptions) -> Result<u64> {
        Ok(Self::new(options)?.0.budget().memory)
    }

    /// The most threads that are kept busy: those of the options, or fewer under a memory limit.
    pub fn threads(&self) -> Threads {
        self.0.budget().threads
    }

    /// What the auto-filter chose for the blocks put out so far, with equal neighbours merged.
    pub fn chosen_filters(&self) -> &[FilterChoice] {
        &self.0.format().choices
    }

    /// A handle from which another thread can learn how far the compressors have come.
    #[doc(hidden)]
    pub fn progress(&self) -> Progress {
        self.0.progress()
    }
}

impl Encode for XzEncoder {
    fn encode(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
        self.0.encode(input, output, flush)
    }

    fn reset(&mut self) {
        self.0.reset();
        self.0.format_mut().choices.clear();
    }
}

impl FilterChoice {
    /// Where in the input the stretch starts.
    pub const fn offset(&self) -> u64 {
        self.offset
    }

    /// The length of the stretch.
    pub const fn size(&self) -> u64 {
        self.size
    }

    /// The filter, if one made it smaller.
    pub const fn filter(&self) -> Option<Filter> {
        self.filter
    }
}

impl BlockFormat for Stream {
    type Writer = XzWriter;

    const NEEDS_A_BLOCK: bool = false;

    fn begin_stream(&mut self, output: &mut Vec<u8>) {
        self.joiner.clear();
        self.recorded = 0;
        output.extend(self.joiner.header());
    }

    fn plan(&mut self, position: u64) -> BlockPlan<Arc<BlockSettings>> {
        self.layout.plan(position)
    }

    fn record(&mut self, blocks: Vec<Written>) -> Result<()> {
        for Written { entry, choice } in blocks {
            self.joiner.push(&entry)?;
            let (offset, size) = (self.recorded, entry.uncompressed_size());
            self.recorded += size;
            let Some(filter) = choice else { continue };
            match self.choices.last_mut() {
                Some(last) if last.filter == filter && last.offset + last.size == offset => {
                    last.size += size
                }
                _ => self.choices.push(FilterChoice { offset, size, filter }),
            }
        }
        Ok(())
    }

    fn end_stream(&mut self, output: &mut Vec<u8>) {
        output.extend(self.joiner.finish());
    }
}
