//! Which of a piece's keys a rung enters in its table.

use lzmakit_arch::Simd;

use crate::Rung;
use crate::hash::PIECE;
use crate::marks::append_marked;
use crate::table::{Batch, Table};

/// The most positions for which a sampled key's distance stands: twice the usual gap between
/// two keys at the sparsest sampling in use.
const SPREAD: usize = 16;

/// Enters one key in `1 << bits`, chosen by its hash.
pub(crate) struct Sampler {
    bits: u32,
    /// Whether a run of one byte is entered only once. The rung that finds repeats needs it all.
    thins_runs: bool,
    batch: Batch,
    offsets: [u16; PIECE + 8],
    hashes: [u32; PIECE],
    distances: [u32; PIECE],
}

impl Sampler {
    #[inline(always)]
    pub(crate) fn new(rung: Rung) -> Self {
        Self {
            bits: rung.sample_bits,
            thins_runs: rung.min_repeat_len.is_none(),
            batch: Batch::new(),
            offsets: [0; PIECE + 8],
            hashes: [0; PIECE],
            distances: [0; PIECE],
        }
    }

    /// As [`Table::swap`], for the chosen keys only.
    #[inline(always)]
    pub(crate) fn swap(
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
        if self.thins_runs && !hashes.is_empty() {
            for ((lot, hash), before) in distances[1..].iter_mut().zip(&hashes[1..]).zip(hashes) {
                *lot |= u32::from(hash == before);
            }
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
