//! The ladder: one hash table for each of several key lengths.
//!
//! A binary tree yields the nearest match of every length, by a chain of loads that each wait for
//! the last. A rung yields the nearest match of at least *its* length, by one load whose address
//! is known far ahead, so the processor overlaps dozens of them. Rungs do not depend on one
//! another, so threads can fill them side by side.

use core::ops::RangeInclusive;

use crate::Alphabet;
use crate::hash::MAX_KEY;
use crate::slots::{SMALLEST_BITS, Slots};

/// One table of a ladder. It fills one row of candidates with the distance to the nearest earlier
/// occurrence of the next `key_len` bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rung {
    /// The key length for each [`Alphabet`]; zero where the rung is not used.
    key_lens: [u8; 3],
    pub(crate) table_bits: u32,
    pub(crate) sample_bits: u32,
    pub(crate) skips_random: bool,
    /// For the rung that scans first, the shortest [`Repeat`](crate::Repeat) that it reports.
    pub(crate) min_repeat_len: Option<usize>,
    pub(crate) grows_with_input: bool,
    pub(crate) rests_among_repeats: bool,
}

impl Rung {
    /// A rung whose table grows to `1 << table_bits` entries of four bytes. `None` unless
    /// `key_len` is from 2 to 128 and `table_bits` from 8 to 28.
    pub const fn new(key_len: usize, table_bits: u32) -> Option<Self> {
        match (key_len, table_bits) {
            (2..=MAX_KEY, SMALLEST_BITS..=28) => Some(Self {
                key_lens: [key_len as u8; 3],
                table_bits,
                sample_bits: 0,
                skips_random: false,
                min_repeat_len: None,
                grows_with_input: false,
                rests_among_repeats: false,
            }),
            _ => None,
        }
    }

    /// Uses only one key in `1 << bits`, and at least one in 256. The choice goes by the key's
    /// bytes, so both ends of a match choose the same keys. The row may then show a match a few
    /// positions late, and keep showing it when fewer than `key_len` bytes are left.
    #[must_use]
    pub const fn sampled(self, bits: u32) -> Self {
        Self { sample_bits: if bits < 8 { bits } else { 8 }, ..self }
    }

    /// Skips what is marked as random, where it would fill its table and find nothing.
    #[doc(hidden)]
    #[must_use]
    pub const fn skipping_random(self) -> Self {
        Self { skips_random: true, ..self }
    }

    /// Leaves the row empty in a [repetitive](crate::Candidates::is_repetitive) stretch of the
    /// ordinary alphabet.
    #[doc(hidden)]
    #[must_use]
    pub const fn resting_among_repeats(self) -> Self {
        Self { rests_among_repeats: true, ..self }
    }

    /// Makes this rung scan first and report the matches of at least
    /// `min_len` bytes. The other rungs skip those.
    #[doc(hidden)]
    #[must_use]
    pub const fn finding_repeats(self, min_len: usize) -> Self {
        Self { min_repeat_len: Some(min_len), ..self }
    }

    /// Lets the table be only the share of its full size that the input so far is of the
    /// dictionary, so that memory follows the input as it does in xz.
    #[doc(hidden)]
    #[must_use]
    pub const fn growing_with_input(self) -> Self {
        Self { grows_with_input: true, ..self }
    }

    /// The count of bytes that are hashed.
    pub const fn key_len(self) -> usize {
        self.key_len_for(Alphabet::Ordinary)
    }

    /// Gives the rung other key lengths, of up to 128 bytes, for the other alphabets. Zero leaves
    /// it unused there. All lengths share one table, so they need no more memory.
    #[doc(hidden)]
    #[must_use]
    pub const fn with_other_keys(self, small_alphabet: u8, large_alphabet: u8) -> Self {
        Self { key_lens: [self.key_lens[0], small_alphabet, large_alphabet], ..self }
    }

    /// The count of bytes that are hashed in a stretch of `alphabet`; zero for none.
    #[doc(hidden)]
    pub const fn key_len_for(self, alphabet: Alphabet) -> usize {
        self.key_lens[alphabet as usize] as usize
    }

    /// This rung with the key length that it has for `alphabet`.
    pub(crate) const fn for_alphabet(self, alphabet: Alphabet) -> Self {
        Self { key_lens: [self.key_lens[alphabet as usize]; 3], ..self }
    }

    /// The most memory that its table uses, in bytes.
    pub(crate) const fn memory_usage(self) -> u64 {
        Slots::memory_usage(self.table_bits)
    }

    /// The most bits that its table may have after `len` bytes of input.
    pub(crate) fn bits_limit(
        self,
        len: u64,
        bounds: &RangeInclusive<u64>,
        dictionary_size: u32,
    ) -> u32 {
        if !self.grows_with_input {
            return self.table_bits;
        }
        // xz's hash table has a fixed size, which leaves this much room on a short input.
        let len = (len + u64::from(dictionary_size / 8).min(1 << 20))
            .max(u64::from(dictionary_size / 16))
            .clamp(*bounds.start(), *bounds.end());
        let input_bits = len.next_power_of_two().ilog2();
        self.table_bits.saturating_sub(dictionary_size.ilog2().saturating_sub(input_bits))
    }
}
