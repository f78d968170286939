//! `LZMADecompressor` and `decompress`.

use std::mem;

use lzmakit::xz::{Check, XzDecoder};
use lzmakit::{Decode, Format, Input, Status};
use pyo3::exceptions::PyEOFError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::Result;
use crate::exclusive::Exclusive;
use crate::interrupt::Signals;
use crate::memory::Buffer;
use crate::options::{CHECK_UNKNOWN, Container, Decoding};
use crate::output;
use crate::streams::Streams;

/// A first guess at the size of the output. It is never tiny, because the decoder takes its slow
/// loop near the end of the room.
fn expected_size(input: &[u8]) -> usize {
    input.len().saturating_mul(4).max(16 << 10)
}

struct Decompressor {
    decoding: Decoding,
    decoder: Box<dyn Decode + Send>,
    status: Status,
    /// The first bytes of the stream, which name its format and its check.
    prefix: Vec<u8>,
    /// Input that the decoder has not read, from `unread_start` on.
    unread: Vec<u8>,
    unread_start: usize,
    /// Output of an interrupted call, which is due before any other.
    output: Vec<u8>,
}

impl Decompressor {
    fn decompress(&mut self, data: &[u8], max_length: usize) -> Result<Vec<u8>> {
        if self.is_at_end() {
            return Err(PyEOFError::new_err("Already at end of stream").into());
        }
        self.prefix.extend(data.iter().take(Format::PREFIX_LEN - self.prefix.len()));
        if self.unread_start == self.unread.len() {
            let mut rest = data;
            let outcome = self.decode(&mut rest, max_length);
            self.keep(rest)?;
            outcome?;
        } else {
            self.keep(data)?;
            let unread = mem::take(&mut self.unread);
            let mut rest = &unread[self.unread_start..];
            let outcome = self.decode(&mut rest, max_length);
            (self.unread_start, self.unread) = (unread.len() - rest.len(), unread);
            outcome?;
        }
        let later = self.output.split_off(max_length.min(self.output.len()));
        Ok(mem::replace(&mut self.output, later))
    }

    fn keep(&mut self, input: &[u8]) -> PyResult<()> {
        // Moving the rest forward only when it is the smaller part keeps the total time linear.
        if self.unread_start > self.unread.len() / 2 {
            self.unread.drain(..mem::take(&mut self.unread_start));
        }
        output::extend(&mut self.unread, input)
    }

    fn decode(&mut self, input: &mut &[u8], max_length: usize) -> Result<()> {
        let mut signals = Signals::new();
        loop {
            let most = max_length.saturating_sub(self.output.len());
            let expected = expected_size(input);
            let step = output::append(&mut self.output, expected, most, |room| {
                self.decoder.decode(input, room, Input::Continues)
            })?;
            *input = &input[step.read..];
            self.status = step.status?;
            let is_full = self.output.len() >= max_length;
            match self.status {
                Status::Done => return Ok(()),
                Status::NeedsOutput if is_full => return Ok(()),
                // Threads may still have output, until a call without input finds none.
                Status::NeedsInput if step.read == 0 && step.written == 0 => return Ok(()),
                _ => {}
            }
            signals.poll().inspect_err(|_| self.status = Status::NeedsOutput)?;
        }
    }

    fn is_at_end(&self) -> bool {
        self.status == Status::Done && self.output.is_empty()
    }

    fn check(&self) -> Option<Check> {
        match self.decoding.format_of(&self.prefix) {
            Some(Format::Xz) => {
                let mut header_reader = XzDecoder::default();
                let _ = header_reader.decode(&self.prefix, &mut [], Input::Continues);
                header_reader.check()
            }
            Some(Format::Lzip) => Some(Check::Crc32),
            None if self.decoding.container == Container::Auto => None,
            _ => Some(Check::None),
        }
    }
}

/// Decompresses one stream, a piece at a time.
///
/// FORMAT_AUTO reads .xz, .lzma and .lz; FORMAT_RAW needs the `filters` that the stream was
/// written with. `memlimit` and `max_output` are in bytes, and raise LimitError. `threads` (0 for
/// all cores) decode side by side the blocks that one call is given.
#[pyclass(frozen, name = "LZMADecompressor", module = "lzmakit")]
pub(crate) struct LzmaDecompressor(Exclusive<Decompressor>);

#[pymethods]
impl LzmaDecompressor {
    #[new]
    #[pyo3(signature = (format=0, memlimit=None, filters=None, *, threads=1, max_output=None))]
    fn new(
        format: i32,
        memlimit: Option<u64>,
        filters: Option<&Bound<'_, PyAny>>,
        threads: isize,
        max_output: Option<u64>,
    ) -> Result<Self> {
        let decoding = Decoding::new(format, memlimit, filters, threads, max_output)?;
        Ok(Self(Exclusive::new(Decompressor {
            decoder: decoding.single_stream()?,
            decoding,
            status: Status::NeedsInput,
            prefix: Vec::new(),
            unread: Vec::new(),
            unread_start: 0,
            output: Vec::new(),
        })))
    }

    /// Takes more of the stream, and returns its data: at most `max_length` bytes unless that is
    /// negative. Input that is left over is kept for the next call.
    #[pyo3(signature = (data, max_length=-1), text_signature = "($self, /, data, max_length=-1)")]
    fn decompress<'py>(
        &self,
        py: Python<'py>,
        data: Buffer,
        max_length: isize,
    ) -> Result<Bound<'py, PyBytes>> {
        let max_length = usize::try_from(max_length).unwrap_or(usize::MAX);
        let decoded = self.0.detached(py, |state| state.decompress(&data, max_length))?;
        Ok(output::to_bytes(py, &decoded)?)
    }

    /// The ID of the stream's integrity check; CHECK_UNKNOWN until its header has been read.
    #[getter]
    fn check(&self, py: Python<'_>) -> Result<u8> {
        self.0.attached(py, |state| Ok(state.check().map_or(CHECK_UNKNOWN, Check::id)))
    }

    /// Whether the stream has ended.
    #[getter]
    fn eof(&self, py: Python<'_>) -> Result<bool> {
        self.0.attached(py, |state| Ok(state.is_at_end()))
    }

    /// Whether more data can come only from more input.
    #[getter]
    fn needs_input(&self, py: Python<'_>) -> Result<bool> {
        self.0
            .attached(py, |state| Ok(state.status == Status::NeedsInput && state.output.is_empty()))
    }

    /// The input that followed the end of the stream.
    #[getter]
    fn unused_data<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyBytes>> {
        self.0.attached(py, |state| {
            let unused = if state.is_at_end() { &state.unread[state.unread_start..] } else { &[] };
            Ok(output::to_bytes(py, unused)?)
        })
    }
}

/// Decompresses all the streams in `data`, and ignores other data after them. The options are
/// those of LZMADecompressor.
#[pyfunction]
#[pyo3(signature = (data, format=0, memlimit=None, filters=None, *, threads=1, max_output=None))]
pub(crate) fn decompress<'py>(
    py: Python<'py>,
    data: Buffer,
    format: i32,
    memlimit: Option<u64>,
    filters: Option<&Bound<'_, PyAny>>,
    threads: isize,
    max_output: Option<u64>,
) -> Result<Bound<'py, PyBytes>> {
    let decoding = Decoding::new(format, memlimit, filters, threads, max_output)?;
    let decoded = py.detach(|| decode_all(&decoding, &data))?;
    Ok(output::to_bytes(py, &decoded)?)
}

fn decode_all(decoding: &Decoding, mut input: &[u8]) -> Result<Vec<u8>> {
    let (mut streams, mut signals) = (Streams::new(decoding)?, Signals::new());
    let mut decoded = Vec::new();
    loop {
        let expected = expected_size(input);
        let step = output::append(&mut decoded, expected, usize::MAX, |room| {
            streams.decode(input, room, Input::Ends)
        })?;
        input = &input[step.read..];
        if step.status? == Status::Done {
            return Ok(decoded);
        }
        signals.poll()?;
    }
}
