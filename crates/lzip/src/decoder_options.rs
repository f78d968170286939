use lzmakit_stream::{Limits, Threads};

/// The options of an .lz decoder. The default reads every member on one thread, verifies it, and
/// stops at trailing data.
#[derive(Clone, Debug)]
pub struct LzipDecoderOptions {
    limits: Limits,
    threads: Threads,
    threading_memory: u64,
    single_stream: bool,
    ignore_check: bool,
    refuse_trailing_data: bool,
}

impl LzipDecoderOptions {
    /// The default options.
    pub const fn new() -> Self {
        Self {
            limits: Limits::NONE,
            threads: Threads::ONE,
            threading_memory: u64::MAX,
            single_stream: false,
            ignore_check: false,
            refuse_trailing_data: false,
        }
    }

    /// Caps memory and output. A memory limit lowers the thread count before it fails.
    #[must_use]
    pub const fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets the most members to decode at once.
    #[must_use]
    pub const fn with_threads(self, threads: Threads) -> Self {
        Self { threads, ..self }
    }

    /// Decodes fewer members at once rather than use more than `bytes`. It never causes an error.
    #[must_use]
    pub const fn with_threading_memory(self, bytes: u64) -> Self {
        Self { threading_memory: bytes, ..self }
    }

    /// Stops on the last byte of the first member and leaves what follows unread.
    #[must_use]
    pub const fn with_single_stream(self) -> Self {
        Self { single_stream: true, ..self }
    }

    /// Skips the CRC32, for salvaging damaged data. The sizes are still verified.
    #[must_use]
    pub const fn with_ignored_check(self) -> Self {
        Self { ignore_check: true, ..self }
    }

    /// Makes data after the last member a
    /// [`TrailingData`](lzmakit_stream::ErrorKind::TrailingData) error.
    #[must_use]
    pub const fn with_trailing_data_refused(self) -> Self {
        Self { refuse_trailing_data: true, ..self }
    }

    /// The caps on memory and output.
    pub const fn limits(&self) -> Limits {
        self.limits
    }

    /// The most members to decode at once.
    pub const fn threads(&self) -> Threads {
        self.threads
    }

    /// The memory past which fewer members are decoded at once.
    pub const fn threading_memory(&self) -> u64 {
        self.threading_memory
    }

    /// Whether decoding stops after one member.
    pub const fn is_single_stream(&self) -> bool {
        self.single_stream
    }

    /// Whether the CRC32 is skipped.
    pub const fn ignores_check(&self) -> bool {
        self.ignore_check
    }

    /// Whether data after the last member is an error.
    pub const fn refuses_trailing_data(&self) -> bool {
        self.refuse_trailing_data
    }
}

impl Default for LzipDecoderOptions {
    fn default() -> Self {
        Self::new()
    }
}
