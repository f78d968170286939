//! The ways to walk machine code, and their quick forms under the `fast` feature.

use core::hint::select_unpredictable;

/// Walks instructions of four bytes each, and replaces those for which `is_branch` holds by
/// `rewrite(word, address)`. Words are read as little-endian.
#[inline(always)]
pub(super) fn fixed_width(
    data: &mut [u8],
    mut address: u32,
    is_branch: impl Fn(u32) -> bool,
    rewrite: impl Fn(u32, u32) -> u32,
) -> usize {
    let words = data.as_chunks_mut::<4>().0;
    for bytes in &mut *words {
        let word = u32::from_le_bytes(*bytes);
        if cfg!(feature = "fast") {
            // With no branch on a word, the loop becomes vector code.
            *bytes =
                select_unpredictable(is_branch(word), rewrite(word, address), word).to_le_bytes();
        } else if is_branch(word) {
            *bytes = rewrite(word, address).to_le_bytes();
        }
        address = address.wrapping_add(4);
    }
    words.len() * 4
}

/// Skips ahead from `position`, in instructions of varying width, to the first pair of
/// bytes that `misses` turns to zero. It may stop sooner, and always does near the end of `data`.
///
/// `misses` gets eight bytes as a little-endian word, and gives one word for each kind of opcode.
#[inline(always)]
pub(super) fn skip_to_opcode<const KINDS: usize>(
    data: &[u8],
    mut position: usize,
    misses: impl Fn(u64) -> [u64; KINDS],
) -> usize {
    if !cfg!(feature = "fast") {
        return position;
    }
    let (lane_lows, lane_highs) = (0x0001_0001_0001_0001, 0x8000_8000_8000_8000);
    // A borrow can flag lanes above a zero lane too, but the lowest flag is always true.
    let zero_lanes = |word: u64| word.wrapping_sub(lane_lows) & !word & lane_highs;
    let hits = |bytes: [u8; 8]| {
        misses(u64::from_le_bytes(bytes)).into_iter().fold(0, |hits, word| hits | zero_lanes(word))
    };
    // The third word is a margin: where this stops, a whole instruction still fits.
    while let Some(ahead) = data.get(position..).and_then(<[u8]>::first_chunk::<24>) {
        let words = ahead.as_chunks::<8>().0;
        let (low, high) = (hits(words[0]), hits(words[1]));
        if low | high != 0 {
            let bit = (u128::from(high) << 64 | u128::from(low)).trailing_zeros() as usize;
            return position + bit / 16 * 2;
        }
        position += 16;
    }
    position
}

/// The places of one-byte opcodes in a stretch of code. Listing them first takes no branch that
/// depends on how far apart they are.
pub(super) struct Places([u16; Self::STRETCH + Self::AT_ONCE]);

impl Places {
    pub(super) const STRETCH: usize = 512;
    /// Few cache lines have more, so this many are written whether they exist or not.
    const AT_ONCE: usize = 4;

    #[inline(always)]
    pub(super) fn new() -> Self {
        Self([0; Self::STRETCH + Self::AT_ONCE])
    }

    /// The bytes that `misses` turns to zero, among the first [`STRETCH`](Self::STRETCH) of `data`.
    #[inline(always)]
    pub(super) fn find(&mut self, data: &[u8], misses: impl Fn(u64) -> u64) -> &[u16] {
        const LOW_BITS: u64 = u64::from_ne_bytes([0x7F; 8]);
        /// Moves the top bit of each byte to the product's top byte.
        const GATHER: u64 = 0x0002_0408_1020_4081;
        let mut count = 0;
        for (number, line) in data.as_chunks::<64>().0.iter().take(Self::STRETCH / 64).enumerate() {
            let mut hits = 0;
            for (index, &word) in line.as_chunks::<8>().0.iter().enumerate() {
                let word = misses(u64::from_le_bytes(word));
                let zeros = !(((word & LOW_BITS) + LOW_BITS) | word | LOW_BITS);
                hits |= zeros.wrapping_mul(GATHER) >> 56 << (8 * index);
            }
            let mut next = count;
            count += hits.count_ones() as usize;
            while let Some(places) = self.0.get_mut(next..next + Self::AT_ONCE) {
                for place in places {
                    *place = (64 * number as u32 + hits.trailing_zeros()) as u16;
                    hits &= hits.wrapping_sub(1);
                }
                next += Self::AT_ONCE;
                if hits == 0 {
                    break;
                }
            }
        }
        self.0.get(..count).unwrap_or_default()
    }
}

/// The `N` bytes at `position`, if `data` reaches that far.
#[inline(always)]
pub(super) fn window<const N: usize>(data: &mut [u8], position: usize) -> Option<&mut [u8; N]> {
    data.get_mut(position..)?.first_chunk_mut()
}

/// The low `width` bits of `value`, read as a signed number.
#[inline(always)]
pub(super) const fn sign_extend(value: u32, width: u32) -> u32 {
    ((value << (32 - width)) as i32 >> (32 - width)) as u32
}
