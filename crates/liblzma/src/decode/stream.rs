//! The .xz decoder, on one thread or several.

use super::threaded::{Cost, Job, Workers};
use super::{BlockDecoder, DecoderOptions, RawDecoder};
use crate::abi::*;
use crate::coder::{Action, Buffers, Coder, Counts, MemoryLimit, Outcome};
use crate::error::{Error, Result};
use crate::filters::Chain;
use crate::format::CheckId;
use crate::format::block::{Block, header_size_from};
use crate::format::stream_flags::{self, StreamFlags};
use crate::index::IndexHash;

pub(crate) struct StreamDecoder {
    options: DecoderOptions,
    memory: MemoryLimit,
    stage: Stage,
    is_first_stream: bool,
    check: CheckId,
    /// The header or the footer being read.
    bytes: Vec<u8>,
    index: IndexHash,
    /// Decodes blocks on the calling thread.
    decoder: BlockDecoder,
    workers: Option<Workers>,
}

enum Stage {
    StreamHeader,
    BlockHeader,
    /// The header is complete. It is parsed anew until memory and threads let the block begin.
    BlockStart,
    /// The block's input is being kept for a thread.
    Gathering(Job, Cost),
    /// The block is decoded here, first from the input that was gathered for a thread.
    BlockData {
        block: Block,
        kept: Vec<u8>,
        kept_read: usize,
    },
    Index,
    Footer,
    Padding {
        len: usize,
    },
}

/// What a step asks for.
#[derive(PartialEq, Eq)]
enum Need {
    NextStep,
    /// More input, or more room for a block on the calling thread.
    Buffers,
    /// The oldest block of the workers.
    Worker,
    Nothing,
}

impl StreamDecoder {
    pub(crate) fn new(options: DecoderOptions) -> Self {
        Self {
            options,
            memory: MemoryLimit::new(options.memory_limit),
            stage: Stage::StreamHeader,
            is_first_stream: true,
            check: CheckId::NONE,
            bytes: Vec::new(),
            index: IndexHash::default(),
            decoder: BlockDecoder::idle(options.allocator),
            workers: None,
        }
    }

    pub(crate) fn with_threads(self, options: &lzma_mt) -> Result<Self> {
        Ok(Self { workers: Workers::new(options)?, ..self })
    }

    fn has_busy_workers(&self) -> bool {
        self.workers.as_ref().is_some_and(|workers| !workers.is_idle())
    }

    fn enter(&mut self, stage: Stage) -> Need {
        self.bytes.clear();
        self.stage = stage;
        Need::NextStep
    }

    fn advance(&mut self, buffers: &mut Buffers<'_>, action: Action) -> Result<Need> {
        match &mut self.stage {
            Stage::StreamHeader => self.read_stream_header(buffers),
            Stage::BlockHeader => self.read_block_header(buffers),
            Stage::BlockStart => match self.start_block() {
                // The blocks before a faulty header are delivered first.
                Err(_) if self.has_busy_workers() && !self.options.has(LZMA_FAIL_FAST) => {
                    Ok(Need::Worker)
                }
                need => need,
            },
            Stage::Gathering(job, cost) => {
                if !buffers.gather(&mut job.input, cost.input_len)? {
                    let is_cut_short = action == Action::Finish;
                    Error::Data.unless(!(is_cut_short && self.options.has(LZMA_FAIL_FAST)))?;
                    return Ok(Need::Buffers);
                }
                self.start_gathered(buffers.input.first() == Some(&0))
            }
            Stage::BlockData { block, kept, kept_read } => {
                if *kept_read < kept.len() {
                    let mut earlier = Buffers::new(&kept[*kept_read..], buffers.room());
                    let outcome = self.decoder.code(&mut earlier, action);
                    let (unread, written) = (earlier.input.len(), earlier.written);
                    *kept_read = kept.len() - unread;
                    buffers.written += written;
                    return outcome
                        .map(|_| if unread == 0 { Need::NextStep } else { Need::Buffers });
                }
                if self.decoder.code(buffers, action)? != Outcome::End {
                    return Ok(Need::Buffers);
                }
                self.index.append(block.ended(&self.decoder)?.record()?)?;
                Ok(self.enter(Stage::BlockHeader))
            }
            Stage::Index => match self.has_busy_workers() {
                true => Ok(Need::Worker),
                false if self.index.decode(&mut buffers.input)? == Outcome::End => {
                    Ok(self.enter(Stage::Footer))
                }
                false => Ok(Need::Buffers),
            },
            Stage::Footer => self.read_footer(buffers),
            Stage::Padding { len } => {
                let zeros = buffers.input.iter().take_while(|&&byte| byte == 0).count();
                buffers.input = &buffers.input[zeros..];
                *len = (*len + zeros) % 4;
                if buffers.input.is_empty() && action != Action::Finish {
                    return Ok(Need::Buffers);
                }
                if *len != 0 {
                    buffers.next_byte();
                    return Err(Error::Data);
                }
                Ok(if buffers.input.is_empty() {
                    Need::Nothing
                } else {
                    self.enter(Stage::StreamHeader)
                })
            }
        }
    }

    fn read_stream_header(&mut self, buffers: &mut Buffers<'_>) -> Result<Need> {
        if !buffers.gather(&mut self.bytes, stream_flags::LEN)? {
            return Ok(Need::Buffers);
        }
        let is_first = core::mem::take(&mut self.is_first_stream);
        let header = StreamFlags::parse_header(&self.bytes);
        self.check = if is_first { header } else { header.map_err(Error::inside_file) }?.check;
        self.index = IndexHash::default();
        let need = self.enter(Stage::BlockHeader);
        self.options.tell(self.check).map(|()| need)
    }

    fn read_block_header(&mut self, buffers: &mut Buffers<'_>) -> Result<Need> {
        match self.bytes.first().or(buffers.input.first()).copied() {
            Some(0) => Ok(self.enter(Stage::Index)),
            Some(first) if buffers.gather(&mut self.bytes, header_size_from(first) as usize)? => {
                self.stage = Stage::BlockStart;
                Ok(Need::NextStep)
            }
            _ => Ok(Need::Buffers),
        }
    }

    fn start_block(&mut self) -> Result<Need> {
        let mut block = Block { header_size: self.bytes.len() as u32, ..Block::new(self.check) };
        let chain = Chain::new(&block.parse_header(&self.bytes)?)?;
        let (need, limit) = (RawDecoder::memory_usage(&chain)?, self.memory.limit());
        let ignores_check = self.options.has(LZMA_IGNORE_CHECK);
        let job = Job { block, chain, ignores_check, input: Vec::new() };
        if let Some(workers) = &mut self.workers {
            match workers.cost(&block, need, limit) {
                Some(cost) if workers.has_room_for(cost, limit) => {
                    self.memory.require(workers.memory_with(cost))?;
                    // Frees the window of an earlier block, which the limits do not count.
                    self.decoder = BlockDecoder::idle(self.options.allocator);
                    return Ok(self.enter(Stage::Gathering(job, cost)));
                }
                None if workers.is_idle() => workers.release_memory(),
                _ => return Ok(Need::Worker),
            }
        }
        self.memory.require(need)?;
        self.decode_here(job)
    }

    fn decode_here(&mut self, job: Job) -> Result<Need> {
        self.decoder.start(&job.block, &job.chain, job.ignores_check)?;
        Ok(self.enter(Stage::BlockData { block: job.block, kept: job.input, kept_read: 0 }))
    }

    fn take_gathered(&mut self) -> Result<(Job, Cost)> {
        match core::mem::replace(&mut self.stage, Stage::BlockHeader) {
            Stage::Gathering(job, cost) => Ok((job, cost)),
            _ => Err(Error::Program),
        }
    }

    /// A last block with no other at work gains nothing by a thread, and is spared its buffer.
    fn start_gathered(&mut self, is_last: bool) -> Result<Need> {
        let (job, cost) = self.take_gathered()?;
        if is_last && !self.has_busy_workers() {
            return self.decode_here(job);
        }
        self.index.append(job.block.record()?)?;
        self.workers.as_mut().ok_or(Error::Program)?.submit(job, cost);
        Ok(Need::NextStep)
    }

    fn read_footer(&mut self, buffers: &mut Buffers<'_>) -> Result<Need> {
        if !buffers.gather(&mut self.bytes, stream_flags::LEN)? {
            return Ok(Need::Buffers);
        }
        let footer = StreamFlags::parse_footer(&self.bytes).map_err(Error::inside_file)?;
        footer.agree(StreamFlags {
            check: self.check,
            backward_size: Some(self.index.index_size()),
        })?;
        let has_more = self.options.has(LZMA_CONCATENATED);
        Ok(if has_more { self.enter(Stage::Padding { len: 0 }) } else { Need::Nothing })
    }
}

impl Coder for StreamDecoder {
    fn code(&mut self, buffers: &mut Buffers<'_>, action: Action) -> Result<Outcome> {
        let deadline = self.workers.as_ref().and_then(|workers| workers.timeout.deadline());
        let had_input = !buffers.input.is_empty();
        loop {
            let is_blocked = self.workers.as_mut().map_or(Ok(false), |it| it.deliver(buffers))?;
            let mut need = self.advance(buffers, action)?;
            // A caller that has no more input to give is owed all that the input so far holds.
            let is_owed_output = action == Action::Finish || (!had_input && buffers.written == 0);
            if need == Need::Buffers && is_owed_output {
                if self.has_busy_workers() {
                    need = Need::Worker;
                } else if matches!(&self.stage, Stage::Gathering(job, _) if !job.input.is_empty()) {
                    let (job, _) = self.take_gathered()?;
                    need = self.decode_here(job)?;
                }
            }
            match (need, &mut self.workers) {
                (Need::NextStep, _) => {}
                (Need::Nothing, _) => return Ok(Outcome::End),
                (Need::Worker, Some(workers)) if !is_blocked => {
                    if !workers.wait(deadline) {
                        return Ok(Outcome::TimedOut);
                    }
                }
                _ => return Ok(Outcome::Unfinished),
            }
        }
    }

    fn check(&self) -> lzma_check {
        self.check.id()
    }

    fn memory(&self) -> Option<&MemoryLimit> {
        Some(&self.memory)
    }

    fn progress(&self, totals: Counts) -> Counts {
        let gathered = if let Stage::Gathering(job, _) = &self.stage { job.input.len() } else { 0 };
        self.workers.as_ref().map_or(totals, |workers| workers.progress(totals, gathered))
    }
}
