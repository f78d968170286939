//! The buffer that a coder reads from.

use lzmakit::Format;

use crate::files::Source;
use crate::report::Result;

/// Large enough that system calls do not show in a profile, and small enough to stay in cache.
const CAPACITY: usize = 128 << 10;

pub(crate) struct InputBuffer {
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    has_ended: bool,
}

impl InputBuffer {
    pub(crate) fn new() -> Self {
        Self { buffer: vec![0; CAPACITY], start: 0, end: 0, has_ended: false }
    }

    /// Forgets the last input.
    pub(crate) fn clear(&mut self) {
        (self.start, self.end, self.has_ended) = (0, 0, false);
    }

    /// Reads enough to tell the format by.
    pub(crate) fn prefix(&mut self, source: &Source) -> Result<&[u8]> {
        while self.pending().len() < Format::PREFIX_LEN && !self.has_ended {
            self.read(source)?;
        }
        Ok(self.pending())
    }

    /// Read, and not yet taken by the coder.
    pub(super) fn pending(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    pub(super) fn consume(&mut self, count: usize) {
        self.start += count;
    }

    /// Whether nothing follows the pending bytes.
    pub(super) fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Whether the coder has nothing to do until the next read.
    pub(super) fn needs_read(&self) -> bool {
        self.pending().is_empty() && !self.has_ended
    }

    pub(super) fn read(&mut self, source: &Source) -> Result<()> {
        if self.start == self.end {
            (self.start, self.end) = (0, 0);
        }
        let count = source.read(&mut self.buffer[self.end..])?;
        self.end += count;
        self.has_ended = count == 0;
        Ok(())
    }
}
