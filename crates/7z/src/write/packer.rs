//! Turns streams into packs: compresses and encrypts them, and writes them in order.

use std::io::{BufWriter, Seek, SeekFrom, Write};
use std::mem;

use super::WriterOptions;
use super::compressor::{Compressed, Ends, Recipes, Role, Slice};
use super::lanes::{Lanes, SLICE_SIZE, piece_size};
#[cfg(feature = "aes")]
use crate::cipher::{Encryptor, Sealer};
use crate::header::StartHeader;
use crate::method::Coding;
use crate::progress::{self, OnProgress};
use crate::{Error, Progress, Result};

/// A stream that has been written.
#[derive(Default)]
pub(super) struct Packed {
    /// Its bytes in the archive.
    pub(super) size: u64,
    /// The coders that lead from those back to the stream, each with the size of its output.
    pub(super) steps: Vec<(Coding, u64)>,
}

/// The sizes so far of the stream being written.
#[derive(Default)]
struct Sizes {
    plain: u64,
    compressed: u64,
    written: u64,
}

pub(super) struct Packer<W: Write> {
    sink: BufWriter<W>,
    /// Where the archive starts in the sink.
    start: u64,
    /// The bytes written after the start header.
    pub(super) position: u64,
    recipes: Recipes,
    lanes: Lanes,
    /// The bytes of the open stream that are not in a lane yet, and the count of those that are.
    slice: Vec<u8>,
    submitted: u64,
    sizes: Sizes,
    #[cfg(feature = "aes")]
    sealer: Option<Sealer>,
    #[cfg(feature = "aes")]
    encryptor: Option<Encryptor>,
    /// The finished streams, in order.
    pub(super) packed: Vec<Packed>,
    pub(super) progress: Progress,
    pub(super) on_progress: Option<OnProgress<'static>>,
}

fn cannot_write(error: std::io::Error) -> Error {
    Error::io("cannot write the archive", error)
}

impl<W: Write + Seek> Packer<W> {
    pub(super) fn new(mut sink: W, options: &WriterOptions) -> Result<Self> {
        let recipes = Recipes::new(options);
        let mut packer = Self {
            lanes: Lanes::new(&recipes)?,
            recipes,
            start: sink.stream_position().map_err(cannot_write)?,
            sink: BufWriter::with_capacity(64 << 10, sink),
            position: 0,
            slice: Vec::new(),
            submitted: 0,
            sizes: Sizes::default(),
            #[cfg(feature = "aes")]
            sealer: options.password.as_ref().map(Sealer::new).transpose()?,
            #[cfg(feature = "aes")]
            encryptor: None,
            packed: Vec::new(),
            progress: Progress { done: 0, total: None },
            on_progress: None,
        };
        packer.sink.write_all(&StartHeader::blank()).map_err(cannot_write)?;
        Ok(packer)
    }

    /// Adds to the open stream, or opens one.
    pub(super) fn push(&mut self, role: Role, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            // Only now, with more to come, is it certain that a full slice is not the last.
            if self.slice.len() == SLICE_SIZE {
                self.submitted += SLICE_SIZE as u64;
                let is_cut =
                    role.is_main() && self.submitted.is_multiple_of(piece_size(&self.recipes));
                self.submit(role, if is_cut { Ends::Piece } else { Ends::Nothing })?;
                self.slice.reserve_exact(SLICE_SIZE);
            }
            let (now, later) = bytes.split_at(bytes.len().min(SLICE_SIZE - self.slice.len()));
            self.slice.extend(now);
            bytes = later;
        }
        Ok(())
    }

    /// Ends the open stream with `bytes`.
    pub(super) fn end_stream(&mut self, role: Role, bytes: &[u8]) -> Result<()> {
        self.push(role, bytes)?;
        self.submitted = 0;
        self.submit(role, Ends::Stream)
    }

    fn submit(&mut self, role: Role, ends: Ends) -> Result<()> {
        self.lanes.submit(Slice { role, bytes: mem::take(&mut self.slice), ends });
        while self.lanes.is_full() && self.write_oldest()? {}
        Ok(())
    }

    /// Waits until every ended stream is written.
    pub(super) fn drain(&mut self) -> Result<()> {
        while self.write_oldest()? {}
        Ok(())
    }

    /// Returns whether there was a slice in flight.
    fn write_oldest(&mut self) -> Result<bool> {
        let Some(mut slice) = self.lanes.take().transpose()? else { return Ok(false) };
        self.sizes.plain += slice.read as u64;
        self.sizes.compressed += slice.bytes.len() as u64;
        let cipher = self.encrypt(&mut slice)?;
        self.sizes.written += slice.bytes.len() as u64;
        self.write_raw(&slice.bytes)?;
        if slice.ends == Ends::Stream {
            let Sizes { plain, compressed, written } = mem::take(&mut self.sizes);
            let steps = [(cipher, compressed), (self.recipes.coding(&slice, plain)?, plain)];
            let steps = steps.into_iter().filter_map(|(coding, size)| Some((coding?, size)));
            self.packed.push(Packed { size: written, steps: steps.collect() });
        }
        let is_data = slice.role.is_main() || slice.role == Role::Addresses;
        self.advance(if is_data { slice.read as u64 } else { 0 })?;
        Ok(true)
    }

    /// Encrypts the slice if there is a key. At the end of a stream, returns its cipher.
    #[cfg(feature = "aes")]
    fn encrypt(&mut self, slice: &mut Compressed) -> Result<Option<Coding>> {
        let Some(sealer) = &self.sealer else { return Ok(None) };
        let mut encryptor = self.encryptor.take().map_or_else(|| sealer.start(), Ok)?;
        if slice.ends == Ends::Stream {
            encryptor.encrypt_last(&mut slice.bytes);
            return Ok(Some(encryptor.coding));
        }
        encryptor.encrypt(&mut slice.bytes);
        self.encryptor = Some(encryptor);
        Ok(None)
    }

    #[cfg(not(feature = "aes"))]
    fn encrypt(&mut self, _: &mut Compressed) -> Result<Option<Coding>> {
        Ok(None)
    }

    /// Leaves the streams that follow in the clear. Nothing may be in flight.
    pub(super) fn stop_encrypting(&mut self) {
        #[cfg(feature = "aes")]
        drop(self.sealer.take());
    }

    /// Writes past the lanes and the cipher.
    pub(super) fn write_raw(&mut self, bytes: &[u8]) -> Result<()> {
        self.position += bytes.len() as u64;
        self.sink.write_all(bytes).map_err(cannot_write)
    }

    /// Counts `bytes` of entries as done. Fails if the caller wants to stop.
    pub(super) fn advance(&mut self, bytes: u64) -> Result<()> {
        self.progress.done = self.progress.done.saturating_add(bytes);
        progress::tell(self.on_progress.as_ref(), self.progress)
    }

    /// Adds `bytes` to the work that is known to lie ahead.
    pub(super) fn expect(&mut self, bytes: u64) {
        self.progress.total = Some(self.progress.total.unwrap_or(0).saturating_add(bytes));
    }

    /// Fills in the start header, and leaves the sink at the end of the archive.
    pub(super) fn finish(mut self, start_header: StartHeader) -> Result<W> {
        let end = self.start + StartHeader::LEN as u64 + self.position;
        let mut complete = || {
            self.sink.seek(SeekFrom::Start(self.start))?;
            self.sink.write_all(&start_header.to_bytes())?;
            self.sink.seek(SeekFrom::Start(end))?;
            self.sink.flush()
        };
        complete().map_err(cannot_write)?;
        Ok(self.sink.into_parts().0)
    }
}
