//! The machine behind every encoder: it gathers input, and runs it through the stages.

use core::ops::Range;

use lzmakit_arch::make_room;
use lzmakit_matchfinder::{Finder, OutOfMemory, Window};
use lzmakit_stream::{Encode, Error, ErrorKind, Flush, Outbox, Result, Status, Step};

use super::coding_stage::CodingStage;
use super::sizing::Sizing;
use super::snapshots::ModelSnapshots;
use crate::encoder::config::{LzmaOptions, Plan, Task};
use crate::encoder::emit::{OutputFormat, Parsed};
use crate::encoder::parse::{DirectParser, Worker};
use crate::encoder::props::trial;

#[derive(Clone, Copy, Debug)]
enum Progress {
    /// The preset dictionary has yet to be loaded.
    New,
    Running,
    /// The flush is done, and its bytes are on their way out.
    Flushed(Flush),
    Failed(Error),
}

/// A whole encoder. Only the [`OutputFormat`] differs between LZMA and LZMA2.
#[derive(Debug)]
pub struct Engine<F> {
    plan: Plan,
    window: Window,
    finder: Finder,
    /// The parser of a plan that has no finder.
    direct: Option<DirectParser>,
    /// The calling thread's. Helpers take theirs from the plan's cores.
    worker: Worker,
    parsed: Parsed,
    coding_stage: CodingStage<F>,
    snapshots: ModelSnapshots,
    outbox: Outbox,
    progress: Progress,
    task_observer: Option<fn(Task)>,
}

impl<F: OutputFormat> Engine<F> {
    /// An encoder that has allocated next to nothing yet.
    ///
    /// # Errors
    /// If an option is invalid, or one thread would pass the memory limit.
    pub fn new(options: &LzmaOptions, format: F) -> Result<Self> {
        let plan = Plan::new(options, F::CHUNKED)?.within_limit(options.memory_limit())?;
        Ok(Self {
            window: Window::new(plan.history(), plan.batch_len()),
            finder: Finder::new(&plan.method, plan.dictionary_size),
            direct: DirectParser::for_plan(&plan),
            worker: Worker::default(),
            parsed: Parsed::default(),
            coding_stage: CodingStage::new(&plan, format),
            snapshots: ModelSnapshots::new(&plan),
            outbox: Outbox::default(),
            progress: Progress::New,
            task_observer: options.task_observer,
            plan,
        })
    }

    /// The most memory that an encoder touches, in bytes. Above the limit only if one thread is.
    ///
    /// # Errors
    /// If an option is invalid.
    pub fn memory_usage(options: &LzmaOptions) -> Result<u64> {
        Ok(Plan::new(options, F::CHUNKED)?.with_threads_for(options.memory_limit()).memory_usage())
    }

    /// Codes all later input with `properties`, which fit LZMA2. Only a chunked format can change
    /// them, and only with no input since its start or its last flush.
    pub fn fix_properties(&mut self, properties: crate::Properties) {
        self.plan.properties = properties;
        (self.plan.property_search, self.plan.trial_len) = (None, 0);
        self.coding_stage.forget_history(&self.plan);
    }

    pub(crate) fn format(&self) -> &F {
        self.coding_stage.format()
    }

    /// Ends the slice being gathered, and passes it on.
    pub(crate) fn encode_gathered(&mut self) -> Result<()> {
        while !self.window.pending().is_empty() {
            self.encode_batch().map_err(out_of_memory)?;
        }
        Ok(())
    }

    /// Takes one step, which encodes at most one batch of slices. Returns the count of
    /// bytes read, and a status if there is nothing more to do.
    fn advance(&mut self, input: &[u8], flush: Flush) -> Result<(usize, Option<Status>)> {
        match self.progress {
            Progress::Failed(error) => return Err(error),
            Progress::New => self.start().map_err(out_of_memory)?,
            Progress::Flushed(Flush::Finish) if !input.is_empty() => {
                return Err(Error::new(
                    ErrorKind::InvalidOption,
                    "input came after the end of the stream",
                ));
            }
            Progress::Flushed(done)
                if input.is_empty() && (done == flush || done == Flush::Finish) =>
            {
                return Ok((0, Some(Status::Done)));
            }
            Progress::Flushed(_) => self.progress = Progress::Running,
            Progress::Running
                if self.is_batch_due(if input.is_empty() { flush } else { Flush::None }) =>
            {
                self.encode_batch().map_err(out_of_memory)?;
            }
            Progress::Running if !input.is_empty() => {
                return Ok((self.gather(input).map_err(out_of_memory)?, None));
            }
            Progress::Running if flush == Flush::None => return Ok((0, Some(Status::NeedsInput))),
            Progress::Running => self.flush(flush),
        }
        Ok((0, None))
    }

    fn start(&mut self) -> core::result::Result<(), OutOfMemory> {
        self.forget_history();
        // Even an empty stream needs the window's padding.
        self.window.append(&[])?;
        let preset = self.plan.preset_dictionary.clone();
        let preset = preset.as_deref().unwrap_or_default();
        let preset = &preset[preset.len().saturating_sub(self.plan.dictionary_size as usize)..];
        for piece in preset.chunks(self.plan.slice_len) {
            self.window.append(piece)?;
            let (text, pending) = (self.window.text(), self.window.pending());
            match &mut self.direct {
                Some(parser) => parser.enter(text, pending.clone(), pending.end)?,
                None => self.finder.scan(text, pending, &mut self.worker.candidates)?,
            }
            self.window.consume();
        }
        self.progress = Progress::Running;
        Ok(())
    }

    fn forget_history(&mut self) {
        self.window.reset();
        self.finder.reset();
        self.direct.iter_mut().for_each(DirectParser::reset);
        self.snapshots.reset();
        self.coding_stage.forget_history(&self.plan);
    }

    /// How much more input is gathered before the stream's first batch is encoded.
    fn opening_left(&self) -> usize {
        let gathered = self.window.text().position(self.window.pending().end);
        u64::from(self.plan.opening_len).saturating_sub(gathered) as usize
    }

    fn is_batch_due(&self, flush: Flush) -> bool {
        let pending = self.window.pending().len();
        let is_full = pending >= self.plan.batch_len() && self.opening_left() == 0;
        is_full || (pending > 0 && Self::takes_effect(flush))
    }

    fn takes_effect(flush: Flush) -> bool {
        flush == Flush::Finish || (F::CHUNKED && flush != Flush::None)
    }

    fn gather(&mut self, input: &[u8]) -> core::result::Result<usize, OutOfMemory> {
        let room = self.plan.batch_len().saturating_sub(self.window.pending().len());
        let count = input.len().min(room.max(self.opening_left()));
        self.window.append(&input[..count])?;
        Ok(count)
    }

    /// Completes `flush`, once no batch is due.
    fn flush(&mut self, flush: Flush) {
        if Self::takes_effect(flush) {
            self.coding_stage.flush(
                self.window.text(),
                self.window.pending().end,
                flush,
                self.outbox.buffer(),
            );
            self.snapshots.settle();
            if flush == Flush::Block {
                self.forget_history();
            }
        }
        self.progress = Progress::Flushed(flush);
    }

    fn encode_batch(&mut self) -> core::result::Result<(), OutOfMemory> {
        let Self { plan, window, finder, worker, parsed, coding_stage, snapshots, outbox, .. } =
            self;
        let (text, output) = (window.text(), outbox.buffer());
        if plan.trial_len > 0 && snapshots.coded() == 0 {
            let pending = &text.bytes()[window.pending()];
            plan.properties =
                trial::best_properties(&pending[..pending.len().min(plan.trial_len)])?;
            coding_stage.forget_history(plan);
        }
        let Range { start, end } = window.pending();
        let (sizing, len) = (Sizing::new(plan, text, end), plan.batch_len().min(end - start));
        finder.size_for(sizing.table_lens);
        let slices = slices(start..start + len, sizing.slice_len);
        make_room(output, Plan::output_len(len))?;
        let _busy = plan.cores.occupy();
        #[cfg(feature = "threads")]
        if plan.threads > 1 && slices.len() > 1 {
            let batch = super::scheduler::Batch { plan, text, slices: slices.collect() };
            batch.run((finder, self.direct.as_mut()), worker, (coding_stage, output), snapshots)?;
            window.consume_first(len);
            return Ok(());
        }
        let finished = |task| self.task_observer.map_or((), |observer| observer(task));
        for range in slices {
            finished(Task::Gather);
            worker.prepare(plan, text, range)?;
            finished(Task::Prepare);
            for stage in finder.stages() {
                stage.scan(text, &mut worker.candidates)?;
                finished(Task::Scan);
            }
            worker.load_model(plan, snapshots.for_slice(snapshots.coded()));
            worker.parse(plan, text, self.direct.as_mut(), parsed)?;
            finished(Task::Parse { awaits: snapshots.awaited_by(snapshots.coded()) });
            coding_stage.write(text, parsed, output);
            snapshots.record(coding_stage.model());
            finished(Task::Code);
        }
        window.consume_first(len);
        Ok(())
    }
}

impl<F: OutputFormat> Encode for Engine<F> {
    fn encode(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
        let (mut read, mut written) = (0, 0);
        let status = loop {
            written += self.outbox.send(&mut output[written..]);
            if !self.outbox.is_empty() {
                break Ok(Status::NeedsOutput);
            }
            match self.advance(&input[read..], flush) {
                Ok((count, None)) => read += count,
                Ok((_, Some(status))) => break Ok(status),
                Err(error) => {
                    self.outbox.clear();
                    self.progress = Progress::Failed(error);
                    break Err(error);
                }
            }
        };
        Step { read, written, status }
    }

    fn reset(&mut self) {
        self.outbox.clear();
        self.coding_stage.reset();
        self.progress = Progress::New;
    }
}

fn slices(pending: Range<usize>, len: usize) -> impl ExactSizeIterator<Item = Range<usize>> {
    pending.clone().step_by(len).map(move |start| start..pending.end.min(start + len))
}

fn out_of_memory(refused: OutOfMemory) -> Error {
    Error::new(ErrorKind::OutOfMemory { need: refused.bytes }, "")
}
