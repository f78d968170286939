//! One trait over decoders and encoders, so that each driver is written once.

use crate::{Decode, Encode, Flush, Input, Step};

/// A coder that a driver runs without knowing which way it codes.
pub trait Direction {
    /// The decoder or encoder inside.
    type Coder;

    /// Makes one call. To a decoder, [`Flush::Finish`] is the end of the input.
    fn run(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step;

    /// Resets the coder.
    fn restart(&mut self);

    /// The coder.
    fn coder(&self) -> &Self::Coder;

    /// The coder, mutably.
    fn coder_mut(&mut self) -> &mut Self::Coder;
}

/// Marks an adapter's coder as a decoder.
#[derive(Debug)]
pub struct Decoding<D>(pub(crate) D);

/// Marks an adapter's coder as an encoder.
#[derive(Debug)]
pub struct Encoding<E>(pub(crate) E);

impl<D: Decode> Direction for Decoding<D> {
    type Coder = D;

    fn run(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
        let end = if flush == Flush::Finish { Input::Ends } else { Input::Continues };
        self.0.decode(input, output, end)
    }

    fn restart(&mut self) {
        self.0.reset();
    }

    fn coder(&self) -> &D {
        &self.0
    }

    fn coder_mut(&mut self) -> &mut D {
        &mut self.0
    }
}

impl<E: Encode> Direction for Encoding<E> {
    type Coder = E;

    fn run(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
        self.0.encode(input, output, flush)
    }

    fn restart(&mut self) {
        self.0.reset();
    }

    fn coder(&self) -> &E {
        &self.0
    }

    fn coder_mut(&mut self) -> &mut E {
        &mut self.0
    }
}
