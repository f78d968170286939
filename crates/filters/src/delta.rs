use lzmakit_stream::{Input, Result};

use crate::convert::NOT_IN_BUILD;
use crate::{Convert, Filter};

const MAX_DISTANCE: usize = 256;
/// Bytes that the quick loops take at a step.
const VECTOR: usize = 32;

/// The delta filter, alone.
///
/// ```
/// use lzmakit_filters::{Convert, Delta};
/// use lzmakit_stream::Input;
///
/// let mut stereo = [1, 50, 1, 2, 1, 2];
/// Delta::new(2)?.decode(&mut stereo, Input::Ends);
/// assert_eq!(stereo, [1, 50, 2, 52, 3, 54]);
/// # Ok::<(), lzmakit_stream::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Delta {
    /// The latest unfiltered bytes, as a ring that a `u8` indexes.
    history: [u8; MAX_DISTANCE],
    newest: u8,
    distance_less_one: u8,
}

impl Delta {
    /// The filter for a distance of one.
    pub const BYTES: Self = Self { history: [0; MAX_DISTANCE], newest: 0, distance_less_one: 0 };

    /// The filter for samples of `distance` bytes.
    ///
    /// # Errors
    /// [`InvalidOption`](lzmakit_stream::ErrorKind::InvalidOption) unless it is from 1 to 256.
    pub const fn new(distance: u32) -> Result<Self> {
        match (Filter::Delta { distance }).validate() {
            Ok(()) => Ok(Self { distance_less_one: (distance - 1) as u8, ..Self::BYTES }),
            Err(error) => Err(error),
        }
    }

    fn distance(&self) -> usize {
        usize::from(self.distance_less_one) + 1
    }

    /// The byte that is one distance before the next.
    fn reference(&self) -> u8 {
        self.history[usize::from(self.newest.wrapping_sub(self.distance_less_one))]
    }

    fn remember(&mut self, byte: u8) {
        self.newest = self.newest.wrapping_add(1);
        self.history[usize::from(self.newest)] = byte;
    }

    /// How many leading bytes go through the history. The rest find their references in the
    /// piece itself, which is much quicker.
    fn head_len(&self, len: usize) -> usize {
        if cfg!(feature = "fast") { len.min(self.distance()) } else { len }
    }

    /// Remembers the last distance of unfiltered `data`, less what is in its head.
    fn remember_tail(&mut self, data: &[u8], head_len: usize) {
        let tail_start = head_len.max(data.len().saturating_sub(self.distance()));
        data.iter().skip(tail_start).for_each(|&byte| self.remember(byte));
    }
}

impl Default for Delta {
    fn default() -> Self {
        Self::BYTES
    }
}

impl Convert for Delta {
    fn encode(&mut self, data: &mut [u8], _: Input) -> usize {
        let head_len = self.head_len(data.len());
        let mut before = self.clone();
        self.remember_tail(data, 0);
        if head_len < data.len() {
            subtract_within(data, self.distance());
        }
        for byte in data.iter_mut().take(head_len) {
            let plain = *byte;
            *byte = plain.wrapping_sub(before.reference());
            before.remember(plain);
        }
        data.len()
    }

    fn decode(&mut self, data: &mut [u8], _: Input) -> usize {
        let head_len = self.head_len(data.len());
        for byte in data.iter_mut().take(head_len) {
            *byte = byte.wrapping_add(self.reference());
            self.remember(*byte);
        }
        if cfg!(feature = "fast") && head_len < data.len() {
            add_within(data, self.distance());
            self.remember_tail(data, head_len);
        }
        data.len()
    }

    fn reset(&mut self) {
        self.history.fill(0);
    }

    fn configure(&mut self, filters: &[Filter]) -> Result<()> {
        let &[filter @ Filter::Delta { distance }] = filters else { return Err(NOT_IN_BUILD) };
        filter.validate()?;
        self.distance_less_one = (distance - 1) as u8;
        self.reset();
        Ok(())
    }
}

/// Encodes all but the first `distance` bytes, from the back so that references are still plain.
fn subtract_within(data: &mut [u8], distance: usize) {
    let mut end = data.len();
    while end >= distance + VECTOR {
        end -= VECTOR;
        let mut references = [0; VECTOR];
        references.copy_from_slice(&data[end - distance..][..VECTOR]);
        for (byte, reference) in data[end..][..VECTOR].iter_mut().zip(references) {
            *byte = byte.wrapping_sub(reference);
        }
    }
    for index in (distance..end).rev() {
        data[index] = data[index].wrapping_sub(data[index - distance]);
    }
}

/// Decodes all but the first `distance` bytes.
fn add_within(data: &mut [u8], distance: usize) {
    match distance {
        1 => add_samples::<1>(data),
        2 => add_samples::<2>(data),
        3 => add_samples::<3>(data),
        4 => add_samples::<4>(data),
        5 => add_samples::<5>(data),
        6 => add_samples::<6>(data),
        7 => add_samples::<7>(data),
        8 => add_samples::<8>(data),
        _ => {
            data.chunks_mut(distance).reduce(|previous, sample| {
                let pairs = sample.iter_mut().zip(previous);
                pairs.for_each(|(byte, reference)| *byte = byte.wrapping_add(*reference));
                sample
            });
        }
    }
}

/// Keeps the previous sample in registers. At a short distance, loading it from memory would stall
/// on the store that has just written it.
fn add_samples<const DISTANCE: usize>(data: &mut [u8]) {
    let (samples, rest) = data.as_chunks_mut::<DISTANCE>();
    // One word for each byte. With bytes, the compiler packs them into one register and unpacks
    // them again at every step.
    let mut running = [0_usize; DISTANCE];
    let mut decode = |sample: &mut [u8]| {
        for (sum, byte) in running.iter_mut().zip(sample) {
            *sum = sum.wrapping_add(usize::from(*byte));
            *byte = *sum as u8;
        }
    };
    samples.iter_mut().for_each(|sample| decode(sample));
    decode(rest);
}
