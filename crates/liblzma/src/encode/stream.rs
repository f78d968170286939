use super::frame::Frame;
use super::{BlockEncoder, Recipe};
use crate::abi::lzma_check;
use crate::coder::{Action, Buffers, Coder, Outcome};
use crate::error::{Error, Result};
use crate::filters::{Entry, MOST_FILTERS};
use crate::format::CheckId;
use crate::format::block::Block;

/// Writes an .xz stream as the input comes. A block ends only at a full flush.
pub(crate) struct StreamEncoder {
    frame: Frame,
    /// The chain of the next block.
    recipe: Recipe,
    /// The encoder of the last block, while the next can use it again.
    spare: Option<BlockEncoder>,
    open: Option<OpenBlock>,
}

struct OpenBlock {
    block: Block,
    encoder: BlockEncoder,
    /// Whether the encoder was made for the recipe that now holds.
    is_reusable: bool,
}

impl StreamEncoder {
    pub(crate) fn new(filters: &[Entry], check: lzma_check) -> Result<Self> {
        let check = CheckId::new(check)?;
        Self::plan_block(filters, check)?;
        let check = CheckId::supported(check.id())?;
        Self::with_recipe(Recipe::new(filters)?, check)
    }

    pub(crate) fn with_recipe(recipe: Recipe, check: CheckId) -> Result<Self> {
        Ok(Self { frame: Frame::new(check)?, recipe, spare: None, open: None })
    }

    /// A block of unknown size, if its header can name these filters.
    fn plan_block(filters: &[Entry], check: CheckId) -> Result<Block> {
        let are_known = filters.iter().all(Entry::is_supported);
        Error::Options.unless(are_known && filters.len() <= MOST_FILTERS)?;
        let mut block = Block::new(check);
        block.fit_header(filters).map(|()| block)
    }

    fn open_block(&mut self) -> Result<()> {
        let block = Self::plan_block(&self.recipe.entries, self.frame.check)?;
        self.frame.outbox.buffer().extend(block.header(&self.recipe.entries)?);
        let encoder = match self.spare.take() {
            Some(encoder) => encoder,
            None => BlockEncoder::new(&self.recipe, self.frame.check)?,
        };
        self.open = Some(OpenBlock { block, encoder, is_reusable: true });
        Ok(())
    }

    fn close_block(&mut self) -> Result<()> {
        let OpenBlock { block, mut encoder, is_reusable } =
            self.open.take().ok_or(Error::Program)?;
        self.frame.index.append(block.ended(&encoder)?.record()?)?;
        encoder.reset();
        self.spare = is_reusable.then_some(encoder);
        Ok(())
    }
}

impl Coder for StreamEncoder {
    fn code(&mut self, buffers: &mut Buffers<'_>, action: Action) -> Result<Outcome> {
        loop {
            if buffers.send(&mut self.frame.outbox) && self.frame.is_finished {
                return Ok(Outcome::End);
            }
            if buffers.is_full() {
                return Ok(Outcome::Unfinished);
            }
            match (&mut self.open, action) {
                (Some(open), _) => {
                    let outcome = open.encoder.code(buffers, action)?;
                    if outcome != Outcome::End || action == Action::SyncFlush {
                        return Ok(outcome);
                    }
                    self.close_block()?;
                }
                (None, _) if !buffers.input.is_empty() => self.open_block()?,
                (None, Action::Run) => return Ok(Outcome::Unfinished),
                (None, Action::Finish) => self.frame.finish()?,
                (None, _) => return Ok(Outcome::End),
            }
        }
    }

    fn supports(&self, _: Action) -> bool {
        true
    }

    fn update_filters(&mut self, filters: &[Entry]) -> Result<()> {
        let recipe = Recipe::new(filters).map_err(|_| Error::Options)?;
        Error::Program.unless(!self.frame.is_finished)?;
        Self::plan_block(filters, self.frame.check)?;
        if let Some(open) = &mut self.open {
            open.encoder.update_filters(filters)?;
            open.is_reusable = false;
        }
        (self.recipe, self.spare) = (recipe, None);
        Ok(())
    }
}
