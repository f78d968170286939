use crate::trailer::Trailer;

/// Guesses where members end without decoding them.
///
/// A member's last eight bytes are its size, so it ends where the last eight bytes equal the count
/// since its start. Compressed data does that by chance once in 2^64 bytes. The data size, just
/// before, does it far more often, so the eight bytes before a match must be a possible data size.
/// Some data still compresses to such bytes, so only a decoder can confirm a guess.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TrailerFinder {
    /// Bytes since the start of the member.
    count: u64,
    /// The last 16 bytes, as a little-endian number: in a trailer, the two sizes.
    recent: u128,
}

/// Bytes that are ruled out at once.
const STRIDE: usize = 64;

impl TrailerFinder {
    /// Walks over `input`. If a member ends in it, stops there and returns the count of bytes
    /// walked and the data size that the trailer claims.
    pub(crate) fn find(&mut self, input: &[u8]) -> Option<(usize, u64)> {
        let mut walked = 0;
        while walked < input.len() {
            let stride = &input[walked..input.len().min(walked + STRIDE)];
            if let Some(last) = stride.last_chunk()
                && walked > 0
                && !has_zero_pair(&input[walked - 1..][..=stride.len()])
            {
                self.recent = u128::from_le_bytes(*last);
                self.count += stride.len() as u64;
                walked += stride.len();
                continue;
            }
            for &byte in stride {
                self.recent = self.recent >> 8 | u128::from(byte) << 120;
                self.count += 1;
                walked += 1;
                let is_findable = (Trailer::MIN_MEMBER_SIZE..1 << 48).contains(&self.count);
                let (data_size, member_size) = (self.recent as u64, (self.recent >> 64) as u64);
                if member_size == self.count
                    && is_findable
                    && data_size / Trailer::MAX_RATIO <= member_size
                {
                    self.count = 0;
                    return Some((walked, data_size));
                }
            }
        }
        None
    }

    /// Bytes since the start of the member.
    pub(crate) fn count(&self) -> u64 {
        self.count
    }
}

/// A size below 2^48 ends in two zero bytes. Having no early exit lets this vectorise.
fn has_zero_pair(bytes: &[u8]) -> bool {
    bytes.iter().zip(&bytes[1..]).fold(false, |found, (a, b)| found | (a | b == 0))
}
