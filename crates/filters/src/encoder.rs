use alloc::vec::Vec;

use lzmakit_stream::{Encode, Flush, Input, Status, Step};

use crate::stored::INPUT_AFTER_END;
use crate::{Chain, Convert};

/// Small enough to stay in the cache between the filter and the encoder.
const BUFFER_LEN: usize = 128 << 10;

/// An encoder whose input passes through filters first.
///
/// Only [`Flush::Finish`] pushes out the last few bytes of a filter that
/// [holds back](crate::Filter::holds_back).
///
/// ```
/// use lzmakit_filters::{Delta, FilteredEncoder, Stored};
/// use lzmakit_stream::{Encode, Flush};
///
/// let mut encoder = FilteredEncoder::new(Stored::new(), Delta::BYTES);
/// let mut output = [0; 8];
/// let step = encoder.encode(&[5, 6, 7], &mut output, Flush::Finish);
/// assert_eq!(output[..step.written], [5, 1, 1]);
/// ```
#[derive(Clone, Debug)]
pub struct FilteredEncoder<E, C = Chain> {
    inner: E,
    converter: C,
    /// Bytes before `sent` are with the inner encoder, and those from `finished` on await more input.
    buffer: Vec<u8>,
    sent: usize,
    finished: usize,
    /// The filters have seen the end of the input.
    ended: bool,
    /// Input came after that, and could not be filtered.
    overrun: bool,
}

impl<E, C: Convert> FilteredEncoder<E, C> {
    /// The most bytes allocated beyond what the inner encoder needs.
    pub const MEMORY_USAGE: u64 = BUFFER_LEN as u64;

    /// Applies `converter` to what `inner` encodes.
    pub const fn new(inner: E, converter: C) -> Self {
        Self {
            inner,
            converter,
            buffer: Vec::new(),
            sent: 0,
            finished: 0,
            ended: false,
            overrun: false,
        }
    }

    /// The inner encoder.
    pub const fn get_ref(&self) -> &E {
        &self.inner
    }

    /// The inner encoder, to change between streams.
    pub const fn get_mut(&mut self) -> &mut E {
        &mut self.inner
    }

    /// Gives the inner encoder back.
    pub fn into_inner(self) -> E {
        self.inner
    }

    /// The filters, to [configure](Convert::configure) between streams.
    pub const fn converter_mut(&mut self) -> &mut C {
        &mut self.converter
    }

    /// Starts a new stream in the filters, and leaves the inner encoder as it is.
    pub fn restart(&mut self) {
        self.converter.reset();
        self.buffer.clear();
        (self.sent, self.finished, self.ended, self.overrun) = (0, 0, false, false);
    }

    /// Replaces the bytes that were sent by filtered ones from `input`, and returns the count taken.
    fn refill(&mut self, input: &[u8], flush: Flush) -> usize {
        self.buffer.drain(..self.sent);
        let count = input.len().min(BUFFER_LEN - self.buffer.len());
        self.buffer.reserve_exact(count);
        self.buffer.extend_from_slice(&input[..count]);
        self.ended = flush == Flush::Finish && count == input.len();
        let end = if self.ended { Input::Ends } else { Input::Continues };
        (self.sent, self.finished) = (0, self.converter.encode(&mut self.buffer, end));
        count
    }
}

impl<E: Encode, C: Convert> Encode for FilteredEncoder<E, C> {
    fn encode(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
        self.overrun |= self.ended && !input.is_empty();
        if self.overrun {
            return INPUT_AFTER_END;
        }
        let (mut read, mut written) = (0, 0);
        loop {
            if self.sent == self.finished {
                if self.ended || self.converter.is_identity() {
                    let step = self.inner.encode(&input[read..], &mut output[written..], flush);
                    return Step {
                        read: read + step.read,
                        written: written + step.written,
                        ..step
                    };
                }
                read += self.refill(&input[read..], flush);
            }
            let is_last = read == input.len() && (self.ended || flush != Flush::Finish);
            let step = self.inner.encode(
                &self.buffer[self.sent..self.finished],
                &mut output[written..],
                if is_last { flush } else { Flush::None },
            );
            self.sent += step.read;
            written += step.written;
            if is_last || step.status != Ok(Status::NeedsInput) {
                return Step { read, written, status: step.status };
            }
        }
    }

    fn reset(&mut self) {
        self.restart();
        self.inner.reset();
    }
}
