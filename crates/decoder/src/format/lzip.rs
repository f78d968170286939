use lzmakit_lzip::{Header, LzipDecoderOptions, LzipMachine};
use lzmakit_lzma_core::Literals;
use lzmakit_stream::Result;

use super::{Format, Machine, Needs, plumb};

/// The .lz format: members that each have a CRC32, and then any other data. Its `lc + lp` is 3.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lzip {
    is_single_stream: bool,
}

impl Lzip {
    /// All the members of a file.
    pub const fn new() -> Self {
        Self { is_single_stream: false }
    }

    /// Stops right after the first member.
    #[must_use]
    pub const fn with_single_stream(self) -> Self {
        Self { is_single_stream: true }
    }

    #[inline(always)]
    const fn options(self) -> LzipDecoderOptions {
        let options = LzipDecoderOptions::new();
        if self.is_single_stream { options.with_single_stream() } else { options }
    }
}

impl Format for Lzip {
    fn needs(&self, start: &[u8]) -> Result<Needs> {
        Ok(Needs::of_lzma(&Header::parse(start)?.stream_info()))
    }
}

plumb! {
    impl[] Lzip => LzipMachine<L>,
    |format, machine, window| start: { machine.reset(); Ok(()) },
    |input, output, end| decode: machine.decode(&format.options(), window, input, output, end),
}

impl<L: Literals> Machine for LzipMachine<L> {
    const NEW: Self = Self::new();
}
