//! An array of hash slots that grows with the input, and keeps its entries when it does.

use core::ops::{Deref, DerefMut};

use lzmakit_arch::{OutOfMemory, Pages};

pub(crate) const SMALLEST_BITS: u32 = 8;
/// Up to this size an array is allocated as large as it is used. A larger one is reserved ahead,
/// since untouched pages cost nothing, and then grows in place without a second copy.
const EXACT_BITS: u32 = 18;
/// Each reservation is `1 << RESERVE_STEP` times the one before, and the last is the full size.
const RESERVE_STEP: u32 = 3;

/// The slot of a hash is its top [`bits`](Self::bits) bits.
///
/// Invariant: `bits <= max_bits`, and `bits == 0` or `1 << bits <= entries.len()`.
#[derive(Debug)]
pub(crate) struct Slots {
    entries: Pages<u32>,
    /// Zero before the first key.
    bits: u32,
    max_bits: u32,
}

impl Slots {
    pub(crate) fn new(max_bits: u32) -> Self {
        Self { entries: Pages::default(), bits: 0, max_bits }
    }

    /// The most memory that it touches, in bytes.
    pub(crate) const fn memory_usage(max_bits: u32) -> u64 {
        let (full, slot) = (1 << max_bits, size_of::<u32>() as u64);
        if max_bits <= EXACT_BITS {
            return full * slot;
        }
        // A single huge page is all touched at once, while the array before it is still there.
        let before = if max_bits == EXACT_BITS + 1 { full >> RESERVE_STEP } else { 0 };
        Pages::<u32>::memory_usage(full) + before * slot
    }

    #[inline(always)]
    pub(crate) fn bits(&self) -> u32 {
        self.bits
    }

    /// Forgets all entries, and keeps the memory.
    pub(crate) fn reset(&mut self) {
        self.bits = 0;
    }

    /// Grows to `1 << bits` slots, as far as the largest size allows.
    pub(crate) fn grow_to(&mut self, bits: u32) -> Result<(), OutOfMemory> {
        let bits = bits.clamp(SMALLEST_BITS, self.max_bits);
        if bits <= self.bits {
            return Ok(());
        }
        let used = if self.bits == 0 { 0 } else { 1 << self.bits };
        if self.entries.len() < 1 << bits {
            let steps = (self.max_bits - bits) / RESERVE_STEP;
            let is_exact = bits <= EXACT_BITS && (steps > 0 || self.max_bits <= EXACT_BITS);
            let reserved = if is_exact { bits } else { self.max_bits - steps * RESERVE_STEP };
            let mut larger = if reserved <= EXACT_BITS {
                Pages::zeroed_tight(1 << reserved)?
            } else {
                Pages::zeroed(1 << reserved)?
            };
            larger[..used].copy_from_slice(&self.entries[..used]);
            self.entries = larger;
        } else if used == 0 {
            self.entries[..1 << bits].fill(0);
        }
        while used > 0 && self.bits < bits {
            self.double();
        }
        self.bits = bits;
        debug_assert!(1 << self.bits <= self.entries.len());
        Ok(())
    }

    /// An old entry may belong in either of two new slots, so it goes into both.
    fn double(&mut self) {
        let mut len = 1 << self.bits;
        // The upper half of the old entries lands beyond all of them, and so on downwards.
        while len > 1 {
            let (old, new) = self.entries[len / 2..2 * len].split_at_mut(len / 2);
            for (pair, &entry) in new.as_chunks_mut().0.iter_mut().zip(&*old) {
                *pair = [entry; 2];
            }
            len /= 2;
        }
        self.entries[1] = self.entries[0];
        self.bits += 1;
    }
}

impl Deref for Slots {
    type Target = [u32];

    #[inline(always)]
    fn deref(&self) -> &[u32] {
        &self.entries[..if self.bits == 0 { 0 } else { 1 << self.bits }]
    }
}

impl DerefMut for Slots {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u32] {
        &mut self.entries[..if self.bits == 0 { 0 } else { 1 << self.bits }]
    }
}
