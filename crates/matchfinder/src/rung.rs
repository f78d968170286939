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

/// The most positions for which a sampled key's distance stands.
const SPREAD: usize = 16;
/// A match at up to this distance that covers a whole piece is a run of a short period.
const SHORT_PERIOD: usize = 256;
/// Inside a very long match, one key in this many is entered.
const SPARSE_STEP: usize = 16;
/// After this many pieces have repeated at one far distance, only the first keys of each are
/// entered. A near repeat would grow dearer if its newest copy were not found.
const LONG_REPEAT: usize = 8;
const FAR_REPEAT: u32 = 16 << 10;
const FAR_REPEAT_KEYS: usize = 64;

/// One table of a ladder. It fills one row of candidates with the distance to the nearest earlier
/// occurrence of the next `key_len` bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rung {
    key_len: usize,
    table_bits: u32,
    sample_bits: u32,
    skips_random: bool,
    skips_far_repeats: bool,
}

impl Rung {
    /// A rung whose table grows to `1 << table_bits` entries of four bytes. `None` unless
    /// `key_len` is from 2 to 128 and `table_bits` from 8 to 28.
    pub const fn new(key_len: usize, table_bits: u32) -> Option<Self> {
        match (key_len, table_bits) {
            (2..=MAX_KEY, SMALLEST_BITS..=28) => Some(Self {
                key_len,
                table_bits,
                sample_bits: 0,
                skips_random: false,
                skips_far_repeats: false,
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

    /// Enters hardly any keys deep inside a long, far repeat.
    #[doc(hidden)]
    #[must_use]
    pub const fn skipping_far_repeats(self) -> Self {
        Self { skips_far_repeats: true, ..self }
    }

    /// The count of bytes that are hashed.
    pub const fn key_len(self) -> usize {
        self.key_len
    }

    /// The most memory that its table keeps, and what it holds besides while it grows.
    pub(crate) const fn memory_usage(self) -> (u64, u64) {
        (
            Pages::<u32>::memory_usage(1 << self.table_bits),
            Pages::<u32>::memory_usage(1 << (self.table_bits - 1)),
        )
    }
}

/// A [`Rung`] with its table.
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
        random: &[Range<usize>],
        row: &mut [u32],
    ) -> Result<(), OutOfMemory> {
        let skipped = if self.rung.skips_random { random } else { &[] };
        let len = stretch.len() - skipped.iter().map(Range::len).sum::<usize>();
        self.table.make_room(len >> self.rung.sample_bits)?;
        dispatch!(Scan { rung: self.rung, table: &mut self.table, text, stretch, skipped, row });
        Ok(())
    }
}

struct Scan<'a> {
    rung: Rung,
    table: &'a mut Table,
    text: Text<'a>,
    stretch: Range<usize>,
    skipped: &'a [Range<usize>],
    row: &'a mut [u32],
}

impl Kernel for Scan<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, simd: impl Simd) {
        let Self {
            rung: Rung { key_len, sample_bits, skips_far_repeats, .. },
            table,
            text,
            stretch,
            skipped,
            row,
        } = self;
        let mut hasher = Hasher::new(key_len);
        let mut sampler = Sampler {
            bits: sample_bits,
            batch: Batch::new(),
            offsets: [0; PIECE + 8],
            hashes: [0; PIECE],
            distances: [0; PIECE],
        };

        // A key is entered by the scan that sees its last byte, which may be the next one.
        let keys_end = (stretch.end + 1).saturating_sub(key_len);
        let unfinished =
            stretch.start - text.position(stretch.start).min(key_len as u64 - 1) as usize;
        if unfinished < keys_end {
            let hashes = hasher.hash(text, unfinished..keys_end.min(stretch.start));
            sampler.swap(
                simd,
                table,
                hashes,
                text.position(unfinished) as u32,
                &mut [0; MAX_KEY][..hashes.len()],
            );
        }

        // Distances at which the next piece may repeat whole: the last that did, the one that the
        // last piece ended with, and its farthest, since short keys mostly have nearer occurrences.
        let (mut guesses, mut repeated_pieces) = ([0; 3], 0);
        for start in (stretch.start..keys_end).step_by(PIECE) {
            let (piece, position) =
                (start..keys_end.min(start + PIECE), text.position(start) as u32);
            let distances = &mut row[start - stretch.start..][..piece.len()];
            let (span, mut repeat) = (piece.len() + key_len - 1, 0);
            for guess in guesses {
                if repeat == 0 && guess > 0 && text.wide_match_len(simd, start, guess, span) == span
                {
                    repeated_pieces = if guess == guesses[0] { repeated_pieces + 1 } else { 1 };
                    (repeat, guesses[0]) = (guess, guess);
                }
            }
            if skipped.iter().any(|skipped| skipped.contains(&start)) {
                distances.fill(0);
            } else if (1..=SHORT_PERIOD).contains(&(repeat as usize)) {
                // One period holds every key there is.
                let count = piece.len().min((repeat as usize).next_multiple_of(8));
                let hashes = hasher.hash(text, piece.end - count..piece.end);
                sampler.swap(
                    simd,
                    table,
                    hashes,
                    text.position(piece.end - count) as u32,
                    &mut distances[..count],
                );
                distances.fill(repeat);
            } else if skips_far_repeats && repeat >= FAR_REPEAT && repeated_pieces > LONG_REPEAT {
                let count = piece.len().min(FAR_REPEAT_KEYS);
                let hashes = hasher.hash(text, start..start + count);
                sampler.swap(simd, table, hashes, position, &mut distances[..count]);
                distances.fill(repeat);
            } else if repeat > 0 && sample_bits == 0 {
                sampler.enter_sparsely(table, hasher.hash(text, piece), position);
                distances.fill(repeat);
            } else {
                sampler.swap(simd, table, hasher.hash(text, piece), position, distances);
                // Sampling may choose no key of a short period, so a sampled rung asks by itself.
                guesses[1] = match distances[distances.len() - 1] {
                    0 if sample_bits > 0 => short_period(text, start + distances.len()),
                    distance => distance,
                };
                guesses[2] = distances.iter().fold(0, |farthest, &distance| distance.max(farthest));
            }
        }
        row[keys_end.saturating_sub(stretch.start)..].fill(0);
    }
}

/// The shortest distance, up to 16, at which the 16 bytes before `end` repeat; zero for none.
#[inline(always)]
fn short_period(text: Text<'_>, end: usize) -> u32 {
    let is_period =
        |&distance: &u32| text.at::<16>(end - 16) == text.at::<16>(end - 16 - distance as usize);
    if text.position(end) < 32 { 0 } else { (1..=16).find(is_period).unwrap_or(0) }
}

/// Enters all, some or a few of a piece's keys in a table.
struct Sampler {
    bits: u32,
    batch: Batch,
    offsets: [u16; PIECE + 8],
    hashes: [u32; PIECE],
    distances: [u32; PIECE],
}

impl Sampler {
    /// Enters a few of the keys of a piece that only repeats earlier text. They keep this copy
    /// within reach after the earlier one has left the window.
    #[inline(always)]
    fn enter_sparsely(&mut self, table: &mut Table, hashes: &[u32], position: u32) {
        let count = hashes.len() / SPARSE_STEP;
        for (hash, keys) in self.hashes.iter_mut().zip(hashes.as_chunks::<SPARSE_STEP>().0) {
            *hash = keys[0];
        }
        let offsets = (0..count as u32).map(|key| key * SPARSE_STEP as u32);
        table.swap(
            &mut self.batch,
            &self.hashes[..count],
            position,
            offsets,
            &mut self.distances[..count],
        );
    }

    /// As [`Table::swap`], for the chosen keys only.
    #[inline(always)]
    fn swap(
        &mut self,
        simd: impl Simd,
        table: &mut Table,
        hashes: &[u32],
        position: u32,
        distances: &mut [u32],
    ) {
        if self.bits == 0 {
            return table.swap(
                &mut self.batch,
                hashes,
                position,
                0..hashes.len() as u32,
                distances,
            );
        }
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
            &mut self.batch,
            &self.hashes[..count],
            position,
            offsets.iter().map(|&offset| offset.into()),
            found,
        );

        distances.fill(0);
        // A distance stands until the next chosen key, or for a few positions if that is far.
        for (&offset, &distance) in offsets.iter().zip(&*found) {
            let rest = &mut distances[usize::from(offset)..];
            match rest.first_chunk_mut() {
                Some(spread) => *spread = [distance; SPREAD],
                None => rest.fill(distance),
            }
        }
    }
}
