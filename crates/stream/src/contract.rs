use crate::Result;

/// What one call to a coder did.
///
/// The counts hold even when `status` is an error, so the bytes decoded before a fault are
/// never lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Step {
    /// Bytes taken from the front of the input.
    pub read: usize,
    /// Bytes put at the front of the output.
    pub written: usize,
    /// Why the call returned.
    pub status: Result<Status>,
}

/// Why a coder stopped. The set is closed: every driver has to handle each of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// All input was taken. Call again with more, or say that there is none.
    NeedsInput,
    /// The output is full. Call again with more room and the input that was not read.
    NeedsOutput,
    /// A decoder reached the end of its data, or an encoder completed the [`Flush`] asked of it.
    Done,
}

/// Whether more input may follow the slice given to a decoder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    /// More may follow: running out is [`Status::NeedsInput`].
    Continues,
    /// This is the rest: running out inside a stream is [`Truncated`](crate::ErrorKind::Truncated).
    Ends,
}

/// What an encoder does once it has taken all the input of a call.
///
/// Anything but `None` is repeated, with the input not yet read, until the status is
/// [`Status::Done`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flush {
    /// Keep buffering as the encoder sees fit.
    None,
    /// Make all input so far decodable, where the format can. LZMA1 cannot, and carries on.
    Sync,
    /// As `Sync`, and start a block that decodes on its own, where the format has blocks.
    Block,
    /// End the stream.
    Finish,
}

/// A decompressor that does no I/O.
///
/// The bytes, the error and the count of bytes read are the same for every way of cutting the
/// input and the output into slices. Only that count may vary, and only where a decoder stops while
/// it is reading ahead: with threads at any error, with filters at the output limit, and in the
/// data after the last member of an .lz file.
///
/// After an error or [`Status::Done`], every call repeats it.
pub trait Decode {
    /// Decodes from `input` into `output` until one runs out, the data ends or a fault is found.
    ///
    /// Bytes of `output` past [`Step::written`] may be overwritten too. A decoder that uses
    /// threads may ask for input while it still has work in flight; a call with empty input waits
    /// for that work.
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step;

    /// Returns to the state of a new decoder with the same options, keeping allocations.
    fn reset(&mut self);

    /// Delivers the next output without a copy, if a thread has already decoded it into a buffer.
    /// To keep the threads supplied with input, call `decode` with an empty output in between.
    #[doc(hidden)]
    fn take_ready(&mut self) -> &[u8] {
        &[]
    }
}

/// A compressor that does no I/O.
///
/// The bytes depend on the input, the options and the flushes alone: never on the sizes of the
/// slices, the thread count or the processor. After an error, every call repeats it.
pub trait Encode {
    /// Encodes from `input` into `output` until one runs out or `flush` is complete.
    ///
    /// Input given after a completed [`Flush::Finish`] is an error.
    fn encode(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step;

    /// Returns to the state of a new encoder with the same options, keeping allocations.
    fn reset(&mut self);
}

macro_rules! forward_coders {
    ($pointer:ty) => {
        impl<T: Decode + ?Sized> Decode for $pointer {
            fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
                (**self).decode(input, output, end)
            }

            fn reset(&mut self) {
                (**self).reset();
            }

            fn take_ready(&mut self) -> &[u8] {
                (**self).take_ready()
            }
        }

        impl<T: Encode + ?Sized> Encode for $pointer {
            fn encode(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
                (**self).encode(input, output, flush)
            }

            fn reset(&mut self) {
                (**self).reset();
            }
        }
    };
}

forward_coders!(&mut T);
#[cfg(feature = "alloc")]
forward_coders!(alloc::boxed::Box<T>);
