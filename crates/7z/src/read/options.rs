use lzmakit_stream::{Limits, Threads};

use crate::password::Password;

/// How an [`Archive`](crate::Archive) is read: the password, the threads and the limits.
///
/// ```
/// use lzmakit_7z::{ArchiveOptions, Limits};
///
/// let for_uploads = ArchiveOptions::new()
///     .with_limits(Limits::NONE.with_memory(256 << 20).with_output(1 << 30))
///     .with_max_entries(10_000);
/// ```
#[derive(Clone, Debug)]
pub struct ArchiveOptions {
    pub(crate) password: Option<Password>,
    limits: Limits,
    threads: Threads,
    threading_memory: u64,
    max_header_size: u64,
    max_entries: u64,
    max_key_rounds: u64,
}

impl ArchiveOptions {
    /// No password, one thread, and the default of each limit.
    pub const fn new() -> Self {
        Self {
            password: None,
            limits: Limits::NONE,
            threads: Threads::ONE,
            threading_memory: u64::MAX,
            max_header_size: 2 << 30,
            max_entries: 10_000_000,
            max_key_rounds: 1 << 24,
        }
    }

    /// Sets the password for whatever is encrypted.
    #[must_use]
    pub fn with_password(self, password: &str) -> Self {
        Self { password: Some(Password::new(password)), ..self }
    }

    /// Caps memory and output. By default both follow the real data.
    ///
    /// The cap on memory holds for the header, and for all decoders together: fewer threads are
    /// used before it fails. The cap on output holds for what one call has to decode, which
    /// includes the entries that it passes over in a solid block.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets the most threads to use.
    #[must_use]
    pub fn with_threads(self, threads: Threads) -> Self {
        Self { threads, ..self }
    }

    /// Uses fewer threads rather than more than `bytes` of memory. It never makes decoding fail.
    #[must_use]
    pub fn with_threading_memory(self, bytes: u64) -> Self {
        Self { threading_memory: bytes, ..self }
    }

    /// Caps the bytes of the unpacked header and the tables made from it. The default is 2 GiB.
    #[must_use]
    pub fn with_max_header_size(self, bytes: u64) -> Self {
        Self { max_header_size: bytes, ..self }
    }

    /// Caps the count of entries. The default is ten million.
    #[must_use]
    pub fn with_max_entries(self, count: u64) -> Self {
        Self { max_entries: count, ..self }
    }

    /// Caps the rounds of SHA-256 for one key; all keys together may take 64 times as many.
    /// The default is 2<sup>24</sup>, and 7-Zip writes 2<sup>19</sup>.
    #[must_use]
    pub fn with_max_key_rounds(self, rounds: u64) -> Self {
        Self { max_key_rounds: rounds, ..self }
    }

    /// Whether a password is set.
    pub const fn has_password(&self) -> bool {
        self.password.is_some()
    }

    /// The caps on memory and output.
    pub const fn limits(&self) -> Limits {
        self.limits
    }

    /// The most threads to use.
    pub const fn threads(&self) -> Threads {
        self.threads
    }

    /// The memory above which fewer threads are used.
    pub const fn threading_memory(&self) -> u64 {
        self.threading_memory
    }

    /// The memory for all decoders together, of which the largest has this `need` on one thread.
    pub(crate) fn memory_budget(&self, need: u64) -> u64 {
        self.limits.memory().min(self.threading_memory.max(need))
    }

    /// The cap on the header, in bytes.
    pub const fn max_header_size(&self) -> u64 {
        self.max_header_size
    }

    /// The cap on the count of entries.
    pub const fn max_entries(&self) -> u64 {
        self.max_entries
    }

    /// The cap on the rounds for one key.
    pub const fn max_key_rounds(&self) -> u64 {
        self.max_key_rounds
    }
}

impl Default for ArchiveOptions {
    fn default() -> Self {
        Self::new()
    }
}
