use core::ops::Range;

use crate::Text;

/// The longest key, in bytes.
pub(crate) const MAX_KEY: usize = 128;
/// The count of keys hashed at once: small enough that their scratch arrays stay in the first cache.
pub(crate) const PIECE: usize = 1024;

/// Odd multipliers with no pattern in their bits.
const SCATTER: u32 = 0x9E37_79B1;
const COMBINE: u32 = 0x85EB_CA6B;

/// Hashes the first `len` of four bytes. All bits of the result depend on all of theirs.
#[inline(always)]
pub(crate) fn hash_short(bytes: [u8; 4], len: usize) -> u32 {
    let product = (u32::from_le_bytes(bytes) & (u32::MAX >> (32 - 8 * len))).wrapping_mul(SCATTER);
    product ^ (product >> 15)
}

/// Hashes every key in a piece of text, in loops that the compiler vectorises.
pub(crate) struct Hasher {
    key_len: usize,
    /// The hash of the bytes at each offset: first of four, and in the end of the whole key.
    words: [u32; PIECE + MAX_KEY + GROUP],
}

/// The count of hashes that the loops keep in registers.
const GROUP: usize = 32;

impl Hasher {
    #[inline(always)]
    pub(crate) fn new(key_len: usize) -> Self {
        Self { key_len, words: [0; PIECE + MAX_KEY + GROUP] }
    }

    /// The hashes of the keys that start at `indices`, of which there are at most [`PIECE`].
    #[inline(always)]
    pub(crate) fn hash(&mut self, text: Text<'_>, indices: Range<usize>) -> &[u32] {
        let word_len = self.key_len.min(4);
        let last_word = self.key_len - word_len;
        let groups = self.words.as_chunks_mut::<GROUP>().0.iter_mut();
        for (words, start) in groups.zip((indices.start..indices.end + last_word).step_by(GROUP)) {
            let bytes: &[u8; GROUP + 3] = text.at(start);
            for (offset, word) in words.iter_mut().enumerate() {
                let byte = |place: usize| u32::from(bytes[offset + place]) << (8 * place);
                *word = hash_short((byte(0) | byte(1) | byte(2) | byte(3)).to_le_bytes(), word_len);
            }
        }
        // Two hashes of `width` bytes make one of up to twice as many; the last two may overlap.
        let mut width = word_len;
        while width < self.key_len {
            let shift = width.min(self.key_len - width);
            width += shift;
            let multiplier = COMBINE.wrapping_mul(2 * width as u32 + 1);
            for start in (0..indices.len() + self.key_len - width).step_by(GROUP) {
                let later: [u32; GROUP] =
                    *self.words[start + shift..].first_chunk().expect("there is a group to spare");
                for (word, later) in self.words[start..][..GROUP].iter_mut().zip(later) {
                    *word = word.wrapping_mul(multiplier).wrapping_add(later);
                }
            }
        }
        &self.words[..indices.len()]
    }
}
