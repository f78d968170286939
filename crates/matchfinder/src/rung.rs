//! The ladder: one hash table for each of several key lengths.
//!
//! A binary tree yields the nearest match of every length, by a chain of loads that each wait for
//! the last. A rung yields the nearest match of at least *its* length, by one load whose address
//! is known far ahead, so the processor overlaps dozens of them. Rungs do not depend on one
//! another, so threads can fill them side by side.

use core::ops::Range;

use lzmakit_arch::{Kernel, OutOfMemory, Pages, Simd, dispatch};

use crate::Text;
use crate::hash::{Hasher, MAX_KEY, PIECE};
use crate::marks::append_marked;
use crate::table::{Batch, SMALLEST_BITS, Table};

/// A sampled rung repeats a distance only this often, so that a long match is measured seldom.
const REPEAT_INTERVAL: usize = 128;

/// One table of a ladder. It fills one row of candidates with the distance to the nearest earlier
/// occurrence of the next `key_len` bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rung {
    key_len: usize,
    table_bits: u32,
    sample_bits: u32,
}

impl Rung {
    /// A rung whose table grows to `1 << table_bits` entries of four bytes. `None` unless
    /// `key_len` is from 2 to 128 and `table_bits` from 8 to 28.
    pub const fn new(key_len: usize, table_bits: u32) -> Option<Self> {
        match (key_len, table_bits) {
            (2..=MAX_KEY, SMALLEST_BITS..=28) => Some(Self { key_len, table_bits, sample_bits: 0 }),
            _ => None,
        }
    }

    /// Uses only one key in `1 << bits`, and at least one in 256. The choice goes by the key's
    /// bytes, so both ends of a match choose the same keys. The row then shows a long match only
    /// here and there.
    #[must_use]
    pub const fn sampled(self, bits: u32) -> Self {
        Self { sample_bits: if bits < 8 { bits } else { 8 }, ..self }
    }

    /// The count of bytes that are hashed.
    pub const fn key_len(self) -> usize {
        self.key_len
    }

    /// The most memory that its table keeps, and what it holds besides while it grows.
    pub(crate) const fn memory_usage(self) -> (u64, u64) {
        (
            Pages::<u32>::memory_usage(1 << self.table_bits),
            Pages::<u32>::memory_usage(1 << (self.table_bits - 2)),
        )
    }
}

/// A [`Rung`] at work.
#[derive(Debug)]
pub(crate) struct RungTable {
    rung: Rung,
    table: Table,
}

impl RungTable {
    pub(crate) fn new(rung: Rung, dictionary_size: u32) -> Self {
        Self { rung, table: Table::new(rung.table_bits, dictionary_size) }
    }

    pub(crate) fn reset(&mut self) {
        self.table.reset();
    }

    pub(crate) fn scan(
        &mut self,
        text: Text<'_>,
        stretch: Range<usize>,
        row: &mut [u32],
    ) -> Result<(), OutOfMemory> {
        self.table.make_room(stretch.len() >> self.rung.sample_bits)?;
        dispatch(Scan { rung: self.rung, table: &mut self.table, text, stretch, row });
        Ok(())
    }
}

struct Scan<'a> {
    rung: Rung,
    table: &'a mut Table,
    text: Text<'a>,
    stretch: Range<usize>,
    row: &'a mut [u32],
}

impl Kernel for Scan<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, simd: impl Simd) {
        let Self { rung: Rung { key_len, sample_bits, .. }, table, text, stretch, row } = self;
        let (mut hasher, mut batch) = (Hasher::new(key_len), Batch::new());
        let mut sampler =
            Sampler { bits: sample_bits, offsets: [0; _], hashes: [0; _], distances: [0; _] };

        // A key is entered by the scan that sees its last byte, which may be the next one.
        let unfinished = text.position(stretch.start).min(key_len as u64 - 1) as usize;
        let keys_end = (stretch.end + 1).saturating_sub(key_len);
        let mut start = stretch.start - unfinished;
        while start < keys_end {
            let end =
                keys_end.min(if start < stretch.start { stretch.start } else { start + PIECE });
            let (hashes, position) = (hasher.hash(text, start..end), text.position(start) as u32);
            // What keys from before the stretch write here is overwritten.
            let mut unwanted = [0; MAX_KEY];
            let distances = match start.checked_sub(stretch.start) {
                Some(column) => &mut row[column..][..hashes.len()],
                None => &mut unwanted[..hashes.len()],
            };
            if sample_bits == 0 {
                table.swap(&mut batch, hashes, position, 0..hashes.len() as u32, distances);
            } else {
                sampler.swap(simd, table, &mut batch, hashes, position, distances);
            }
            start = end;
        }
        row[keys_end.saturating_sub(stretch.start)..].fill(0);
    }
}

struct Sampler {
    bits: u32,
    offsets: [u16; PIECE + 8],
    hashes: [u32; PIECE],
    distances: [u32; PIECE],
}

impl Sampler {
    /// As [`Table::swap`], for the chosen keys only.
    #[inline(always)]
    fn swap(
        &mut self,
        simd: impl Simd,
        table: &mut Table,
        batch: &mut Batch,
        hashes: &[u32],
        position: u32,
        distances: &mut [u32],
    ) {
        // The table takes a hash's top and bottom bits, so the choice needs a hash of its own.
        for (lot, hash) in distances.iter_mut().zip(hashes) {
            *lot = hash.wrapping_mul(0x2545_F491) >> (32 - self.bits);
        }
        let mut count = 0;
        for (group, lots) in distances.as_chunks().0.iter().enumerate() {
            count = append_marked(
                &mut self.offsets,
                count,
                8 * group,
                simd.equal_lanes(simd.load(lots), simd.splat(0)),
            );
        }
        let offsets = &self.offsets[..count];
        for (hash, &offset) in self.hashes.iter_mut().zip(offsets) {
            *hash = hashes[usize::from(offset)];
        }
        let found = &mut self.distances[..count];
        table.swap(
            batch,
            &self.hashes[..count],
            position,
            offsets.iter().map(|&offset| offset.into()),
            found,
        );

        distances.fill(0);
        let mut last = (0, 0);
        for (&offset, &distance) in offsets.iter().zip(&*found) {
            let this = (distance, usize::from(offset) / REPEAT_INTERVAL);
            distances[usize::from(offset)] = distance * u32::from(this != last);
            last = this;
        }
    }
}
