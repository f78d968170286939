use lzmakit_stream::Outbox;
use lzmakit_xz::{AnyCheck, Verify};

use super::{RawEncoder, Recipe};
use crate::coder::{Action, Buffers, Coder, Counts, Outcome};
use crate::error::{Error, Result};
use crate::filters::Entry;
use crate::format::CheckId;
use crate::format::block::{BlockCoder, BlockEnding};

/// Writes what follows a block's header: the data, the padding and the check.
pub(crate) struct BlockEncoder {
    raw: RawEncoder,
    check: CheckId,
    hash: AnyCheck,
    counts: Counts,
    ending: Option<BlockEnding>,
    trailer: Outbox,
}

impl BlockEncoder {
    pub(crate) fn new(recipe: &Recipe, check: CheckId) -> Result<Self> {
        Ok(Self {
            raw: RawEncoder::new(recipe)?,
            check,
            hash: check.start(),
            counts: Counts::default(),
            ending: None,
            trailer: Outbox::default(),
        })
    }

    /// Starts another block, keeping the allocations.
    pub(super) fn reset(&mut self) {
        self.raw.reset();
        self.trailer.clear();
        (self.hash, self.counts, self.ending) = (self.check.start(), Counts::default(), None);
    }
}

impl BlockCoder for BlockEncoder {
    fn ending(&self) -> Option<&BlockEnding> {
        self.ending.as_ref()
    }
}

impl Coder for BlockEncoder {
    fn code(&mut self, buffers: &mut Buffers<'_>, action: Action) -> Result<Outcome> {
        if self.ending.is_none() {
            let (outcome, traffic) = buffers.watched(|buffers| self.raw.code(buffers, action));
            self.hash.update(traffic.read);
            self.counts.add(&traffic);
            if outcome != Ok(Outcome::End) || action == Action::SyncFlush {
                return outcome;
            }
            let ending = BlockEnding::new(self.counts.output, self.counts.input, &self.hash);
            self.trailer.buffer().extend(ending.trailer());
            self.ending = Some(ending);
        }
        Ok(if buffers.send(&mut self.trailer) { Outcome::End } else { Outcome::Unfinished })
    }

    fn supports(&self, action: Action) -> bool {
        self.raw.supports(action)
    }

    fn update_filters(&mut self, filters: &[Entry]) -> Result<()> {
        Error::Program.unless(self.ending.is_none())?;
        self.raw.update_filters(filters)
    }
}
