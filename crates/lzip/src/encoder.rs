use alloc::vec::Vec;

use lzmakit_blocks::Cores;
use lzmakit_blocks::encode::{
    BlockBudget, BlockEncoder, BlockFormat, BlockPlan, BlockSize, Progress,
};
use lzmakit_lzma_core::{LzmaOptions, RawEncoder};
use lzmakit_stream::{Encode, Flush, Result, Step, Threads};

use crate::LzipOptions;
use crate::member_writer::MemberWriter;

/// Writes .lz, version 1. [`Flush::Sync`] and [`Flush::Block`] both end the member.
///
/// ```
/// use lzmakit_lzip::{LzipEncoder, LzipOptions};
/// use lzmakit_lzma_core::Level;
/// use lzmakit_stream::{Threads, encode_to_vec};
///
/// let options = LzipOptions::new(Level::new(3)?).with_threads(Threads::available());
/// let mut encoder = LzipEncoder::new(&options.with_member_size(1 << 20))?;
/// assert!(encode_to_vec(&mut encoder, b"hello")?.starts_with(b"LZIP"));
/// # Ok::<(), lzmakit_stream::Error>(())
/// ```
#[derive(Debug)]
pub struct LzipEncoder(BlockEncoder<Members>);

/// A file is its members and nothing else.
struct Members {
    lzma: LzmaOptions,
    size: u64,
}

impl LzipEncoder {
    /// An encoder with these options.
    ///
    /// # Errors
    /// [`InvalidOption`](lzmakit_stream::ErrorKind::InvalidOption) if an option is out of range or
    /// .lz cannot express it, and [`MemoryLimit`](lzmakit_stream::ErrorKind::MemoryLimit) if one
    /// thread needs more than the options allow.
    pub fn new(options: &LzipOptions) -> Result<Self> {
        let budget = budget(options)?;
        let lzma = options.checked_lzma()?.with_threads(budget.threads);
        let lzma = lzma.with_shared_cores(Cores::new(budget.threads));
        Ok(Self(BlockEncoder::new(Members { lzma, size: options.member_bound() }, budget)))
    }

    /// The most memory, in bytes, that an encoder with these options uses.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn memory_usage(options: &LzipOptions) -> Result<u64> {
        budget(options).map(|budget| budget.memory)
    }

    /// The most threads that it keeps busy, which a memory limit may have lowered.
    pub fn threads(&self) -> Threads {
        self.0.budget().threads
    }

    /// How far the members have come, for a progress bar on another thread.
    #[doc(hidden)]
    pub fn progress(&self) -> Progress {
        self.0.progress()
    }
}

fn budget(options: &LzipOptions) -> Result<BlockBudget> {
    let lzma = options.checked_lzma()?;
    let members = options.member_size().map_or(BlockSize::Unbounded, BlockSize::Streamed);
    // What `MemberWriter` holds back: the encoding of one dictionary, in a buffer with spare room.
    let held = options.member_bound().min(lzma.dictionary_size().into()) / 4 * 5;
    let per_member = lzma.threads_per_block(options.member_bound());
    BlockBudget::fit(
        lzma.threads(),
        options.lzma().memory_limit(),
        members,
        per_member,
        |threads| Ok(RawEncoder::memory_usage(&lzma.clone().with_threads(threads))? + held),
    )
}

impl Encode for LzipEncoder {
    fn encode(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
        self.0.encode(input, output, flush)
    }

    fn reset(&mut self) {
        self.0.reset();
    }
}

impl BlockFormat for Members {
    type Writer = MemberWriter;

    const NEEDS_A_BLOCK: bool = true;

    fn begin_stream(&mut self, _: &mut Vec<u8>) {}

    fn plan(&mut self, _position: u64) -> BlockPlan<LzmaOptions> {
        BlockPlan { size: self.size, can_sync: false, settings: self.lzma.clone() }
    }

    fn record(&mut self, (): ()) -> Result<()> {
        Ok(())
    }

    fn end_stream(&mut self, _: &mut Vec<u8>) {}
}
