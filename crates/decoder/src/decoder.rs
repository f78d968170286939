use core::fmt;

use lzmakit_lzma_core::OutputWindow;
use lzmakit_stream::{Error, ErrorKind, Input, Result, Status, Step};

use crate::format::Machine;
use crate::lc_lp::MachineOf;
use crate::{Format, LcLp, Stream, Supported};

/// The state for decoding the format `F`, for streams whose `lc + lp` is at most `LC_LP`.
///
/// It takes about 4 KiB and `1536 << LC_LP` bytes more. A new one is all zero bits, so keep it in
/// a `static`: there it costs no flash and never touches the stack. It decodes any number of
/// streams, one after another, whether or not the last one failed.
pub struct Decoder<F: Format, const LC_LP: u32 = 3>(MachineOf<F, LC_LP>)
where
    LcLp<LC_LP>: Supported;

/// How much one call to [`Decoder::decode`] took and gave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decoded {
    read: usize,
    written: usize,
}

impl Decoded {
    /// The length of the compressed data. Whatever follows it in the input was left alone.
    pub const fn read(&self) -> usize {
        self.read
    }

    /// The length of the decoded data.
    pub const fn written(&self) -> usize {
        self.written
    }
}

impl<F: Format, const LC_LP: u32> Decoder<F, LC_LP>
where
    LcLp<LC_LP>: Supported,
{
    /// A decoder, for a `static`.
    #[allow(clippy::new_without_default, reason = "too large to be returned on a small stack")]
    pub const fn new() -> Self {
        Self(Machine::NEW)
    }

    /// Decodes all of the data at the front of `input` to the front of `output`, which is also
    /// the window. Any of `output` may be overwritten.
    ///
    /// # Errors
    /// [`ErrorKind::OutputLimit`] if `output` is too short, [`ErrorKind::MemoryLimit`] if the
    /// data's `lc + lp` is too large, and whatever is wrong with the input.
    pub fn decode(&mut self, format: F, input: &[u8], output: &mut [u8]) -> Result<Decoded> {
        let (machine, window) = (&mut self.0, &mut OutputWindow);
        format.start(machine, window)?;
        let Step { read, written, status } =
            format.decode(machine, window, input, output, Input::Ends);
        let error = match status {
            Ok(Status::Done) => return Ok(Decoded { read, written }),
            Ok(_) => Error::new(ErrorKind::OutputLimit { limit: output.len() as u64 }, ""),
            Err(error) => error.at(read as u64),
        };
        Err(error)
    }

    /// Starts decoding in pieces. `window` keeps the latest output for matches to copy from, and
    /// must have the size that [`Format::needs`] gives.
    ///
    /// With the `fast` feature, lend 32 bytes more than that for full speed.
    pub fn stream<'a>(&'a mut self, format: F, window: &'a mut [u8]) -> Stream<'a, F, LC_LP> {
        Stream::new(format, &mut self.0, window)
    }
}

impl<F: Format, const LC_LP: u32> fmt::Debug for Decoder<F, LC_LP>
where
    LcLp<LC_LP>: Supported,
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").finish_non_exhaustive()
    }
}
