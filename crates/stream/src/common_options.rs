//! The options that the decoders have in common, written once.

use crate::{Limits, Threads};

/// What a decoder does with the data after the last .lz member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TrailingData {
    /// Stops before it, but fails if it may be a member with a damaged header.
    Checked,
    /// Stops before it.
    Loose,
    /// Fails.
    Refused,
}

/// The values behind the methods that [`decoder_options!`](crate::decoder_options) writes. A
/// decoder ignores those that its format has no use for.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "each is documented at its methods")]
pub struct CommonOptions {
    pub limits: Limits,
    pub threads: Threads,
    pub threading_memory: u64,
    pub is_single_stream: bool,
    pub ignores_check: bool,
    pub refuses_unknown_check: bool,
    pub trailing_data: TrailingData,
}

impl CommonOptions {
    /// Every stream, verified, on one thread and with no limits.
    pub const DEFAULT: Self = Self {
        limits: Limits::NONE,
        threads: Threads::ONE,
        threading_memory: u64::MAX,
        is_single_stream: false,
        ignores_check: false,
        refuses_unknown_check: false,
        trailing_data: TrailingData::Checked,
    };
}

/// Writes the setters and getters of the named groups of options, inside the `impl` of a type
/// that has a field `common: CommonOptions`.
#[doc(hidden)]
#[macro_export]
macro_rules! decoder_options {
    ($($group:ident),+) => {
        $($crate::decoder_options!(@$group);)+

        /// Takes the options that all decoders have from another decoder's.
        #[doc(hidden)]
        #[must_use]
        pub const fn with_common(mut self, common: $crate::CommonOptions) -> Self {
            self.common = common;
            self
        }
    };
    (@limits) => {
        /// Caps memory and output.
        #[must_use]
        pub const fn with_limits(mut self, limits: $crate::Limits) -> Self {
            self.common.limits = limits;
            self
        }

        /// The caps on memory and output.
        pub const fn limits(&self) -> $crate::Limits {
            self.common.limits
        }
    };
    (@threads) => {
        /// Sets the most threads that decode. Fewer are used if the data cannot be split, if the
        /// memory limit would be exceeded, or if the system refuses a thread or its memory.
        #[must_use]
        pub const fn with_threads(mut self, threads: $crate::Threads) -> Self {
            self.common.threads = threads;
            self
        }

        /// Uses only as many threads as fit in `bytes` of memory. Unlike the memory limit, this
        /// never makes decoding fail.
        #[must_use]
        pub const fn with_threading_memory(mut self, bytes: u64) -> Self {
            self.common.threading_memory = bytes;
            self
        }

        /// The most threads that decode.
        pub const fn threads(&self) -> $crate::Threads {
            self.common.threads
        }

        /// The memory beyond which no more threads are used.
        pub const fn threading_memory(&self) -> u64 {
            self.common.threading_memory
        }
    };
    (@single_stream) => {
        /// Stops on the last byte of the first stream (in .lz, the first member), and leaves
        /// whatever follows unread.
        #[must_use]
        pub const fn with_single_stream(mut self) -> Self {
            self.common.is_single_stream = true;
            self
        }

        /// Whether decoding stops after the first stream.
        pub const fn is_single_stream(&self) -> bool {
            self.common.is_single_stream
        }
    };
    (@check) => {
        /// Does not compute the checks of the data, for salvaging. Sizes and headers are still
        /// verified.
        #[must_use]
        pub const fn with_ignored_check(mut self) -> Self {
            self.common.ignores_check = true;
            self
        }

        /// Whether the checks of the data are left unverified.
        pub const fn ignores_check(&self) -> bool {
            self.common.ignores_check
        }
    };
    (@unknown_check) => {
        /// Fails with `Unsupported` before decoding any block whose .xz check is of an unknown
        /// kind. By default such a block decodes unverified, as it does in xz. Ignoring checks
        /// overrides this.
        #[must_use]
        pub const fn with_unknown_check_refused(mut self) -> Self {
            self.common.refuses_unknown_check = true;
            self
        }

        /// Whether a check of an unknown kind is an error.
        pub const fn refuses_unknown_check(&self) -> bool {
            self.common.refuses_unknown_check
        }
    };
    (@trailing_data) => {
        /// Makes any data after the last .lz member a `TrailingData` error, as lzip's
        /// `--trailing-error` does.
        #[must_use]
        pub const fn with_trailing_data_refused(mut self) -> Self {
            self.common.trailing_data = $crate::TrailingData::Refused;
            self
        }

        /// Accepts data after the last .lz member even if it looks like a damaged header, as
        /// liblzma and lzip's `--loose-trailing` do. A damaged member, and all members after it,
        /// may then be dropped without an error.
        #[must_use]
        pub const fn with_loose_trailing_data(mut self) -> Self {
            self.common.trailing_data = $crate::TrailingData::Loose;
            self
        }

        /// Whether data after the last .lz member is an error.
        pub const fn refuses_trailing_data(&self) -> bool {
            matches!(self.common.trailing_data, $crate::TrailingData::Refused)
        }

        /// Whether data after the last .lz member may look like a damaged header.
        pub const fn has_loose_trailing_data(&self) -> bool {
            matches!(self.common.trailing_data, $crate::TrailingData::Loose)
        }
    };
}
