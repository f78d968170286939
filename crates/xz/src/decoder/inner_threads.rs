use lzmakit_lzma2::Lzma2DecoderOptions;
use lzmakit_stream::Threads;

use crate::Check;
use crate::machine::StreamParser;

/// Threads for LZMA2 to use inside one block, and the memory that they may take.
#[derive(Clone, Copy, Debug)]
pub(super) struct InnerThreads {
    pub(super) threads: Threads,
    pub(super) memory: u64,
}

impl InnerThreads {
    /// Whether the block that `parser` is at may gain by them.
    pub(super) fn suit(parser: &StreamParser) -> bool {
        may_have_resets(parser) || has_work_after_lzma2(parser)
    }

    /// `options` with these threads, if they suit the block.
    pub(super) fn offer(
        self,
        parser: &StreamParser,
        options: Lzma2DecoderOptions,
    ) -> Lzma2DecoderOptions {
        if !Self::suit(parser) {
            return options;
        }
        let options = options.with_threads(self.threads).with_threading_memory(self.memory);
        if has_work_after_lzma2(parser) { options.with_busy_caller() } else { options }
    }
}

/// Encoders that reset the dictionary inside a block do so after some four dictionaries.
fn may_have_resets(parser: &StreamParser) -> bool {
    let header = parser.header();
    header.uncompressed_size().is_none_or(|size| size > 4 * u64::from(header.dictionary_size))
}

/// A CRC costs less than handing the data from one thread to another.
pub(super) fn has_work_after_lzma2(parser: &StreamParser) -> bool {
    !parser.header().filters().is_empty() || parser.check() == Some(Check::Sha256)
}
