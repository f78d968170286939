//! The hash table of a rung: for each hash, the last position that had it.

use lzmakit_arch::{OutOfMemory, prefetch_far};

use crate::hash::PIECE;
use crate::slots::Slots;

/// Up to this size, a table has three entries for each key.
const ROOMY_ENTRIES: u64 = 1 << 21;
/// How many keys ahead of its use an entry is requested: enough to cover a trip to memory.
const PREFETCH_DISTANCE: usize = 96;
/// With this many tag bits, one lookup in 512 gives a false candidate.
const MAX_TAG_BITS: u32 = 9;

/// Invariant: `reach < 1 << (32 - tag_bits)`, so that a distance fits beside a tag.
#[derive(Debug)]
pub(crate) struct Table {
    /// Each entry is a position, wrapped, above `tag_bits` more bits of its hash.
    entries: Slots,
    /// It shrinks as positions grow, so a short input has long tags under any dictionary.
    tag_bits: u32,
    /// The largest distance so far: the shorter of the stream and the dictionary.
    reach: u32,
    max_reach: u32,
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
    pub(crate) fn new(max_bits: u32, max_reach: u32) -> Self {
        let entries = Slots::new(max_bits);
        Self { entries, tag_bits: MAX_TAG_BITS, reach: 0, max_reach, new_keys: 0 }
    }

    pub(crate) fn reset(&mut self) {
        self.entries.reset();
        (self.tag_bits, self.reach, self.new_keys) = (MAX_TAG_BITS, 0, 0);
    }

    /// Gets ready for `coming` more keys, before the position `end`, in up to `1 << bits_limit`
    /// slots. The table follows the count of distinct keys, so short and repetitive inputs get
    /// small tables, which stay in the caches.
    pub(crate) fn make_room(
        &mut self,
        coming: usize,
        end: u64,
        bits_limit: u32,
    ) -> Result<(), OutOfMemory> {
        self.reach = end.min(self.max_reach.into()) as u32;
        // Positions may wrap only after four dictionaries, by when few entries that old are left.
        let span = end.min(4 * u64::from(self.max_reach) - 1).min(u32::MAX.into()) as u32;
        self.shorten_tags(span.leading_zeros());
        debug_assert!(u64::from(self.reach) < 1 << (32 - self.tag_bits));

        let keys = self.new_keys + coming as u64;
        // Room to spare saves collisions, but a large table takes long to clear.
        let wanted = (3 * keys).min(ROOMY_ENTRIES).max(keys + keys / 2);
        self.entries.grow_to(wanted.next_power_of_two().ilog2().min(bits_limit))
    }

    /// Gives the positions more bits. None has wrapped yet, so none changes.
    fn shorten_tags(&mut self, tag_bits: u32) {
        if tag_bits < self.tag_bits {
            let (shift, tag_mask) = (self.tag_bits - tag_bits, (1 << tag_bits) - 1);
            for entry in self.entries.iter_mut() {
                *entry = *entry >> shift & !tag_mask | *entry & tag_mask;
            }
            self.tag_bits = tag_bits;
        }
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
        let (slot_shift, tag_bits, reach) = (32 - self.entries.bits(), self.tag_bits, self.reach);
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
