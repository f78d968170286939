use core::fmt;

use lzmakit_stream::{Encode, Error, ErrorKind, Flush, Outbox, Result, Status, Step};

#[cfg(feature = "threads")]
use super::gathered::Gathered;
use super::output::piece_size;
#[cfg(feature = "threads")]
use super::workers::Workers;
use super::{BlockBudget, BlockFormat, BlockOutput, BlockWriter, Progress, Wait};

/// Encodes a stream of the format `F`. The bytes are the same for every [`BlockBudget`].
pub struct BlockEncoder<F: BlockFormat> {
    format: F,
    budget: BlockBudget,
    stage: Stage,
    /// Input taken so far.
    position: u64,
    block: Option<OpenBlock<F::Writer>>,
    /// The writer of blocks that are encoded on the calling thread.
    writer: Option<F::Writer>,
    outbox: Outbox,
    progress: Progress,
    #[cfg(feature = "threads")]
    workers: Option<Workers<F::Writer>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Fresh,
    /// The stream has begun, and no block has.
    Empty,
    Blocks,
    Finished,
    Failed(Error),
}

struct OpenBlock<W: BlockWriter> {
    /// Input that the block still takes.
    room: u64,
    can_sync: bool,
    is_synced: bool,
    /// The settings and the input so far, while the block is being kept for a worker.
    gathered: Option<(W::Settings, Gathered)>,
}

/// Without threads there is no worker to keep a block for.
#[cfg(not(feature = "threads"))]
type Gathered = core::convert::Infallible;

impl<F: BlockFormat> BlockEncoder<F> {
    /// An encoder that has allocated nothing and started no thread yet.
    pub fn new(format: F, budget: BlockBudget) -> Self {
        Self {
            format,
            budget,
            stage: Stage::Fresh,
            position: 0,
            block: None,
            writer: None,
            outbox: Outbox::default(),
            progress: Progress::default(),
            #[cfg(feature = "threads")]
            workers: None,
        }
    }

    /// The format, with what it has recorded.
    pub fn format(&self) -> &F {
        &self.format
    }

    /// The format, to change between streams.
    pub fn format_mut(&mut self) -> &mut F {
        &mut self.format
    }

    /// The threads and the memory in use.
    pub fn budget(&self) -> BlockBudget {
        self.budget
    }

    /// A handle on how far the compressors have come.
    pub fn progress(&self) -> Progress {
        self.progress.clone()
    }

    /// Ends the open block before any further input. Unlike [`Flush::Block`], this does not wait
    /// for the blocks at work.
    pub fn end_block_early(&mut self) {
        if let Some(block) = &mut self.block {
            block.room = 0;
        }
    }

    fn run(
        &mut self,
        input: &mut &[u8],
        output: &mut [u8],
        written: &mut usize,
        flush: Flush,
    ) -> Result<Status> {
        loop {
            let is_held = self.block.is_some()
                && !self.is_gathering()
                && self.writer.as_ref().is_some_and(BlockWriter::holds_output);
            if !is_held {
                *written += self.outbox.send(&mut output[*written..]);
                if !self.outbox.is_empty() {
                    return Ok(Status::NeedsOutput);
                }
            }
            if let Some(status) = self.advance(input, flush)? {
                return Ok(status);
            }
        }
    }

    /// Does the next thing that may fill the outbox, or says why there is nothing to do.
    fn advance(&mut self, input: &mut &[u8], flush: Flush) -> Result<Option<Status>> {
        match self.stage {
            Stage::Failed(error) => return Err(error),
            Stage::Finished if !input.is_empty() => {
                return Err(Error::new(ErrorKind::InvalidOption, "input after the stream ended"));
            }
            Stage::Finished => return Ok(Some(Status::Done)),
            Stage::Fresh => {
                self.format.begin_stream(self.outbox.buffer());
                self.stage = Stage::Empty;
                return Ok(None);
            }
            Stage::Empty | Stage::Blocks => {}
        }
        let begins_block = self.block.is_none() && !input.is_empty();
        if self.collect(if begins_block { Wait::ForRoom } else { Wait::No })? {
            return Ok(None);
        }
        let is_last = input.is_empty() && flush == Flush::Finish;
        match &self.block {
            Some(block) if block.room == 0 => self.end_block(is_last)?,
            Some(_) if !input.is_empty() => self.write(input)?,
            None if begins_block => self.begin_block()?,
            _ if flush == Flush::None => return Ok(Some(Status::NeedsInput)),
            Some(block) if flush == Flush::Sync && block.is_synced => {
                return Ok(Some(Status::Done));
            }
            Some(block) if flush == Flush::Sync && block.can_sync => self.sync()?,
            Some(_) => self.end_block(is_last)?,
            None if is_last && F::NEEDS_A_BLOCK && self.stage == Stage::Empty => {
                self.begin_block()?;
            }
            None => return self.complete(flush),
        }
        Ok(None)
    }

    fn begin_block(&mut self) -> Result<()> {
        let plan = self.format.plan(self.position);
        self.stage = Stage::Blocks;
        let block = OpenBlock {
            room: plan.size,
            can_sync: plan.can_sync,
            is_synced: false,
            gathered: None,
        };
        #[cfg(feature = "threads")]
        if self.budget.reads_ahead {
            let workers = self
                .workers
                .get_or_insert_with(|| Workers::new(self.budget, self.progress.clone()));
            let gathered = Some((plan.settings, workers.input_buffer()));
            self.block = Some(OpenBlock { gathered, ..block });
            return Ok(());
        }
        self.block = Some(block);
        self.with_writer(|writer, output| writer.begin(plan.settings, output))
    }

    fn write(&mut self, input: &mut &[u8]) -> Result<()> {
        let Some(block) = &mut self.block else { return Ok(()) };
        let count = block.room.min(input.len().min(piece_size(self.budget.threads)) as u64);
        let piece;
        (piece, *input) = input.split_at(count as usize);
        block.room -= count;
        block.is_synced = false;
        self.position += count;
        #[cfg(feature = "threads")]
        if let Some((_, gathered)) = &mut block.gathered {
            return gathered.append(piece);
        }
        self.with_writer(|writer, output| writer.write(piece, output))
    }

    fn sync(&mut self) -> Result<()> {
        if self.collect(Wait::ForOldest)? {
            return Ok(());
        }
        self.take_over_gathered()?;
        if let Some(block) = &mut self.block {
            block.is_synced = true;
        }
        self.with_writer(BlockWriter::sync)
    }

    fn end_block(&mut self, is_last: bool) -> Result<()> {
        if self.hand_over_gathered(is_last) {
            return Ok(());
        }
        self.take_over_gathered()?;
        self.block = None;
        let summary = self.with_writer(BlockWriter::end)?;
        self.format.record(summary)
    }

    /// Completes `flush` once no block is open.
    fn complete(&mut self, flush: Flush) -> Result<Option<Status>> {
        if self.collect(Wait::ForOldest)? {
            return Ok(None);
        }
        if flush != Flush::Finish {
            return Ok(Some(Status::Done));
        }
        self.format.end_stream(self.outbox.buffer());
        self.stage = Stage::Finished;
        Ok(None)
    }

    fn is_gathering(&self) -> bool {
        self.block.as_ref().is_some_and(|block| block.gathered.is_some())
    }

    fn with_writer<T>(
        &mut self,
        work: impl FnOnce(&mut F::Writer, &mut BlockOutput<'_>) -> Result<T>,
    ) -> Result<T> {
        let mut output = BlockOutput::new(self.outbox.buffer(), self.budget.threads)
            .reporting_to(&self.progress);
        work(self.writer.get_or_insert_default(), &mut output)
    }
}

#[cfg(feature = "threads")]
impl<F: BlockFormat> BlockEncoder<F> {
    /// Moves the workers' oldest block to the outbox, and says whether there was one.
    fn collect(&mut self, wait: Wait) -> Result<bool> {
        let Some(workers) = &mut self.workers else { return Ok(false) };
        let summary = workers.collect(wait, self.outbox.buffer());
        summary.map_or(Ok(false), |summary| self.format.record(summary?).map(|()| true))
    }

    /// Gives the open block to a worker. False if the block is for this thread, as a last block is
    /// when nothing else is at work: a small input starts no thread.
    fn hand_over_gathered(&mut self, is_last: bool) -> bool {
        let is_gathering = self.is_gathering();
        let Some(workers) = self.workers.as_mut().filter(|_| is_gathering) else {
            return false;
        };
        if is_last && workers.is_idle() {
            return false;
        }
        if let Some((settings, input)) = self.block.take().and_then(|block| block.gathered) {
            workers.submit(settings, input, self.writer.take(), self.outbox.buffer());
        }
        true
    }

    /// Continues a gathered block on this thread. The workers are idle.
    fn take_over_gathered(&mut self) -> Result<()> {
        let gathered = self.block.as_mut().and_then(|block| block.gathered.take());
        let Some(((settings, input), workers)) = gathered.zip(self.workers.as_mut()) else {
            return Ok(());
        };
        let writer = self.writer.take().or_else(|| workers.borrow_writer()).unwrap_or_default();
        let writer = self.writer.insert(writer);
        let mut output = BlockOutput::new(self.outbox.buffer(), self.budget.threads)
            .reporting_to(&self.progress);
        writer.begin(settings, &mut output)?;
        input.write_to(|piece| writer.write(piece, &mut output))
    }

    /// Stops the blocks at work.
    fn cancel(&mut self) {
        self.workers.take_if(|workers| !workers.is_idle());
    }
}

#[cfg(not(feature = "threads"))]
impl<F: BlockFormat> BlockEncoder<F> {
    fn collect(&mut self, _: Wait) -> Result<bool> {
        Ok(false)
    }

    fn hand_over_gathered(&mut self, _is_last: bool) -> bool {
        false
    }

    fn take_over_gathered(&mut self) -> Result<()> {
        Ok(())
    }

    fn cancel(&mut self) {}
}

impl<F: BlockFormat> Encode for BlockEncoder<F> {
    fn encode(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
        let (mut rest, mut written) = (input, 0);
        let status = self.run(&mut rest, output, &mut written, flush);
        if let Err(error) = status {
            self.reset();
            self.stage = Stage::Failed(error);
        }
        Step { read: input.len() - rest.len(), written, status }
    }

    fn reset(&mut self) {
        self.cancel();
        self.stage = Stage::Fresh;
        self.position = 0;
        self.block = None;
        self.outbox.clear();
        self.progress.clear();
    }
}

impl<F: BlockFormat> fmt::Debug for BlockEncoder<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BlockEncoder")
            .field("budget", &self.budget)
            .field("stage", &self.stage)
            .field("position", &self.position)
            .finish_non_exhaustive()
    }
}
