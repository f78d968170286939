//! The reading side of `LZMAFile`: it streams, and goes by the file's index once that pays.

use std::io::{self, Read, Seek, SeekFrom};

use lzmakit::{Format, Input, Status, lzip, xz};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::{Error, Result};
use crate::exclusive::Exclusive;
use crate::interrupt::Signals;
use crate::memory::WritableBuffer;
use crate::options::Decoding;
use crate::output;
use crate::source::Source;
use crate::streams::Streams;

/// The most compressed bytes that are asked of the file at a time.
const FETCH_SIZE: usize = 128 << 10;
/// The most that is decoded between two looks for a signal.
const PIECE: usize = 256 << 10;
/// A seek this far ahead just decodes on, which keeps the threads at work. `tarfile` makes many.
const NEAR: u64 = 1 << 20;

/// Decodes from the start of the file.
struct Sequential {
    source: Source,
    streams: Streams,
    /// `input[start..end]` is fetched and not yet decoded.
    input: Vec<u8>,
    start: usize,
    end: usize,
    needs_input: bool,
    rest: Input,
}

impl Sequential {
    fn new(source: &Source, decoding: &Decoding) -> Result<Self> {
        Ok(Self {
            source: source.clone(),
            streams: Streams::new(decoding)?,
            input: Vec::new(),
            start: 0,
            end: 0,
            needs_input: true,
            rest: Input::Continues,
        })
    }

    fn read(&mut self, output: &mut [u8]) -> Result<usize> {
        loop {
            if self.needs_input {
                self.fetch()?;
            }
            let step = self.streams.decode(&self.input[self.start..self.end], output, self.rest);
            self.start += step.read;
            self.needs_input = step.status == Ok(Status::NeedsInput);
            // An error repeats, so the bytes before it can go first.
            if step.written > 0 || step.status? == Status::Done {
                return Ok(step.written);
            }
        }
    }

    fn fetch(&mut self) -> io::Result<()> {
        self.input.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        // The buffer starts small, for the sake of small files.
        self.input.resize((4 * self.input.len()).clamp(FETCH_SIZE / 16, FETCH_SIZE), 0);
        match self.source.read(&mut self.input[self.end..])? {
            0 => self.rest = Input::Ends,
            count => self.end += count,
        }
        Ok(())
    }
}

/// Decodes only the blocks that are read.
enum Indexed {
    Xz(Box<xz::SeekDecoder<Source>>),
    Lzip(Box<lzip::SeekDecoder<Source>>),
}

trait ReadSeek: Read + Seek {}

impl<T: Read + Seek> ReadSeek for T {}

impl Indexed {
    /// `None` if the file has no usable index. Decoding from the start then finds any fault.
    fn open(source: &Source, decoding: &Decoding) -> Result<Option<Self>> {
        let mut prefix = Vec::new();
        source.clone().take(Format::PREFIX_LEN as u64).read_to_end(&mut prefix)?;
        let opened = match decoding.format_of(&prefix) {
            Some(Format::Xz) => xz::SeekDecoder::with_options(source.clone(), &decoding.xz())
                .map(|decoder| Self::Xz(Box::new(decoder))),
            Some(Format::Lzip) => lzip::SeekDecoder::with_options(source.clone(), &decoding.lzip())
                .map(|decoder| Self::Lzip(Box::new(decoder))),
            _ => return Ok(None),
        };
        match opened.map_err(Error::from) {
            Err(Error::Format(_)) => Ok(None),
            // What follows the members may be .xz, which this index does not cover.
            Ok(Self::Lzip(decoder)) if decoder.index().trailing_size() > 0 => Ok(None),
            opened => opened.map(Some),
        }
    }

    fn decoder(&mut self) -> &mut dyn ReadSeek {
        match self {
            Self::Xz(decoder) => decoder,
            Self::Lzip(decoder) => decoder,
        }
    }

    fn size(&self) -> u64 {
        match self {
            Self::Xz(decoder) => decoder.index().uncompressed_size(),
            Self::Lzip(decoder) => decoder.index().uncompressed_size(),
        }
    }

    /// Where the block that holds `position` starts.
    fn block_start(&self, position: u64) -> Option<u64> {
        match self {
            Self::Xz(it) => Some(it.index().block_at(position)?.uncompressed_offset()),
            Self::Lzip(it) => Some(it.index().member_at(position)?.uncompressed_offset()),
        }
    }
}

struct File {
    source: Source,
    decoding: Decoding,
    /// `None` while the index is in use, and after a seek back without one.
    sequential: Option<Sequential>,
    /// The outer `None` means that nobody has looked for it yet.
    index: Option<Option<Indexed>>,
    /// Known once the end was reached, for a file with no index.
    size: Option<u64>,
    position: u64,
}

impl File {
    fn read(&mut self, output: &mut [u8]) -> Result<usize> {
        let count = match (&mut self.sequential, &mut self.index) {
            _ if output.is_empty() => return Ok(0),
            (Some(sequential), _) => sequential.read(output)?,
            (None, Some(Some(indexed))) if self.position > 0 => {
                indexed.decoder().seek(SeekFrom::Start(self.position))?;
                indexed.decoder().read(output)?
            }
            (none, _) => {
                none.insert(Sequential::new(&self.source, &self.decoding)?).read(output)?
            }
        };
        self.position += count as u64;
        if count == 0 {
            self.size = Some(self.position);
        }
        Ok(count)
    }

    /// Reads on to `target` or the end, and shows each piece to `take`.
    fn read_to(&mut self, target: u64, mut take: impl FnMut(&[u8]) -> PyResult<()>) -> Result<()> {
        let (mut piece, mut signals) = (Vec::new(), Signals::new());
        while self.position < target {
            let room = (4 * piece.len()).clamp(PIECE / 16, PIECE);
            piece.resize((target - self.position).min(room as u64) as usize, 0);
            match self.read(&mut piece)? {
                0 => break,
                count => take(&piece[..count])?,
            }
            signals.poll()?;
        }
        Ok(())
    }

    fn index(&mut self) -> Result<Option<&Indexed>> {
        if self.index.is_none() {
            self.index = Some(Indexed::open(&self.source, &self.decoding)?);
        }
        Ok(self.index.as_ref().and_then(Option::as_ref))
    }

    fn seek(&mut self, target: u64) -> Result<u64> {
        let position = self.position;
        let is_ahead = self.sequential.is_some() && target >= position;
        if is_ahead && target - position <= NEAR {
            // Decoding on is cheaper than reading the index.
        } else if target == 0 {
            (self.sequential, self.position) = (None, 0);
        } else if let Some(index) = self.index()? {
            let is_in_same_block = index.block_start(target).is_some_and(|start| start <= position);
            if !(is_ahead && is_in_same_block) {
                (self.position, self.sequential) = (target.min(index.size()), None);
                return Ok(self.position);
            }
        } else if !is_ahead {
            (self.sequential, self.position) = (None, 0);
        }
        self.read_to(target, |_| Ok(()))?;
        Ok(self.position)
    }

    fn size(&mut self) -> Result<u64> {
        if let Some(size) = self.size {
            return Ok(size);
        }
        match self.index()? {
            Some(index) => Ok(index.size()),
            None => self.seek(u64::MAX),
        }
    }
}

/// The decoded bytes of a `Source`.
#[pyclass(frozen, module = "lzmakit._native")]
pub(crate) struct Reader(Exclusive<File>);

impl Reader {
    fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut File) -> Result<T> + Send,
    ) -> Result<T> {
        self.0.detached(py, work).map_err(Error::in_file)
    }
}

#[pymethods]
impl Reader {
    #[new]
    fn new(
        source: Py<PyAny>,
        format: i32,
        memlimit: Option<u64>,
        filters: Option<&Bound<'_, PyAny>>,
        threads: isize,
        max_output: Option<u64>,
    ) -> Result<Self> {
        let decoding = Decoding::new(format, memlimit, filters, threads, max_output)?;
        let source = Source::new(source);
        let sequential = Some(Sequential::new(&source, &decoding)?);
        let file = File { source, decoding, sequential, index: None, size: None, position: 0 };
        Ok(Self(Exclusive::new(file)))
    }

    fn readinto(&self, py: Python<'_>, mut buffer: WritableBuffer) -> Result<usize> {
        let output = buffer.bytes();
        let room = output.len().min(PIECE);
        self.run(py, |file| file.read(&mut output[..room]))
    }

    fn readall<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyBytes>> {
        let mut all = Vec::new();
        self.run(py, |file| file.read_to(u64::MAX, |piece| output::extend(&mut all, piece)))?;
        Ok(output::to_bytes(py, &all)?)
    }

    /// Goes to `position`, or to the end if that comes first, and returns where it is.
    fn seek(&self, py: Python<'_>, position: u64) -> Result<u64> {
        self.run(py, |file| file.seek(position))
    }

    fn tell(&self, py: Python<'_>) -> Result<u64> {
        self.0.attached(py, |file| Ok(file.position))
    }

    /// The size of the data. Finding it may move the position.
    fn size(&self, py: Python<'_>) -> Result<u64> {
        self.run(py, File::size)
    }
}
