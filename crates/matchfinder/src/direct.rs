//! Hash tables that a parser consults itself, for a run of positions at a time.
//!
//! A ladder fills a row for each rung, and pays for every position. These tables give one candidate
//! for a position, the parser asks for none inside a long match, and they fit the caches.

use core::ops::Range;

use lzmakit_arch::{OutOfMemory, Simd};

use crate::Text;
use crate::slots::Slots;

const TABLES: usize = DirectTables::KEY_LENS.len();
/// Odd multipliers with no pattern in their bits, one for each word of a key.
const SCATTER: [u32; DirectTables::MAX_KEY_LEN / 4] = [
    0x9E37_79B1,
    0x85EB_CA77,
    0xC2B2_AE3D,
    0x27D4_EB2F,
    0x1656_67B1,
    0xD6E8_FEB9,
    0xA076_1D65,
    0xE703_7ED1,
];
/// Spreads the hashes that share a slot over all 32 bits.
const SPREAD: u32 = 0x2545_F491;
const GROUPS: usize = DirectTables::MAX_RUN / 8;

/// For each hash of a key, the last entered position that had it.
///
/// An entry is the sum of a position and a spread hash. Taking an old entry from a new one therefore
/// gives their distance if the hashes are equal, and nearly always a number out of reach if not.
#[derive(Debug)]
pub struct DirectTables {
    tables: [Slots; TABLES],
    dictionary_size: u32,
}

impl DirectTables {
    /// The length of each table's keys. A table for three bytes saved 0.2%; with 16 in place of 32,
    /// logs grow by 9%.
    pub const KEY_LENS: [usize; 3] = [4, 8, Self::MAX_KEY_LEN];
    /// The longest key, in bytes.
    pub const MAX_KEY_LEN: usize = 32;
    /// The most positions that are looked up at once.
    pub const MAX_RUN: usize = 256;

    /// Tables of up to `1 << bits` entries, whose distances are at most `dictionary_size`.
    pub fn new(bits: [u32; TABLES], dictionary_size: u32) -> Self {
        Self { tables: bits.map(Slots::new), dictionary_size }
    }

    /// The most memory that such tables use, in bytes.
    pub fn memory_usage(bits: [u32; TABLES]) -> u64 {
        bits.into_iter().map(Slots::memory_usage).sum()
    }

    /// Forgets the stream.
    pub fn reset(&mut self) {
        self.tables.iter_mut().for_each(Slots::reset);
    }

    /// Sizes the tables for a stream that is `len` bytes long so far, up to `1 << bits` entries.
    ///
    /// # Errors
    /// [`OutOfMemory`] if one cannot grow.
    pub fn make_room(&mut self, len: u64, bits: [u32; TABLES]) -> Result<(), OutOfMemory> {
        let roomy = len.max(1).ilog2() + 2;
        self.tables
            .iter_mut()
            .zip(bits)
            .try_for_each(|(table, bits)| table.grow_to(bits.min(roomy)))
    }

    /// The tables for `text` up to the index `end`, which must fit the room that was made.
    #[inline(always)]
    pub fn lookup<'a, S: Simd>(
        &'a mut self,
        simd: S,
        text: Text<'a>,
        end: usize,
    ) -> DirectLookup<'a, S> {
        let tables = self.tables.each_mut().map(|table| &mut **table);
        let (dictionary_size, [slots, new, old]) = (self.dictionary_size, [[[0; 8]; GROUPS]; 3]);
        DirectLookup { simd, text, end, tables, dictionary_size, slots, new, old }
    }
}

/// [`DirectTables`] in use on one stretch.
#[derive(Debug)]
pub struct DirectLookup<'a, S> {
    simd: S,
    text: Text<'a>,
    /// No key may reach past this index.
    end: usize,
    tables: [&'a mut [u32]; TABLES],
    dictionary_size: u32,
    /// For each key of a run: its slot, its entry, and the entry that was there before.
    slots: [[u32; 8]; GROUPS],
    new: [[u32; 8]; GROUPS],
    old: [[u32; 8]; GROUPS],
}

impl<S: Simd> DirectLookup<'_, S> {
    /// Enters the keys from `start` on, one for each of `distances`, which are at most
    /// [`DirectTables::MAX_RUN`]. Gives the distance to the last occurrence of the longest key that
    /// has one within its table's reach, or else zero. A table whose reach is zero is left alone.
    #[inline(always)]
    pub fn swap(&mut self, start: usize, reaches: [u32; TABLES], distances: &mut [[u32; 8]]) {
        self.swap_in::<0>(start, reaches[0], distances);
        self.swap_in::<1>(start, reaches[1], distances);
        self.swap_in::<2>(start, reaches[2], distances);
    }

    /// Each loop does one thing, so that only the one that visits the table is scalar.
    #[inline(always)]
    fn swap_in<const TABLE: usize>(
        &mut self,
        start: usize,
        reach: u32,
        distances: &mut [[u32; 8]],
    ) {
        let (simd, groups) = (self.simd, distances.len().min(GROUPS));
        if reach == 0 {
            if TABLE == 0 {
                distances.fill([0; 8]);
            }
            return;
        }
        for group in 0..groups {
            (self.slots[group], self.new[group]) = self.entries::<TABLE>(start + 8 * group);
        }

        let Self { tables, slots, new, old, .. } = self;
        let whole_keys = (self.end + 1).saturating_sub(start + DirectTables::KEY_LENS[TABLE]);
        let (table, mask) = with_mask(tables[TABLE]);
        if whole_keys >= 8 * groups {
            for group in 0..groups {
                for lane in 0..8 {
                    let entry = &mut table[slots[group][lane] as usize & mask];
                    old[group][lane] = core::mem::replace(entry, new[group][lane]);
                }
            }
        } else {
            swap_first(
                whole_keys,
                table,
                slots.as_flattened(),
                new.as_flattened(),
                &mut old[..groups],
            );
        }

        let reach = reach.min(self.dictionary_size);
        let held = (start - self.text.first_index()).min(reach as usize) as u32;
        let mut held = simd.count_from(held);
        for (group, best) in distances[..groups].iter_mut().enumerate() {
            let found = simd.sub(simd.load(&new[group]), simd.load(&old[group]));
            let within = simd.min(found, simd.min(held, simd.splat(reach)));
            let shorter = if TABLE == 0 { simd.splat(0) } else { simd.load(best) };
            *best = simd.unload(simd.where_equal(within, found, found, shorter));
            held = simd.add(held, simd.splat(8));
        }
    }

    /// Enters every key that starts at `indices` and ends inside the stretch.
    pub fn enter_all(&mut self, indices: Range<usize>) {
        for start in indices.clone().step_by(8) {
            let entries =
                [self.entries::<0>(start), self.entries::<1>(start), self.entries::<2>(start)];
            for (number, (slots, new)) in entries.into_iter().enumerate() {
                let end =
                    (self.end + 1).saturating_sub(DirectTables::KEY_LENS[number]).min(indices.end);
                swap_first(
                    end.saturating_sub(start),
                    self.tables[number],
                    &slots,
                    &new,
                    &mut [[0; 8]],
                );
            }
        }
    }

    /// Enters one in `STEP` of a table's eight keys from `start` on, if they all end inside the stretch.
    #[inline(always)]
    pub fn enter<const TABLE: usize, const STEP: usize>(&mut self, start: usize) {
        if start + 7 + DirectTables::KEY_LENS[TABLE] <= self.end {
            let (slots, new) = self.entries::<TABLE>(start);
            let (table, mask) = with_mask(self.tables[TABLE]);
            for lane in (0..8).step_by(STEP) {
                table[slots[lane] as usize & mask] = new[lane];
            }
        }
    }

    /// The slots in one table of the eight keys from `start` on, and the entries to put there.
    #[inline(always)]
    fn entries<const TABLE: usize>(&self, start: usize) -> ([u32; 8], [u32; 8]) {
        let simd = self.simd;
        let bytes: &[u8; DirectTables::MAX_KEY_LEN + 12] = self.text.at(start);
        let mut hashes = simd.splat(0);
        for (word, &scatter) in SCATTER[..DirectTables::KEY_LENS[TABLE] / 4].iter().enumerate() {
            let words = simd.words(bytes[4 * word..].first_chunk().expect("it is within the key"));
            hashes = simd.add(hashes, simd.mul(words, simd.splat(scatter)));
        }
        let positions = simd.count_from(self.text.position(start) as u32);
        (
            simd.unload(simd.shift_right(hashes, 32 - self.tables[TABLE].len().trailing_zeros())),
            simd.unload(simd.add(positions, simd.mul(hashes, simd.splat(SPREAD)))),
        )
    }
}

/// A table, and a mask that changes none of its slots. Applying it spares a bounds check.
#[inline(always)]
fn with_mask(table: &mut [u32]) -> (&mut [u32], usize) {
    let mask = table.len() - 1;
    (&mut table[..=mask], mask)
}

/// Swaps the first `count` of the `new` entries. For the others it gives one that is out of reach.
#[cold]
#[inline(never)]
fn swap_first(count: usize, table: &mut [u32], slots: &[u32], new: &[u32], old: &mut [[u32; 8]]) {
    for (key, old) in old.as_flattened_mut().iter_mut().enumerate() {
        *old = match key < count {
            true => core::mem::replace(&mut table[slots[key] as usize], new[key]),
            false => new[key].wrapping_add(1),
        };
    }
}
