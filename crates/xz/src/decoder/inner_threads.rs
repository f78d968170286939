use lzmakit_lzma2::Lzma2DecoderOptions;
use lzmakit_stream::Threads;

use crate::Check;
use crate::machine::Framing;

/// Threads for LZMA2 to use inside one block, and the memory that they may take.
#[derive(Clone, Copy, Debug)]
pub(super) struct InnerThreads {
    pub(super) threads: Threads,
    pub(super) memory: u64,
}

impl InnerThreads {
    /// Whether the block that `framing` is at may gain by them.
    pub(super) fn suit(framing: &Framing) -> bool {
        may_have_resets(framing) || has_work_after_lzma2(framing)
    }

    /// `options` with these threads, if they suit the block.
    pub(super) fn offer(
        self,
        framing: &Framing,
        options: Lzma2DecoderOptions,
    ) -> Lzma2DecoderOptions {
        if !Self::suit(framing) {
            return options;
        }
        let options = options.with_threads(self.threads).with_threading_memory(self.memory);
        if has_work_after_lzma2(framing) { options.with_busy_caller() } else { options }
    }
}

/// Encoders that reset the dictionary inside a block do so after some four dictionaries.
fn may_have_resets(framing: &Framing) -> bool {
    let header = framing.header();
    header.uncompressed_size().is_none_or(|size| size > 4 * u64::from(header.dictionary_size))
}

/// A CRC costs less than handing the data from one thread to another.
pub(super) fn has_work_after_lzma2(framing: &Framing) -> bool {
    !framing.header().filters().is_empty() || framing.check() == Some(Check::Sha256)
}
