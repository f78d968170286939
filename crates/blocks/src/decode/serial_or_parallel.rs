#[cfg(feature = "threads")]
use alloc::boxed::Box;
use core::fmt;

use lzmakit_stream::{Decode, Input, Step};

#[cfg(feature = "threads")]
use super::ParallelDecoder;
use super::Splitter;

/// The decoder of a format that has a [`Splitter`]: on threads if the splitter's options ask for
/// them and the build has them, and otherwise the format's own decoder, with nothing in between.
///
/// It has no limit on output, and need not repeat an error.
pub struct SerialOrParallel<S: Splitter>(Kind<S>);

enum Kind<S: Splitter> {
    /// The splitter only starts the decoder, and sees no input.
    Serial(S::Decoder, S),
    #[cfg(feature = "threads")]
    Parallel(Box<ParallelDecoder<S>>),
}

impl<S: Splitter> SerialOrParallel<S> {
    /// A decoder at the start of the input.
    pub fn new(splitter: S) -> Self {
        #[cfg(feature = "threads")]
        if Self::uses_threads(&splitter) {
            return Self(Kind::Parallel(Box::new(ParallelDecoder::new(splitter))));
        }
        let mut decoder = splitter.new_decoder();
        splitter.start(&mut decoder, None);
        Self(Kind::Serial(decoder, splitter))
    }

    /// Goes to the start of an input with other options. One thread keeps its allocations.
    pub fn restart(&mut self, splitter: S) {
        match &mut self.0 {
            Kind::Serial(decoder, old) if !Self::uses_threads(&splitter) => {
                splitter.start(decoder, None);
                *old = splitter;
            }
            _ => *self = Self::new(splitter),
        }
    }

    /// Asks whichever has seen all the input that was read: the only decoder, or the splitter.
    pub fn inspect<'a, T>(
        &'a self,
        serial: impl FnOnce(&'a S::Decoder) -> T,
        #[cfg_attr(not(feature = "threads"), allow(unused))] parallel: impl FnOnce(&'a S) -> T,
    ) -> T {
        match &self.0 {
            Kind::Serial(decoder, _) => serial(decoder),
            #[cfg(feature = "threads")]
            Kind::Parallel(decoder) => parallel(decoder.splitter()),
        }
    }

    fn uses_threads(splitter: &S) -> bool {
        cfg!(feature = "threads") && splitter.threading().threads.get() > 1
    }
}

impl<S: Splitter> Decode for SerialOrParallel<S> {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        match &mut self.0 {
            Kind::Serial(decoder, _) => decoder.decode(input, output, end),
            #[cfg(feature = "threads")]
            Kind::Parallel(decoder) => decoder.decode(input, output, end),
        }
    }

    fn take_ready(&mut self) -> &[u8] {
        match &mut self.0 {
            Kind::Serial(..) => &[],
            #[cfg(feature = "threads")]
            Kind::Parallel(decoder) => decoder.take_ready(),
        }
    }

    fn reset(&mut self) {
        match &mut self.0 {
            Kind::Serial(decoder, splitter) => splitter.start(decoder, None),
            #[cfg(feature = "threads")]
            Kind::Parallel(decoder) => decoder.reset(),
        }
    }
}

impl<S: Splitter> fmt::Debug for SerialOrParallel<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Serial(..) => f.write_str("Serial"),
            #[cfg(feature = "threads")]
            Kind::Parallel(decoder) => decoder.fmt(f),
        }
    }
}
