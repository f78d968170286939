use lzmakit_lzma_core::Literals;
use lzmakit_lzma2::{Lzma2Machine, window_size};
use lzmakit_stream::Result;

use super::{Format, Machine, Needs, plumb};

/// An LZMA2 stream with no container. It has no check.
#[derive(Clone, Copy, Debug)]
pub struct Lzma2 {
    dictionary_size: u32,
    size_bound: Option<u64>,
}

impl Lzma2 {
    /// A stream whose dictionary has at most `dictionary_size` bytes.
    pub const fn new(dictionary_size: u32) -> Self {
        Self { dictionary_size, size_bound: None }
    }

    /// Promises that the stream decodes to at most `bytes`, so that the window need be no
    /// larger. A stream that has more is corrupt.
    #[must_use]
    pub const fn with_size_bound(self, bytes: u64) -> Self {
        Self { size_bound: Some(bytes), ..self }
    }
}

impl Format for Lzma2 {
    fn needs(&self, _start: &[u8]) -> Result<Needs> {
        Ok(Needs::of_lzma2(window_size(self.dictionary_size, self.size_bound)))
    }
}

plumb! {
    impl[] Lzma2 => Lzma2Machine<L>,
    |format, machine, window| start: machine.start(window, format.dictionary_size, format.size_bound),
    |input, output, end| decode: machine.decode(window, input, output, end),
}

impl<L: Literals> Machine for Lzma2Machine<L> {
    const NEW: Self = Self::new();
}
