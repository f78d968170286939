/// Odd multipliers with no pattern in their bits, one for each word of a key.
const MULTIPLIERS: [u64; 8] = [
    0x9E37_79B9_7F4A_7C15,
    0xC2B2_AE3D_27D4_EB4F,
    0xD6E8_FEB8_6659_FD93,
    0xA076_1D64_78BD_642F,
    0xE703_7ED1_A0B4_28DB,
    0x8EBC_6AF0_9C88_C6E3,
    0x5899_65CC_7537_4CC3,
    0xBF58_476D_1CE4_E5B9,
];

/// The longest key, in bytes.
pub(crate) const MAX_KEY: usize = 8 * MULTIPLIERS.len();

/// Hashes the first `len` of `bytes`, which are whole words with `len` ending in the last.
#[inline(always)]
pub(crate) fn hash<const BYTES: usize>(bytes: &[u8; BYTES], len: usize) -> u32 {
    let words = bytes.as_chunks().0;
    let mut sum = 0u64;
    for (index, (&word, multiplier)) in words.iter().zip(MULTIPLIERS).enumerate() {
        let unused_bits = if index + 1 == words.len() { 8 * (BYTES - len) } else { 0 };
        let word = u64::from_le_bytes(word) & (u64::MAX >> unused_bits);
        sum = sum.wrapping_add(word.wrapping_mul(multiplier));
    }
    (sum >> 32) as u32
}
