use lzmakit_stream::{Decode, Input, Status, Step};

use crate::{Chain, Convert};

/// More than any [`Convert`] leaves unfinished, so that a full carry always yields something.
const CARRY_LEN: usize = 64;

/// A decoder whose output passes through filters. It needs no allocator.
///
/// When the inner decoder fails, the few bytes that the filters could not finish are withheld:
/// every byte delivered is right.
///
/// ```
/// use lzmakit_filters::{Delta, FilteredDecoder, Stored};
/// use lzmakit_stream::{Decode, Input};
///
/// let mut decoder = FilteredDecoder::new(Stored::new(), Delta::BYTES);
/// let mut output = [0; 8];
/// let step = decoder.decode(&[5, 1, 1], &mut output, Input::Ends);
/// assert_eq!(output[..step.written], [5, 6, 7]);
/// ```
#[derive(Clone, Debug)]
pub struct FilteredDecoder<D, C = Chain> {
    inner: D,
    converter: C,
    carry: Carry,
}

impl<D, C: Convert> FilteredDecoder<D, C> {
    /// Undoes `converter` on what `inner` decodes.
    pub const fn new(inner: D, converter: C) -> Self {
        Self { inner, converter, carry: Carry::new() }
    }

    /// The inner decoder.
    pub const fn get_ref(&self) -> &D {
        &self.inner
    }

    /// The inner decoder, to change between streams.
    pub const fn get_mut(&mut self) -> &mut D {
        &mut self.inner
    }

    /// Gives the inner decoder back.
    pub fn into_inner(self) -> D {
        self.inner
    }

    /// The filters, to [configure](Convert::configure) between streams.
    pub const fn converter_mut(&mut self) -> &mut C {
        &mut self.converter
    }

    /// Starts a new stream in the filters, and leaves the inner decoder as it is.
    pub fn restart(&mut self) {
        self.converter.reset();
        self.carry.clear();
    }
}

impl<D: Decode, C: Convert> Decode for FilteredDecoder<D, C> {
    fn decode(&mut self, mut input: &[u8], output: &mut [u8], end: Input) -> Step {
        self.carry.decode(&mut self.converter, output, |room| {
            let step = self.inner.decode(input, room, end);
            input = input.get(step.read..).unwrap_or_default();
            step
        })
    }

    fn reset(&mut self) {
        self.restart();
        self.inner.reset();
    }
}

/// The bytes between a decoder and its caller: first `finished` ones that had no room, then ones
/// that the filter cannot finish yet.
///
/// `finished <= len <= CARRY_LEN`.
#[derive(Clone, Debug)]
pub struct Carry {
    bytes: [u8; CARRY_LEN],
    len: u8,
    finished: u8,
}

impl Carry {
    /// An empty carry.
    pub const fn new() -> Self {
        Self { bytes: [0; CARRY_LEN], len: 0, finished: 0 }
    }

    /// Discards what is carried.
    pub fn clear(&mut self) {
        (self.len, self.finished) = (0, 0);
    }

    /// Fills `output` from `source` through `converter`.
    ///
    /// `source` may be called several times, and must repeat an error or `Done` once it has given
    /// one, as a [`Decode`] does.
    #[inline]
    pub fn decode(
        &mut self,
        converter: &mut impl Convert,
        output: &mut [u8],
        mut source: impl FnMut(&mut [u8]) -> Step,
    ) -> Step {
        if converter.is_identity() {
            return source(output);
        }
        let mut total = Step { read: 0, written: 0, status: Ok(Status::NeedsOutput) };
        loop {
            total.written += self.send(tail(output, total.written));
            if self.finished > 0 {
                return Step { status: Ok(Status::NeedsOutput), ..total };
            }
            let room = tail(output, total.written);
            if total.status != Ok(Status::NeedsOutput) {
                return total;
            }

            // Work in the caller's buffer where it is the larger, and otherwise in our own.
            let held = usize::from(self.len);
            let in_place = room.len() > CARRY_LEN;
            if in_place {
                copy_front(self.bytes.get(..held).unwrap_or_default(), room);
            }
            let buffer = if in_place { &mut *room } else { &mut self.bytes };
            let step = source(tail(buffer, held));
            let end = if step.status == Ok(Status::Done) { Input::Ends } else { Input::Continues };
            let data = buffer.get_mut(..held + step.written).unwrap_or_default();
            let (filled, finished) = (data.len(), converter.decode(data, end));
            if in_place {
                let unfinished = room.get(finished..filled).unwrap_or_default();
                self.len = copy_front(unfinished, &mut self.bytes) as u8;
                total.written += finished;
            } else {
                (self.len, self.finished) = (filled as u8, finished as u8);
            }
            total.read += step.read;
            total.status = step.status;
        }
    }

    /// Moves finished bytes to `output`, and returns the count.
    fn send(&mut self, output: &mut [u8]) -> usize {
        debug_assert!(self.finished <= self.len && usize::from(self.len) <= CARRY_LEN);
        let finished = self.bytes.get(..usize::from(self.finished)).unwrap_or_default();
        let count = copy_front(finished, output);
        self.finished -= count as u8;
        self.len -= count as u8;
        for index in 0..usize::from(self.len) {
            self.bytes[index % CARRY_LEN] = self.bytes[(index + count) % CARRY_LEN];
        }
        count
    }
}

impl Default for Carry {
    fn default() -> Self {
        Self::new()
    }
}

/// `&mut bytes[start..]`, written so that firmware links no panic code.
fn tail(bytes: &mut [u8], start: usize) -> &mut [u8] {
    bytes.get_mut(start..).unwrap_or_default()
}

/// Copies as much as fits, and returns the count. Written so that firmware links no panic code.
pub(crate) fn copy_front(from: &[u8], to: &mut [u8]) -> usize {
    to.iter_mut().zip(from).for_each(|(to, from)| *to = *from);
    from.len().min(to.len())
}
