//! The decoders.
//!
//! LZMA, LZMA2 and the filters are lzmakit's machines. The containers are read here, a whole header
//! at a time, because callers see liblzma's pauses after headers and its counts of bytes read.

mod alone;
mod auto;
mod block;
pub(crate) mod buffer;
mod lzip;
mod raw;
mod stream;
mod threaded;
mod window;

pub(crate) use alone::{AloneDecoder, MicroDecoder};
pub(crate) use auto::AutoDecoder;
pub(crate) use block::BlockDecoder;
pub(crate) use lzip::LzipDecoder;
pub(crate) use raw::RawDecoder;
pub(crate) use stream::StreamDecoder;

use crate::abi::*;
use crate::boundary::Allocator;
use crate::error::{Error, Result};

/// The arguments that the decoders of whole files take.
#[derive(Clone, Copy)]
pub(crate) struct DecoderOptions {
    flags: u32,
    memory_limit: u64,
    allocator: Allocator,
}

impl DecoderOptions {
    pub(crate) fn new(allocator: Allocator, memory_limit: u64, flags: u32) -> Result<Self> {
        let tell = LZMA_TELL_NO_CHECK | LZMA_TELL_UNSUPPORTED_CHECK | LZMA_TELL_ANY_CHECK;
        let known = tell | LZMA_CONCATENATED | LZMA_IGNORE_CHECK | LZMA_FAIL_FAST;
        Error::Options.unless(flags & !known == 0).map(|()| Self { flags, memory_limit, allocator })
    }

    fn has(self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    /// Interrupts the decoder if the caller wants to be told about this check.
    fn tell(self, check: crate::format::CheckId) -> Result<()> {
        Error::NoCheck.unless(!(self.has(LZMA_TELL_NO_CHECK) && check.id() == LZMA_CHECK_NONE))?;
        Error::UnsupportedCheck
            .unless(!self.has(LZMA_TELL_UNSUPPORTED_CHECK) || check.is_supported())?;
        Error::GetCheck.unless(!self.has(LZMA_TELL_ANY_CHECK))
    }
}
