use core::fmt;

use lzmakit_lzma_core::Tracker;
use lzmakit_stream::{Decode, Input, Limits, Step};

use crate::lc_lp::MachineOf;
use crate::{Format, LcLp, Supported};

/// A [`Decoder`](crate::Decoder) at work with a lent window. [`Decode::decode`] takes input and
/// gives output in pieces of any size.
///
/// A window that is too small, or an `lc + lp` that is too large, gives
/// [`MemoryLimit`](crate::ErrorKind::MemoryLimit) with the bytes needed, as soon as a header
/// says so.
///
/// ```
/// use lzmakit_decoder::{Decode, Decoder, Input, Lzma2, Status};
///
/// let mut decoder = Decoder::<Lzma2, 0>::new();
/// let mut window = [0; 4096];
/// let mut stream = decoder.stream(Lzma2::new(4096), &mut window);
///
/// let mut page = [0; 256];
/// let step = stream.decode(b"\x01\x00\x04hel", &mut page, Input::Continues);
/// assert_eq!((&page[..step.written], step.status?), (&b"hel"[..], Status::NeedsInput));
/// let step = stream.decode(b"lo\x00", &mut page, Input::Ends);
/// assert_eq!((&page[..step.written], step.status?), (&b"lo"[..], Status::Done));
/// # Ok::<(), lzmakit_decoder::Error>(())
/// ```
pub struct Stream<'a, F: Format, const LC_LP: u32 = 3>
where
    LcLp<LC_LP>: Supported,
{
    format: F,
    machine: &'a mut MachineOf<F, LC_LP>,
    window: &'a mut [u8],
    tracker: Tracker,
}

impl<'a, F: Format, const LC_LP: u32> Stream<'a, F, LC_LP>
where
    LcLp<LC_LP>: Supported,
{
    #[inline(always)]
    pub(crate) fn new(
        format: F,
        machine: &'a mut MachineOf<F, LC_LP>,
        window: &'a mut [u8],
    ) -> Self {
        let mut stream = Self { format, machine, window, tracker: Tracker::new(Limits::NONE) };
        stream.reset();
        stream
    }

    /// Makes output beyond `bytes` in all an [`OutputLimit`](crate::ErrorKind::OutputLimit)
    /// error, so that an image cannot outgrow its partition.
    #[inline(always)]
    #[must_use]
    pub fn with_output_limit(mut self, bytes: u64) -> Self {
        self.tracker.limit_output(bytes);
        self
    }
}

impl<F: Format, const LC_LP: u32> Decode for Stream<'_, F, LC_LP>
where
    LcLp<LC_LP>: Supported,
{
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        let Self { format, machine, window, tracker } = self;
        tracker.run(output, |output| format.decode(machine, *window, input, output, end))
    }

    #[inline(always)]
    fn reset(&mut self) {
        self.tracker.reset();
        if let Err(error) = self.format.start(self.machine, self.window) {
            self.tracker.fail(error);
        }
    }
}

impl<F: Format, const LC_LP: u32> fmt::Debug for Stream<'_, F, LC_LP>
where
    LcLp<LC_LP>: Supported,
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").field("tracker", &self.tracker).finish_non_exhaustive()
    }
}
