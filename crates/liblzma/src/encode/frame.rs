use lzmakit_stream::Outbox;

use crate::boundary::Allocator;
use crate::error::Result;
use crate::format::CheckId;
use crate::format::stream_flags::StreamFlags;
use crate::index::Index;

/// What surrounds the blocks of a stream: its header, its index and its footer.
pub(super) struct Frame {
    pub(super) check: CheckId,
    pub(super) index: Index,
    /// The bytes that are due before anything else.
    pub(super) outbox: Outbox,
    pub(super) is_finished: bool,
}

impl Frame {
    /// Puts the header in the outbox.
    pub(super) fn new(check: CheckId) -> Result<Self> {
        let mut outbox = Outbox::default();
        outbox.buffer().extend(StreamFlags::header(check));
        Ok(Self { check, index: Index::new(Allocator::SYSTEM)?, outbox, is_finished: false })
    }

    /// Puts the index and the footer in the outbox.
    pub(super) fn finish(&mut self) -> Result<()> {
        let backward_size = Some(self.index.totals().index_size());
        self.index.encode(self.outbox.buffer())?;
        self.outbox.buffer().extend(StreamFlags { check: self.check, backward_size }.footer()?);
        self.is_finished = true;
        Ok(())
    }
}
