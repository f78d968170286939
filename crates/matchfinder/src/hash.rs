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
    /// The hash of the four bytes at each offset.
    words: [u32; PIECE + MAX_KEY + GROUP],
    keys: [u32; PIECE],
}

/// The count of hashes that the loops keep in registers.
const GROUP: usize = 32;

impl Hasher {
    #[inline(always)]
    pub(crate) fn new(key_len: usize) -> Self {
        Self { key_len, words: [0; _], keys: [0; _] }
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
        if last_word == 0 {
            return &self.words[..indices.len()];
        }
        let groups = self.keys.as_chunks_mut::<GROUP>().0.iter_mut();
        for (keys, start) in groups.zip((0..indices.len()).step_by(GROUP)) {
            let words = |offset: usize| {
                *self.words[start + offset..].first_chunk::<GROUP>().expect("in range")
            };
            // The last word may overlap the one before it.
            let mut sums = words(last_word);
            for offset in (0..last_word).step_by(4) {
                let words = words(offset);
                sums.iter_mut()
                    .zip(words)
                    .for_each(|(sum, word)| *sum = sum.wrapping_mul(COMBINE).wrapping_add(word));
            }
            *keys = sums;
        }
        &self.keys[..indices.len()]
    }
}
