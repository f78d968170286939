use core::ops::Range;

use lzmakit_arch::Simd;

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

/// Keys up to this long are hashed a word after another. For longer ones, doubling takes fewer steps.
const MAX_CHAINED_KEY: usize = 16;
/// The count of hashes that the doubling loops keep in registers.
const GROUP: usize = 32;
/// The room for the hashes of a piece, with what the loops write beyond them.
const ROOM: usize = PIECE + MAX_KEY + GROUP;

/// Collects the hashes of up to [`PIECE`] keys, from one run of positions or several.
pub(crate) struct Hasher {
    key_len: usize,
    hashes: [u32; ROOM],
    len: usize,
}

impl Hasher {
    #[inline(always)]
    pub(crate) fn new(key_len: usize) -> Self {
        Self { key_len, hashes: [0; ROOM], len: 0 }
    }

    /// Gives the hashes, and starts again.
    #[inline(always)]
    pub(crate) fn take(&mut self) -> &[u32] {
        &self.hashes[..core::mem::take(&mut self.len)]
    }

    /// Adds the hashes of the keys that start at `indices`.
    #[inline(always)]
    pub(crate) fn add(&mut self, simd: impl Simd, text: Text<'_>, indices: Range<usize>) {
        let count = indices.len();
        match self.key_len {
            ..=4 => self.chain::<1>(simd, text, indices),
            5..=8 => self.chain::<2>(simd, text, indices),
            9..=12 => self.chain::<3>(simd, text, indices),
            13..=MAX_CHAINED_KEY => self.chain::<4>(simd, text, indices),
            _ => self.double(text, indices),
        }
        self.len += count;
    }

    #[inline(always)]
    fn chain<const WORDS: usize>(
        &mut self,
        simd: impl Simd,
        text: Text<'_>,
        indices: Range<usize>,
    ) {
        let last_mask = simd.splat(u32::MAX >> (8 * (4 * WORDS - self.key_len)));
        let groups = &mut self.hashes[self.len..].as_chunks_mut().0[..indices.len().div_ceil(8)];
        for (group, hashes) in groups.iter_mut().enumerate() {
            let bytes: &[u8; MAX_CHAINED_KEY + 12] = text.at(indices.start + 8 * group);
            let word = |number: usize| bytes[4 * number..].first_chunk().expect("it is in the key");
            let mut hash =
                simd.mul(simd.and(simd.words(word(WORDS - 1)), last_mask), simd.splat(SCATTER));
            for number in 0..WORDS - 1 {
                hash =
                    simd.add(simd.add(hash, simd.shift_right(hash, 15)), simd.words(word(number)));
                hash = simd.mul(hash, simd.splat(SCATTER));
            }
            *hashes = simd.unload(simd.add(hash, simd.shift_right(hash, 15)));
        }
    }

    #[inline(always)]
    fn double(&mut self, text: Text<'_>, indices: Range<usize>) {
        // The hash of the bytes at each offset: first of four, and in the end of the whole key.
        let words = &mut self.hashes[self.len..];
        let (word_len, last_word) = (4, self.key_len - 4);
        let groups = words.as_chunks_mut::<GROUP>().0.iter_mut();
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
                    *words[start + shift..].first_chunk().expect("there is a group to spare");
                for (word, later) in words[start..][..GROUP].iter_mut().zip(later) {
                    *word = word.wrapping_mul(multiplier).wrapping_add(later);
                }
            }
        }
    }
}
