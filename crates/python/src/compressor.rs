//! `LZMACompressor` and `compress`.

use std::mem;

use lzmakit::{Encode, Flush, Status, Threads};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::Result;
use crate::exclusive::Exclusive;
use crate::interrupt::{Job, Signals};
use crate::memory::Buffer;
use crate::options::{Encoding, Resources};
use crate::output;

/// The input between two looks for a signal: a fraction of a second at the slowest level.
const PIECE: usize = 128 << 10;
/// The input of one job, for each thread: enough that starting the job costs nothing.
const BATCH_PER_THREAD: usize = 4 << 20;
const MAX_BATCH: usize = 64 << 20;

/// An encoder, and the output that has not been handed to Python.
struct Encoder {
    machine: Box<dyn Encode + Send>,
    output: Vec<u8>,
}

impl Encoder {
    fn encode(&mut self, mut input: &[u8], flush: Flush) -> Result<()> {
        loop {
            let step = output::append(&mut self.output, 0, usize::MAX, |room| {
                self.machine.encode(input, room, flush)
            })?;
            input = &input[step.read..];
            if step.status? != Status::NeedsOutput {
                return Ok(());
            }
        }
    }
}

/// Compresses so that a signal can interrupt any call. The stream then holds the start of that
/// call's data, and can still be finished.
///
/// On one thread the encoder takes a piece at a time. With more, one step may wait for a whole
/// block, so input is gathered into batches and each step is a [`Job`].
struct Compressor {
    /// `None` while the job has it, and once the stream is finished.
    encoder: Option<Encoder>,
    job: Option<Job<(Encoder, Result<()>)>>,
    batch: Vec<u8>,
    /// `None` on one thread.
    batch_size: Option<usize>,
    /// Whether the encoder has had any input from a batch.
    has_started_job: bool,
}

impl Compressor {
    fn new(encoding: &Encoding, resources: Resources) -> Result<Self> {
        let machine = resources.fit(|threads, memory| encoding.encoder(threads, memory))?;
        let batch_size = (resources.threads > Threads::ONE)
            .then(|| resources.threads.get().saturating_mul(BATCH_PER_THREAD).min(MAX_BATCH));
        let encoder = Some(Encoder { machine, output: Vec::new() });
        Ok(Self { encoder, job: None, batch: Vec::new(), batch_size, has_started_job: false })
    }

    /// The encoder, once no job has it.
    fn encoder(&mut self) -> Result<&mut Encoder> {
        if let Some(job) = &self.job {
            let (encoder, outcome) = job.wait()?;
            (self.encoder, self.job) = (Some(encoder), None);
            outcome?;
        }
        let flushed = || PyValueError::new_err("Compressor has been flushed").into();
        self.encoder.as_mut().ok_or_else(flushed)
    }

    fn write(&mut self, mut input: &[u8]) -> Result<()> {
        self.encoder()?;
        let mut signals = Signals::new();
        while !input.is_empty() {
            let room = self.batch_size.map_or(PIECE, |size| size - self.batch.len());
            let piece;
            (piece, input) = input.split_at(room.min(input.len()));
            if self.batch_size.is_none() {
                self.encoder()?.encode(piece, Flush::None)?;
            } else {
                output::extend(&mut self.batch, piece)?;
                if piece.len() == room {
                    self.encode_batch(Flush::None)?;
                }
            }
            signals.poll()?;
        }
        Ok(())
    }

    fn encode_batch(&mut self, flush: Flush) -> Result<()> {
        self.encoder()?;
        let batch = mem::take(&mut self.batch);
        if batch.len() <= PIECE && !self.has_started_job {
            return self.encoder()?.encode(&batch, flush);
        }
        self.has_started_job = true;
        self.job = self.encoder.take().map(|mut encoder| {
            Job::start(move || {
                let outcome = encoder.encode(&batch, flush);
                (encoder, outcome)
            })
        });
        self.encoder().map(drop)
    }

    fn take_output(&mut self) -> Result<Vec<u8>> {
        Ok(mem::take(&mut self.encoder()?.output))
    }

    /// Ends the stream, frees the encoder, and returns the rest of the output.
    fn finish(&mut self) -> Result<Vec<u8>> {
        self.encode_batch(Flush::Finish)?;
        let output = self.take_output();
        self.encoder = None;
        output
    }
}

/// Compresses one stream, a piece at a time.
///
/// `format` is FORMAT_XZ, FORMAT_ALONE, FORMAT_LZIP or FORMAT_RAW. Give a `preset` from 0 to 9,
/// optionally with PRESET_EXTREME, or a list of `filters`. `threads` (0 for all cores) never
/// changes the bytes. `memlimit` lowers the thread count before it fails. `block_size` is the
/// input in each block of .xz or member of .lz; 0 makes just one.
#[pyclass(frozen, name = "LZMACompressor", module = "lzmakit")]
pub(crate) struct LzmaCompressor(Exclusive<Compressor>);

#[pymethods]
impl LzmaCompressor {
    #[new]
    #[pyo3(
        signature = (
            format=1, check=-1, preset=None, filters=None, *, threads=1, memlimit=None,
            block_size=None
        ),
        text_signature = "(format=1, check=-1, preset=None, filters=None, *, threads=1, \
                          memlimit=None, block_size=None)"
    )]
    fn new(
        format: i32,
        check: i32,
        preset: Option<u32>,
        filters: Option<&Bound<'_, PyAny>>,
        threads: isize,
        memlimit: Option<u64>,
        block_size: Option<u64>,
    ) -> Result<Self> {
        let encoding = Encoding::new(format, check, preset, filters, block_size)?;
        Ok(Self(Exclusive::new(Compressor::new(&encoding, Resources::new(threads, memlimit)?)?)))
    }

    /// Takes more data, and returns the output that is ready, which is often none.
    #[pyo3(signature = (data, /))]
    fn compress<'py>(&self, py: Python<'py>, data: Buffer) -> Result<Bound<'py, PyBytes>> {
        let ready = self.0.detached(py, |compressor| {
            compressor.write(&data)?;
            compressor.take_output()
        })?;
        Ok(output::to_bytes(py, &ready)?)
    }

    /// Ends the stream and returns the rest of it. The compressor cannot be used again.
    fn flush<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyBytes>> {
        Ok(output::to_bytes(py, &self.0.detached(py, Compressor::finish)?)?)
    }
}

/// Compresses `data` as one stream. The options are those of LZMACompressor.
#[pyfunction]
#[pyo3(
    signature = (
        data, format=1, check=-1, preset=None, filters=None, *, threads=1, memlimit=None,
        block_size=None
    ),
    text_signature = "(data, format=1, check=-1, preset=None, filters=None, *, threads=1, \
                      memlimit=None, block_size=None)"
)]
pub(crate) fn compress<'py>(
    py: Python<'py>,
    data: Buffer,
    format: i32,
    check: i32,
    preset: Option<u32>,
    filters: Option<&Bound<'_, PyAny>>,
    threads: isize,
    memlimit: Option<u64>,
    block_size: Option<u64>,
) -> Result<Bound<'py, PyBytes>> {
    let encoding = Encoding::new(format, check, preset, filters, block_size)?;
    let resources = Resources::new(threads, memlimit)?;
    let stream = py.detach(|| {
        let mut compressor = Compressor::new(&encoding, resources)?;
        compressor.write(&data)?;
        compressor.finish()
    })?;
    Ok(output::to_bytes(py, &stream)?)
}
