//! A hash table that a parser consults itself, only where a packet may start.
//!
//! A ladder pays for every position. This table pays for every packet, so it is far quicker where
//! matches are long. Keys of four lengths share it, which keeps it small enough for the caches.

use core::hint::select_unpredictable;

use lzmakit_arch::{OutOfMemory, prefetch};

use crate::Text;
use crate::slots::Slots;

/// The lengths of the keys. Without 3 and 4, fonts and sampled numbers grow by 2 to 7%; with 16 in
/// place of 24, logs grow by 7%.
const KEY_LENS: [usize; KEYS] = [3, 4, 8, DirectTable::MAX_KEY_LEN];
const KEYS: usize = 4;
/// Odd multipliers with no pattern in their bits: one for each key, and two for the long key's
/// further words.
const SCATTER: [u64; KEYS + 2] = [
    0x9E37_79B1_85EB_CA87,
    0xC2B2_AE3D_27D4_EB4F,
    0xD6E8_FEB8_6659_FD93,
    0xA076_1D64_78BD_642F,
    0xE703_7ED1_A0B4_28DB,
    0x8EBC_6AF0_9C88_C6E3,
];
/// The multiplier of each key's first word. The shift drops the bytes that are not part of the key.
const MULTIPLIERS: [u64; KEYS] = [
    SCATTER[0] << (64 - 8 * KEY_LENS[0]),
    SCATTER[1] << (64 - 8 * KEY_LENS[1]),
    SCATTER[2] << (64 - 8 * KEY_LENS[2]),
    SCATTER[3],
];
/// An entry is a position, wrapped, above this many more bits of its hash. That leaves 24 bits for
/// the position, so distances stay below [`MAX_REACH`].
const TAG_BITS: u32 = 8;
const MAX_REACH: u32 = 1 << (32 - TAG_BITS - 1);
/// The tag's place in a hash: just below the slot of the largest table in use.
const TAG_SHIFT: u32 = 64 - 21 - TAG_BITS;

/// For each hash of a key, the last entered position that had it.
#[derive(Debug)]
pub struct DirectTable {
    slots: Slots,
    reach: u32,
}

impl DirectTable {
    /// The longest key, in bytes.
    pub const MAX_KEY_LEN: usize = 24;

    /// A table of up to `1 << bits` entries, whose distances are at most `dictionary_size`.
    pub fn new(bits: u32, dictionary_size: u32) -> Self {
        Self { slots: Slots::new(bits), reach: dictionary_size.min(MAX_REACH) }
    }

    /// The most memory that such a table uses, in bytes.
    pub const fn memory_usage(bits: u32) -> u64 {
        Slots::memory_usage(bits)
    }

    /// The table's present size, as a power of two.
    pub fn bits(&self) -> u32 {
        self.slots.bits()
    }

    /// Forgets the stream.
    pub fn reset(&mut self) {
        self.slots.reset();
    }

    /// Sizes the table for a stream that is `len` bytes long so far, up to `1 << bits_limit` entries.
    ///
    /// # Errors
    /// [`OutOfMemory`] if it cannot grow.
    pub fn make_room(&mut self, len: u64, bits_limit: u32) -> Result<(), OutOfMemory> {
        self.slots.grow_to((len.max(1).ilog2() + 3).min(bits_limit))
    }

    /// The table for `text` up to the index `end`, which must fit the room that was made.
    #[inline(always)]
    pub fn lookup<'a>(&'a mut self, text: Text<'a>, end: usize) -> DirectLookup<'a> {
        DirectLookup {
            text,
            end,
            shift: 64 - self.slots.bits(),
            slots: &mut self.slots,
            index_to_position: (text.position(end) as u32).wrapping_sub(end as u32),
            reach: self.reach,
        }
    }
}

/// A [`DirectTable`] in use on one stretch.
#[derive(Debug)]
pub struct DirectLookup<'a> {
    text: Text<'a>,
    /// No key may reach past this index.
    end: usize,
    slots: &'a mut [u32],
    shift: u32,
    index_to_position: u32,
    reach: u32,
}

impl DirectLookup<'_> {
    /// Enters the keys at `index`. Gives the distance to the last occurrence of the longest key
    /// that has one within reach, or else `otherwise`.
    #[inline(always)]
    pub fn swap(&mut self, index: usize, otherwise: u32) -> u32 {
        let reach = (index - self.text.first_index()).min(self.reach as usize) as u32;
        let (entries, mut found) = (self.entries(index), otherwise);
        let mut swap = |(slot, new): (usize, u32)| {
            let old = core::mem::replace(&mut self.slots[slot], new);
            // Unequal tags rotate into the top bits, and so put the distance out of reach.
            let distance = new.wrapping_sub(old).rotate_right(TAG_BITS);
            let is_hit = distance.wrapping_sub(1) < reach;
            found = select_unpredictable(is_hit, distance, found);
        };
        if index + DirectTable::MAX_KEY_LEN <= self.end {
            entries.into_iter().for_each(swap);
        } else {
            for (entry, key_len) in entries.into_iter().zip(KEY_LENS) {
                if index + key_len <= self.end {
                    swap(entry);
                }
            }
        }
        found
    }

    /// Enters the keys at `index`, if the longest ends inside the stretch.
    #[inline(always)]
    pub fn enter(&mut self, index: usize) {
        if index + DirectTable::MAX_KEY_LEN <= self.end {
            for (slot, new) in self.entries(index) {
                self.slots[slot] = new;
            }
        }
    }

    /// Starts loading the slots of the keys at `index`.
    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        for (slot, _) in self.entries(index) {
            prefetch(self.slots, slot);
        }
    }

    /// For each key at `index`, its slot and the entry to put there.
    #[inline(always)]
    fn entries(&self, index: usize) -> [(usize, u32); KEYS] {
        let words = self.text.at::<{ DirectTable::MAX_KEY_LEN }>(index).as_chunks().0;
        let word = |number: usize| u64::from_le_bytes(words[number]);
        // Without the complement, all keys of zeros would share one slot.
        let mut hashes = MULTIPLIERS.map(|multiplier| (!word(0)).wrapping_mul(multiplier));
        hashes[KEYS - 1] ^=
            word(1).wrapping_mul(SCATTER[KEYS]) ^ word(2).wrapping_mul(SCATTER[KEYS + 1]);
        let position = self.index_to_position.wrapping_add(index as u32) << TAG_BITS;
        hashes.map(|hash| {
            ((hash >> self.shift) as usize, position | u32::from((hash >> TAG_SHIFT) as u8))
        })
    }
}
