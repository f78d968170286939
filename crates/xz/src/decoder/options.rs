use lzmakit_stream::{Limits, Threads};

/// What an .xz decoder may spend, and how strict it is.
///
/// By default it reads every stream, verifies checks, and uses one thread with no limits.
#[derive(Clone, Debug)]
pub struct XzDecoderOptions {
    limits: Limits,
    threads: Threads,
    threading_memory: u64,
    is_single_stream: bool,
    ignores_check: bool,
}

impl XzDecoderOptions {
    /// The defaults.
    pub const fn new() -> Self {
        Self {
            limits: Limits::NONE,
            threads: Threads::ONE,
            threading_memory: u64::MAX,
            is_single_stream: false,
            ignores_check: false,
        }
    }

    /// Caps memory and output. Fewer threads are used before the memory limit is an error.
    #[must_use]
    pub const fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets the most threads that decode.
    #[must_use]
    pub const fn with_threads(self, threads: Threads) -> Self {
        Self { threads, ..self }
    }

    /// Uses only as many threads as fit in `bytes` of memory. Unlike the memory limit, this never
    /// makes decoding fail.
    #[must_use]
    pub const fn with_threading_memory(self, bytes: u64) -> Self {
        Self { threading_memory: bytes, ..self }
    }

    /// Stops right after the first stream, and leaves whatever follows unread.
    #[must_use]
    pub const fn with_single_stream(self) -> Self {
        Self { is_single_stream: true, ..self }
    }

    /// Does not compute the checks of the data. The CRC32s of the framing are still verified.
    #[must_use]
    pub const fn with_ignored_check(self) -> Self {
        Self { ignores_check: true, ..self }
    }

    /// The caps on memory and output.
    pub const fn limits(&self) -> Limits {
        self.limits
    }

    /// The most threads that decode.
    pub const fn threads(&self) -> Threads {
        self.threads
    }

    /// The memory beyond which no more threads are used.
    pub const fn threading_memory(&self) -> u64 {
        self.threading_memory
    }

    /// Whether decoding stops after the first stream.
    pub const fn is_single_stream(&self) -> bool {
        self.is_single_stream
    }

    /// Whether the checks of the data are left unverified.
    pub const fn ignores_check(&self) -> bool {
        self.ignores_check
    }
}

impl Default for XzDecoderOptions {
    fn default() -> Self {
        Self::new()
    }
}
