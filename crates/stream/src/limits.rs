use crate::{Error, ErrorKind, Result};

/// Caps on a decoder's memory and output. The default is no cap: memory follows the real data.
///
/// ```
/// let limits = lzmakit_stream::Limits::NONE.with_memory(100 << 20).with_output(1 << 30);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    memory: u64,
    output: u64,
}

impl Limits {
    /// No cap on anything.
    pub const NONE: Self = Self { memory: u64::MAX, output: u64::MAX };

    /// Caps the decoder's memory, in bytes.
    #[must_use]
    pub const fn with_memory(mut self, bytes: u64) -> Self {
        self.memory = bytes;
        self
    }

    /// Caps the decoded size, in bytes.
    #[must_use]
    pub const fn with_output(mut self, bytes: u64) -> Self {
        self.output = bytes;
        self
    }

    /// The cap on memory, in bytes.
    pub const fn memory(&self) -> u64 {
        self.memory
    }

    /// The cap on the decoded size, in bytes.
    pub const fn output(&self) -> u64 {
        self.output
    }

    /// Checks that `need` bytes of memory are allowed.
    ///
    /// # Errors
    /// [`ErrorKind::MemoryLimit`] if they are not.
    #[doc(hidden)]
    pub const fn allow_memory(&self, need: u64) -> Result<()> {
        if need > self.memory {
            return Err(Error::new(ErrorKind::MemoryLimit { need, limit: self.memory }, ""));
        }
        Ok(())
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::NONE
    }
}
