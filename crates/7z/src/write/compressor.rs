//! Compresses one stream after another through the block encoder that all formats share.

use std::mem;
use std::sync::Arc;

use lzmakit_blocks::encode::{
    BlockBudget, BlockEncoder, BlockFormat, BlockOutput, BlockPlan, BlockSize, BlockWriter,
};
use lzmakit_stream::{Encode, Flush, Result, Status, Threads};

use super::chains::{Chain, Chains, StreamKind};
use super::part_writer::{PartSettings, PartSummary, PartWriter};
use super::{Codec, WriterOptions};

/// The most bytes in a [`Slice`].
pub(super) const SLICE_SIZE: usize = 1 << 20;
const OUTPUT_STEP: usize = 64 << 10;

/// The next bytes of a stream.
pub(super) struct Slice {
    pub(super) chain: Arc<Chain>,
    pub(super) bytes: Vec<u8>,
    pub(super) is_last: bool,
}

/// The next bytes of output, which may belong to any streams up to the latest.
#[derive(Default)]
pub(super) struct Compressed {
    pub(super) bytes: Vec<u8>,
    /// The parts that end within `bytes`.
    pub(super) parts: Vec<PartSummary>,
    /// The input that has been compressed since the last output.
    pub(super) read: u64,
}

/// How the threads and the memory are divided.
#[derive(Clone, Copy)]
pub(super) struct Budgets {
    pub(super) long_streams: BlockBudget,
    /// Streams of one slice are too short for threads inside them, but cheap to run side by side.
    /// `None` if the other budget runs as many at once.
    short_streams: Option<BlockBudget>,
    /// What is left under the memory limit.
    pub(super) spare_memory: u64,
}

impl Budgets {
    /// Uses fewer threads under a memory limit, and fails if even one is over it.
    pub(super) fn new(options: &WriterOptions) -> Result<Self> {
        let (threads, limit) = (options.lzma().threads(), options.lzma().memory_limit());
        let data = Chains::new(options, Threads::ONE)?.get(StreamKind::Data).clone();
        let threads = if data.is_stored() { Threads::ONE } else { threads };
        let writer_memory = |threads| Chains::new(options, threads)?.memory_usage();
        let parts = data.part_size.map_or(BlockSize::Unbounded, BlockSize::Streamed);
        let per_part = match (&data.codecs[..], data.part_size) {
            ([Codec::Lzma2(lzma)], Some(size)) => lzma.threads_per_block(size),
            _ => Threads::ONE,
        };
        let long_streams = match BlockBudget::fit(threads, limit, parts, per_part, writer_memory) {
            // The limit is on the encoders: one that fits it runs, whatever its buffers add.
            Err(_) if writer_memory(Threads::ONE)? <= limit => BlockBudget {
                threads: Threads::ONE,
                blocks: Threads::ONE,
                reads_ahead: false,
                memory: limit,
            },
            fitted => fitted?,
        };

        let spare_memory = limit.saturating_sub(long_streams.memory);
        let each = writer_memory(long_streams.threads)? + 5 * SLICE_SIZE as u64;
        let count = (spare_memory / each).min(long_streams.threads.get() as u64);
        let short_streams = (count > long_streams.blocks.get() as u64).then(|| BlockBudget {
            blocks: Threads::new(count as usize),
            reads_ahead: true,
            memory: count * each,
            ..long_streams
        });
        let spare_memory = spare_memory - short_streams.map_or(0, |budget| budget.memory);
        Ok(Self { long_streams, short_streams, spare_memory })
    }
}

/// A row of streams as a [`BlockFormat`]: nothing stands between them.
#[derive(Default)]
struct Streams {
    /// For the next part of the open stream.
    next: Option<PartSettings>,
    finished: Vec<PartSummary>,
}

impl BlockFormat for Streams {
    type Writer = PartWriter;

    const NEEDS_A_BLOCK: bool = false;

    fn begin_stream(&mut self, _: &mut Vec<u8>) {}

    fn plan(&mut self, _: u64) -> BlockPlan<PartSettings> {
        let next = self.next.as_mut().expect("input comes only while a stream is open");
        let (settings, size) = (next.clone(), next.chain.part_size.unwrap_or(u64::MAX));
        next.offset = next.offset.saturating_add(size);
        BlockPlan { size, can_sync: false, settings }
    }

    fn record(&mut self, summary: PartSummary) -> Result<()> {
        self.finished.push(summary);
        Ok(())
    }

    fn end_stream(&mut self, _: &mut Vec<u8>) {}
}

pub(super) struct Compressor {
    /// The one for long streams, and the one for short streams if they have a budget of their own.
    /// Only the current one has parts in flight, which keeps the output in order.
    encoders: Vec<BlockEncoder<Streams>>,
    current: usize,
    /// The sum of [`Compressed::read`] so far.
    reported: u64,
    scratch: Vec<u8>,
}

impl Compressor {
    pub(super) fn new(budgets: Budgets) -> Self {
        let budgets = [budgets.long_streams].into_iter().chain(budgets.short_streams);
        let encoders = budgets.map(|budget| BlockEncoder::new(Streams::default(), budget));
        Self {
            encoders: encoders.collect(),
            current: 0,
            reported: 0,
            scratch: vec![0; OUTPUT_STEP],
        }
    }

    /// Takes a slice. Without one, it finishes every stream that has ended; none may be open.
    pub(super) fn compress(&mut self, slice: Option<Slice>) -> Result<Compressed> {
        let mut output = Compressed::default();
        match slice {
            Some(slice) => self.take(slice, &mut output)?,
            None => self.run(&[], Flush::Block, &mut output)?,
        }
        let read = self.encoders.iter().map(|encoder| encoder.progress().get().0).sum();
        output.read = read - mem::replace(&mut self.reported, read);
        Ok(output)
    }

    fn take(
        &mut self,
        Slice { chain, bytes, is_last }: Slice,
        output: &mut Compressed,
    ) -> Result<()> {
        if self.streams().next.is_none() {
            let stream_size = is_last.then_some(bytes.len() as u64);
            let settings = PartSettings { chain, offset: 0, stream_size };
            let chosen = if is_last { self.encoders.len() - 1 } else { 0 };
            if chosen != self.current || bytes.is_empty() {
                self.run(&[], Flush::Block, output)?;
            }
            if bytes.is_empty() {
                return write_empty(settings, output);
            }
            self.current = chosen;
            self.streams().next = Some(settings);
        }
        self.run(&bytes, Flush::None, output)?;
        if is_last {
            self.streams().next = None;
            self.encoders[self.current].end_block_early();
        }
        Ok(())
    }

    fn streams(&mut self) -> &mut Streams {
        self.encoders[self.current].format_mut()
    }

    fn run(&mut self, mut input: &[u8], flush: Flush, output: &mut Compressed) -> Result<()> {
        loop {
            let step = self.encoders[self.current].encode(input, &mut self.scratch, flush);
            input = &input[step.read..];
            output.bytes.extend_from_slice(&self.scratch[..step.written]);
            if step.status? != Status::NeedsOutput {
                output.parts.append(&mut self.streams().finished);
                return Ok(());
            }
        }
    }
}

/// The block encoder starts no block without input, but BCJ2 needs its empty streams too.
fn write_empty(settings: PartSettings, output: &mut Compressed) -> Result<()> {
    let mut writer = PartWriter::default();
    let mut bytes = BlockOutput::new(&mut output.bytes, Threads::ONE);
    writer.begin(settings, &mut bytes)?;
    output.parts.push(writer.end(&mut bytes)?);
    Ok(())
}
