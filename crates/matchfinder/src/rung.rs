//! The ladder: one hash table for each of several key lengths.
//!
//! A binary tree yields the nearest match of every length, by a chain of loads that each wait for
//! the last. A rung yields the nearest match of at least *its* length, by one load whose address
//! is known far ahead, so the processor overlaps dozens of them. Rungs do not depend on one
//! another, so threads can fill them side by side.

use core::hint::select_unpredictable;
use core::ops::Range;

use lzmakit_arch::{Kernel, OutOfMemory, Pages, Simd, dispatch, prefetch};

use crate::Text;
use crate::hash::{MAX_KEY, hash};

/// How many positions ahead of its use a table entry is requested.
const PREFETCH_DISTANCE: usize = 48;
const SMALLEST_TABLE_BITS: u32 = 8;

/// One table of a ladder. It fills one row of candidates with the nearest earlier occurrence of
/// the next `key_len` bytes, or where there is none, with the row's previous distance: the match
/// that was found there may have a few bytes left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rung {
    key_len: usize,
    table_bits: u32,
}

impl Rung {
    /// A rung whose table grows to `1 << table_bits` entries of four bytes. `None` unless
    /// `key_len` is from 2 to 64 and `table_bits` from 8 to 28.
    pub const fn new(key_len: usize, table_bits: u32) -> Option<Self> {
        match (key_len, table_bits) {
            (2..=MAX_KEY, SMALLEST_TABLE_BITS..=28) => Some(Self { key_len, table_bits }),
            _ => None,
        }
    }

    /// While the table grows for the last time, the old quarter is held too; only one rung on
    /// each thread does that at a time, and early in the stream, so it is not counted.
    pub(crate) const fn memory_usage(self) -> u64 {
        Pages::<u32>::memory_usage(1 << self.table_bits)
    }
}

/// A [`Rung`] at work.
#[derive(Debug)]
pub(crate) struct RungTable {
    rung: Rung,
    dictionary_size: u32,
    /// Each entry is a position, wrapped, above `tag_bits` more bits of its hash.
    entries: Pages<u32>,
    tag_bits: u32,
    /// The first `1 << bits` entries are in use; `None` before the first scan.
    bits: Option<u32>,
}

impl RungTable {
    pub(crate) fn new(rung: Rung, dictionary_size: u32) -> Self {
        // Positions wrap after four dictionaries, by when few entries that old are left.
        let tag_bits = (dictionary_size.max(1 << 12) - 1).leading_zeros().saturating_sub(2).min(9);
        Self { rung, dictionary_size, entries: Pages::default(), tag_bits, bits: None }
    }

    pub(crate) fn reset(&mut self) {
        self.bits = None;
    }

    pub(crate) fn scan(
        &mut self,
        text: Text<'_>,
        stretch: Range<usize>,
        row: &mut [u32],
    ) -> Result<(), OutOfMemory> {
        let bits = self.grow_for(text.position(stretch.end))?;
        dispatch(Scan { table: self, bits, text, stretch, row });
        Ok(())
    }

    /// Keeps the table in proportion to the stream, so that a small input pays for a small table.
    fn grow_for(&mut self, stream_len: u64) -> Result<u32, OutOfMemory> {
        let mut bits = self.rung.table_bits;
        while bits >= SMALLEST_TABLE_BITS + 2 && 1 << (bits - 2) >= stream_len {
            bits -= 2;
        }
        let (len, old_len) = (1 << bits, self.bits.map_or(0_usize, |bits| 1 << bits));
        if len <= old_len {
            return Ok(old_len.ilog2());
        }
        // An index is the top of a hash, so an old entry stands for several new ones in a row.
        // Its tag tells later in which of them it belongs.
        let copies = len / old_len.max(1);
        if self.entries.len() < len {
            let old = core::mem::replace(&mut self.entries, Pages::zeroed(len)?);
            for (new, &entry) in self.entries.chunks_exact_mut(copies).zip(&old[..old_len]) {
                new.fill(entry);
            }
        } else if old_len == 0 {
            self.entries[..len].fill(0);
        } else {
            let entries = &mut *self.entries;
            for index in (0..old_len).rev() {
                let entry = entries[index];
                entries[index * copies..][..copies].fill(entry);
            }
        }
        self.bits = Some(bits);
        Ok(bits)
    }
}

struct Scan<'a> {
    table: &'a mut RungTable,
    bits: u32,
    text: Text<'a>,
    stretch: Range<usize>,
    row: &'a mut [u32],
}

impl Kernel for Scan<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, _: impl Simd) {
        match self.table.rung.key_len.div_ceil(8) {
            1 => self.with_key::<8>(),
            2 => self.with_key::<16>(),
            3 => self.with_key::<24>(),
            4 => self.with_key::<32>(),
            5 => self.with_key::<40>(),
            6 => self.with_key::<48>(),
            7 => self.with_key::<56>(),
            _ => self.with_key::<64>(),
        }
    }
}

impl Scan<'_> {
    #[inline(always)]
    fn with_key<const BYTES: usize>(self) {
        let Self { table, bits, text, stretch, row } = self;
        let (key_len, tag_bits, reach) =
            (table.rung.key_len, table.tag_bits, table.dictionary_size);
        let entries = &mut table.entries[..1 << bits];
        let slot = |hash: u32| (hash >> (32 - bits)) as usize;
        let entry = |position: u32, hash: u32| position << tag_bits | hash & ((1 << tag_bits) - 1);

        // A key is entered by the scan that sees its last byte.
        let unfinished = text.position(stretch.start).min(key_len as u64 - 1) as usize;
        let keys_end = (stretch.end + 1).saturating_sub(key_len);
        for index in stretch.start - unfinished..keys_end.min(stretch.start) {
            let hash = hash::<BYTES>(text.at(index), key_len);
            entries[slot(hash)] = entry(text.position(index) as u32, hash);
        }

        // The row first holds the hashes, so that the main loop can see them ahead.
        let count = keys_end.saturating_sub(stretch.start);
        let keys = text.bytes()[stretch.start..][..count + BYTES].windows(BYTES);
        for (place, key) in row[..count].iter_mut().zip(keys) {
            *place = hash::<BYTES>(key.first_chunk().expect("a window is whole"), key_len);
        }

        let mut position = text.position(stretch.start) as u32;
        let mut distance = 1;
        let places = &mut row[..count + PREFETCH_DISTANCE];
        for index in 0..count {
            prefetch(entries, slot(places[index + PREFETCH_DISTANCE]));
            let hash = places[index];
            let new = entry(position, hash);
            let old = core::mem::replace(&mut entries[slot(hash)], new);
            // Unequal tags rotate into the top bits, and so put the distance out of reach.
            let found = new.wrapping_sub(old).rotate_right(tag_bits);
            distance = select_unpredictable(found.wrapping_sub(1) < reach, found, distance);
            places[index] = distance;
            position = position.wrapping_add(1);
        }
        row[count..].fill(distance);
    }
}
