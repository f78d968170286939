//! The rungs of each level's ladder.
//!
//! The key lengths were found by compressing the benchmark's corpora with one rung more, fewer or
//! moved. Rungs stand closest where most matches lie, just above the length at which one pays.

/// One rung.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RungShape {
    pub(crate) key_len: u8,
    /// The key lengths for a small and a large alphabet; zero where the rung is not used.
    pub(crate) other_key_lens: [u8; 2],
    /// The table has `1 << table_bits` entries for an 8 MiB dictionary. It follows the dictionary,
    /// unless its keys are so short that few of them exist.
    pub(crate) table_bits: u32,
    /// One key in `1 << sample_bits` is used.
    pub(crate) sample_bits: u32,
}

/// The rungs, from the shortest key to the longest.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ladder {
    pub(crate) rungs: &'static [RungShape],
    /// The key length of the rung that finds repeats, and the shortest repeat.
    pub(crate) repeat_key_len: u8,
    pub(crate) min_repeat_len: usize,
    /// The key lengths of the rungs that rest in a repetitive slice. That saves a tenth of its time,
    /// and changes its size by about 0.1%.
    pub(crate) resting: &'static [u8],
}

const fn rung(key_len: u8, small: u8, large: u8, table_bits: u32, sample_bits: u32) -> RungShape {
    RungShape { key_len, other_key_lens: [small, large], table_bits, sample_bits }
}

#[rustfmt::skip]
pub(super) const QUICK: Ladder = Ladder { repeat_key_len: 24, min_repeat_len: 48, resting: &[], rungs: &[
    //  key  small large bits sample
    rung(  3,   3,   3,  18,  0),
    rung(  4,   4,   4,  19,  0),
    rung(  6,   6,   6,  21,  0),
    rung( 10,  10,  10,  21,  0),
    rung( 24,  24,  24,  20,  1),
    rung( 64,  64,  64,  19,  3),
]};

#[rustfmt::skip]
pub(super) const SPARSE: Ladder = Ladder { repeat_key_len: 32, min_repeat_len: 40, resting: &[3], rungs: &[
    //  key  small large bits sample
    rung(  2,   4,   2,  12,  0),
    rung(  3,   8,   0,  16,  0),
    rung(  4,  10,   3,  19,  0),
    rung(  7,  12,   4,  22,  0),
    rung( 13,  16,   8,  22,  1),
    rung( 32,  32,  32,  19,  3),
]};

#[rustfmt::skip]
pub(super) const LEAN: Ladder = Ladder { repeat_key_len: 24, min_repeat_len: 32, resting: &[3, 6], rungs: &[
    //  key  small large bits sample
    rung(  2,   4,   2,  12,  0),
    rung(  3,   8,   0,  16,  0),
    rung(  4,  10,   3,  20,  0),
    rung(  6,  12,   4,  22,  0),
    rung( 10,  14,   6,  22,  0),
    rung( 24,  24,  24,  21,  2),
    rung( 64,  64,  64,  19,  3),
]};

#[rustfmt::skip]
pub(super) const STANDARD: Ladder = Ladder { repeat_key_len: 24, min_repeat_len: 48, resting: &[3, 6, 11], rungs: &[
    //  key  small large bits sample
    rung(  2,   4,   2,  12,  0),
    rung(  3,   8,   0,  17,  0),
    rung(  4,   9,   3,  20,  0),
    rung(  6,  10,   0,  21,  0),
    rung(  8,  11,   4,  22,  0),
    rung( 11,  12,   5,  22,  0),
    rung( 16,  14,   8,  21,  0),
    rung( 24,  24,  24,  20,  2),
    rung( 40,  40,   0,  19,  2),
    rung( 96,  96,  96,  18,  3),
]};

#[rustfmt::skip]
pub(super) const CLOSE: Ladder = Ladder { repeat_key_len: 28, min_repeat_len: 48, resting: &[3, 6, 10], rungs: &[
    //  key  small large bits sample
    rung(  2,   4,   2,  14,  0),
    rung(  3,   8,   0,  17,  0),
    rung(  4,   9,   3,  20,  0),
    rung(  6,  10,   0,  20,  0),
    rung(  8,  11,   4,  21,  0),
    rung( 10,  12,   5,  21,  0),
    rung( 13,  14,   8,  21,  0),
    rung( 18,  18,   0,  21,  1),
    rung( 28,  28,  28,  20,  2),
    rung( 44,  44,   0,  19,  2),
    rung(100, 100, 100,  18,  3),
]};

#[rustfmt::skip]
pub(super) const DENSE: Ladder = Ladder { repeat_key_len: 32, min_repeat_len: 48, resting: &[3, 6, 10, 17], rungs: &[
    //  key  small large bits sample
    rung(  2,   4,   2,  14,  0),
    rung(  3,   8,   0,  18,  0),
    rung(  4,   9,   3,  21,  0),
    rung(  6,  10,   0,  20,  0),
    rung(  8,  11,   4,  21,  0),
    rung( 10,  12,   5,  21,  0),
    rung( 13,  13,   6,  21,  0),
    rung( 17,  15,   9,  21,  0),
    rung( 24,  20,   0,  20,  1),
    rung( 32,  32,  32,  20,  2),
    rung( 48,  48,   0,  19,  2),
    rung(100, 100, 100,  18,  3),
]};

/// Most matches in prose are up to twelve bytes long, and there each missing rung costs 0.03%.
#[rustfmt::skip]
pub(super) const DENSEST: Ladder = Ladder { repeat_key_len: 128, min_repeat_len: 2048, resting: &[], rungs: &[
    //  key  small large bits sample
    rung(  2,   2,   2,  16,  0),
    rung(  3,   3,   3,  18,  0),
    rung(  4,   4,   4,  21,  0),
    rung(  5,   5,   5,  20,  0),
    rung(  6,   6,   6,  20,  0),
    rung(  7,   7,   7,  20,  0),
    rung(  8,   8,   8,  20,  0),
    rung(  9,   9,   9,  20,  0),
    rung( 10,  10,  10,  20,  0),
    rung( 11,  11,  11,  20,  0),
    rung( 12,  12,  12,  20,  0),
    rung( 14,  14,  14,  20,  0),
    rung( 16,  16,  16,  20,  0),
    rung( 19,  19,  19,  20,  0),
    rung( 23,  23,  23,  20,  0),
    rung( 30,  30,  30,  20,  0),
    rung( 39,  39,  39,  19,  0),
    rung( 52,  52,  52,  19,  0),
    rung( 70,  70,  70,  19,  1),
    rung( 96,  96,  96,  19,  1),
    rung(128, 128, 128,  19,  2),
]};
