//! The two ways to walk machine code, and their quick forms under the `fast` feature.

/// Instructions tested at once: a cache line.
const WORDS_PER_GROUP: usize = 16;

/// Walks instructions of four bytes each, and replaces those for which `is_branch` holds by
/// `rewrite(word, address)`. Words are read as little-endian.
#[inline(always)]
pub(super) fn fixed_width(
    data: &mut [u8],
    mut address: u32,
    is_branch: impl Fn(u32) -> bool,
    rewrite: impl Fn(u32, u32) -> u32,
) -> usize {
    let mut words = data.as_chunks_mut::<4>().0;
    let finished = words.len() * 4;
    if cfg!(feature = "fast") {
        let groups;
        (groups, words) = words.as_chunks_mut::<WORDS_PER_GROUP>();
        for group in groups {
            // Neither loop branches on a single word, so both become vector code.
            if group.iter().fold(false, |any, &word| any | is_branch(u32::from_le_bytes(word))) {
                for (index, bytes) in group.iter_mut().enumerate() {
                    let word = u32::from_le_bytes(*bytes);
                    let rewritten = rewrite(word, address.wrapping_add(4 * index as u32));
                    *bytes = (if is_branch(word) { rewritten } else { word }).to_le_bytes();
                }
            }
            address = address.wrapping_add(4 * WORDS_PER_GROUP as u32);
        }
    }
    for bytes in words {
        let word = u32::from_le_bytes(*bytes);
        if is_branch(word) {
            *bytes = rewrite(word, address).to_le_bytes();
        }
        address = address.wrapping_add(4);
    }
    finished
}

/// Skips ahead from `position`, in instructions of varying width, to the first lane of `LANE`
/// bytes that `misses` turns to zero. It may stop sooner, and always does near the end of `data`.
///
/// `misses` gets eight bytes as a little-endian word, and gives one word for each kind of opcode.
#[inline(always)]
pub(super) fn skip_to_opcode<const LANE: usize, const KINDS: usize>(
    data: &[u8],
    mut position: usize,
    misses: impl Fn(u64) -> [u64; KINDS],
) -> usize {
    if !cfg!(feature = "fast") {
        return position;
    }
    let lane_lows = u64::MAX / ((1 << (8 * LANE)) - 1);
    let lane_highs = lane_lows << (8 * LANE - 1);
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
            return position + bit / (8 * LANE) * LANE;
        }
        position += 16;
    }
    position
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
