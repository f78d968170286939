//! A PPMd decoder whose memory follows the data.
//!
//! The decoder of `ppmd-rust` touches all of its model's memory when it is made. But until that
//! memory is full, its size has no effect on the output. So this starts with a model that the first
//! bytes cannot fill, and decodes them again with a larger one if there are more.

use std::io::{self, BufRead, BufReader, Read};

use ppmd_rust::{Error as PpmdError, Ppmd7Decoder};

use super::Stage;
use crate::method::PpmdModel;

/// The output that the first model is made for: 11 MiB of memory at 7-Zip's default order.
const FIRST_CAPACITY: u64 = 32 << 10;
/// Each model is made for this many times the output of the one before.
const GROWTH: u64 = 4;

pub(super) struct PpmdReader {
    /// `None` after a failure to make a larger model.
    decoder: Option<Ppmd7Decoder<Rewindable>>,
    declared: PpmdModel,
    /// The size of the whole output, as the header gives it.
    size: u64,
    position: u64,
    /// The position up to which the current model decodes as the declared one does.
    capacity: u64,
}

impl PpmdReader {
    pub(super) fn new(input: BufReader<Stage>, declared: PpmdModel, size: u64) -> io::Result<Self> {
        let mut reader = Self { decoder: None, declared, size, position: 0, capacity: 0 };
        let input = Rewindable { input, bytes: Vec::new(), position: 0, keeps_all: true };
        reader.start(input, FIRST_CAPACITY)?;
        Ok(reader)
    }

    /// Makes a model for `capacity` bytes, and decodes up to the current position.
    fn start(&mut self, mut input: Rewindable, capacity: u64) -> io::Result<()> {
        let memory = self.declared.memory_for(capacity.min(self.size));
        let is_final = memory == self.declared.memory || capacity >= self.size;
        self.capacity = if is_final { u64::MAX } else { capacity };
        (input.position, input.keeps_all) = (0, !is_final);
        let made = Ppmd7Decoder::new(input, self.declared.order, memory);
        let mut decoder = made.map_err(|error| match error {
            PpmdError::IoError(error) => error,
            PpmdError::MemoryAllocation => io::ErrorKind::OutOfMemory.into(),
            _ => io::ErrorKind::InvalidData.into(),
        })?;
        io::copy(&mut (&mut decoder).take(self.position), &mut io::sink())?;
        self.decoder = Some(decoder);
        Ok(())
    }
}

impl Read for PpmdReader {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        if let Some(full) = self.decoder.take_if(|_| self.position == self.capacity) {
            self.start(full.into_inner(), self.capacity * GROWTH)?;
        }
        let decoder = self.decoder.as_mut().ok_or(io::ErrorKind::OutOfMemory)?;
        let wanted = (self.capacity - self.position).min(output.len() as u64) as usize;
        let count = decoder.read(&mut output[..wanted])?;
        self.position += count as u64;
        Ok(count)
    }
}

/// Input that can be read again from its start, while `keeps_all` is set.
struct Rewindable {
    input: BufReader<Stage>,
    bytes: Vec<u8>,
    position: usize,
    keeps_all: bool,
}

impl Rewindable {
    #[cold]
    fn refill(&mut self) -> io::Result<()> {
        if !self.keeps_all {
            self.bytes.clear();
            self.position = 0;
        }
        self.bytes.extend_from_slice(self.input.fill_buf()?);
        self.input.consume(self.bytes.len() - self.position);
        Ok(())
    }
}

impl Read for Rewindable {
    #[inline]
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        if self.position == self.bytes.len() {
            self.refill()?;
        }
        let count = (&self.bytes[self.position..]).read(output)?;
        self.position += count;
        Ok(count)
    }
}
