use lzmakit_stream::Input;

use crate::Convert;

/// The byte-swap filters of .7z, which turn big-endian samples into little-endian ones.
///
/// Bytes after the last whole sample stay as they are.
///
/// ```
/// use lzmakit_filters::{ByteSwap, Convert};
/// use lzmakit_stream::Input;
///
/// let mut samples = [1, 2, 3, 4, 5];
/// ByteSwap::Two.encode(&mut samples, Input::Ends);
/// assert_eq!(samples, [2, 1, 4, 3, 5]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ByteSwap {
    /// Swaps each pair of bytes.
    Two,
    /// Reverses each four bytes.
    Four,
}

impl Convert for ByteSwap {
    fn encode(&mut self, data: &mut [u8], end: Input) -> usize {
        let unfinished = match self {
            Self::Two => reverse_each::<2>(data),
            Self::Four => reverse_each::<4>(data),
        };
        if end == Input::Ends { data.len() } else { data.len() - unfinished }
    }

    fn decode(&mut self, data: &mut [u8], end: Input) -> usize {
        self.encode(data, end)
    }

    fn reset(&mut self) {}
}

/// Returns the count of bytes left over.
fn reverse_each<const WIDTH: usize>(data: &mut [u8]) -> usize {
    let (samples, rest) = data.as_chunks_mut::<WIDTH>();
    samples.iter_mut().for_each(|sample| sample.reverse());
    rest.len()
}
