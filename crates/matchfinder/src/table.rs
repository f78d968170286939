//! The hash table of a rung: for each hash, the last position that had it.

use lzmakit_arch::{OutOfMemory, Pages, prefetch_far};

use crate::hash::PIECE;

pub(crate) const SMALLEST_BITS: u32 = 8;
/// Up to this size, a table has three entries for each key.
const ROOMY_ENTRIES: u64 = 1 << 21;
/// How many keys ahead of its use an entry is requested.
const PREFETCH_DISTANCE: usize = 96;

#[derive(Debug)]
pub(crate) struct Table {
    /// Each entry is a position, wrapped, above `tag_bits` more bits of its hash.
    entries: Pages<u32>,
    tag_bits: u32,
    /// The first `1 << bits` entries are in use; zero before the first key.
    bits: u32,
    max_bits: u32,
    reach: u32,
    /// The count of keys that were not found, which is about the count of entries in use.
    new_keys: u64,
}

/// Scratch space for [`Table::swap`].
pub(crate) struct Batch {
    slots: [u32; PIECE + PREFETCH_DISTANCE],
    new: [u32; PIECE],
}

impl Batch {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self { slots: [0; PIECE + PREFETCH_DISTANCE], new: [0; PIECE] }
    }
}

impl Table {
    pub(crate) fn new(max_bits: u32, dictionary_size: u32) -> Self {
        // Positions wrap after four dictionaries, by when few entries that old are left.
        let tag_bits = (dictionary_size.max(1 << 12) - 1).leading_zeros().saturating_sub(2).min(9);
        Self {
            entries: Pages::default(),
            tag_bits,
            bits: 0,
            max_bits,
            reach: dictionary_size,
            new_keys: 0,
        }
    }

    pub(crate) fn reset(&mut self) {
        (self.bits, self.new_keys) = (0, 0);
    }

    /// Keeps the table in proportion to the distinct keys, of which `coming` may soon be added.
    /// Short and repetitive inputs get small tables, which stay in the caches.
    pub(crate) fn make_room(&mut self, coming: usize) -> Result<(), OutOfMemory> {
        let keys = self.new_keys + coming as u64;
        // Room to spare saves collisions, but a large table takes long to clear.
        let wanted = (3 * keys).min(ROOMY_ENTRIES).max(keys + keys / 2);
        let bits = wanted.next_power_of_two().ilog2().clamp(SMALLEST_BITS, self.max_bits);
        if self.bits == 0 {
            match self.entries.get_mut(..1 << bits) {
                Some(entries) => entries.fill(0),
                None => self.entries = Pages::zeroed(1 << bits)?,
            }
            self.bits = bits;
        }
        while self.bits < bits {
            // Small tables take long steps, since each step copies the table.
            if self.bits + 2 <= self.max_bits && 4 << self.bits <= ROOMY_ENTRIES {
                self.multiply::<4>()?;
            } else {
                self.multiply::<2>()?;
            }
        }
        Ok(())
    }

    /// A slot is the top of a hash, so an old entry stands for `N` new ones in a row. Its tag
    /// tells later in which of them it belongs.
    fn multiply<const N: usize>(&mut self) -> Result<(), OutOfMemory> {
        let len = 1 << self.bits;
        if self.entries.len() < N * len {
            let old = core::mem::replace(&mut self.entries, Pages::zeroed(N * len)?);
            for (new, &entry) in self.entries.as_chunks_mut().0.iter_mut().zip(&old[..len]) {
                *new = [entry; N];
            }
        } else {
            let entries = &mut self.entries[..N * len];
            for slot in (0..len).rev() {
                entries.as_chunks_mut().0[slot] = [entries[slot]; N];
            }
        }
        self.bits += N.ilog2();
        Ok(())
    }

    /// Enters keys at `offsets` from `position`, and gives each one's distance from the key it
    /// replaces; zero if that had another hash or is out of reach.
    ///
    /// Each loop does one thing, so that all but the one that visits the table are vectorised.
    #[inline(always)]
    pub(crate) fn swap(
        &mut self,
        batch: &mut Batch,
        hashes: &[u32],
        position: u32,
        offsets: impl Iterator<Item = u32>,
        distances: &mut [u32],
    ) {
        let (slot_shift, tag_bits, reach) = (32 - self.bits, self.tag_bits, self.reach);
        let count = distances.len().min(PIECE);
        let (Batch { slots, new }, distances) = (batch, &mut distances[..count]);
        for (slot, hash) in slots.iter_mut().zip(hashes) {
            *slot = hash >> slot_shift;
        }
        for ((new, hash), offset) in new.iter_mut().zip(hashes).zip(offsets) {
            *new = position.wrapping_add(offset) << tag_bits | hash & ((1 << tag_bits) - 1);
        }

        let entries = &mut *self.entries;
        for &slot in &slots[..count.min(PREFETCH_DISTANCE)] {
            prefetch_far(entries, slot as usize);
        }
        let (groups, rest) = distances.as_chunks_mut::<8>();
        for (group, old) in groups.iter_mut().enumerate() {
            for (lane, old) in old.iter_mut().enumerate() {
                let key = 8 * (group % (PIECE / 8)) + lane;
                prefetch_far(entries, slots[key + PREFETCH_DISTANCE] as usize);
                *old = core::mem::replace(&mut entries[slots[key] as usize], new[key]);
            }
        }
        for (key, old) in (count / 8 * 8..).zip(rest) {
            *old = core::mem::replace(&mut entries[slots[key] as usize], new[key]);
        }

        let mut missed = 0;
        for (old, new) in distances.iter_mut().zip(new) {
            // Unequal tags rotate into the top bits, and so put the distance out of reach.
            let distance = new.wrapping_sub(*old).rotate_right(tag_bits);
            missed += u32::from(distance > reach);
            *old = if distance > reach { 0 } else { distance };
        }
        self.new_keys += u64::from(missed);
    }
}
