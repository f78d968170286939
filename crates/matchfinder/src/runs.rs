//! Runs of keys that are entered in a table together.
//!
//! Between two repeats there may be only a dozen keys. Their cache misses overlap only if many such
//! runs are looked up at once.

use core::ops::Range;

use lzmakit_arch::Simd;

use crate::hash::PIECE;
use crate::table::{Batch, Table};

const MAX_RUNS: usize = 128;

/// Runs of a row's cells, with up to [`PIECE`] cells in all.
pub(crate) struct Runs {
    /// The index of the row's first cell.
    first_index: usize,
    /// The count of cells in each run.
    lens: [u16; MAX_RUNS],
    run_count: usize,
    /// The numbers of the cells, with room for a last group of eight.
    cells: [u32; PIECE + 8],
    cell_count: usize,
    batch: Batch,
    distances: [u32; PIECE + 8],
}

impl Runs {
    #[inline(always)]
    pub(crate) fn new(first_index: usize) -> Self {
        Self {
            first_index,
            lens: [0; MAX_RUNS],
            run_count: 0,
            cells: [0; PIECE + 8],
            cell_count: 0,
            batch: Batch::new(),
            distances: [0; PIECE + 8],
        }
    }

    #[inline(always)]
    pub(crate) fn first_index(&self) -> usize {
        self.first_index
    }

    #[inline(always)]
    pub(crate) fn has_room(&self, len: usize) -> bool {
        self.run_count < MAX_RUNS && self.cell_count + len <= PIECE
    }

    /// Adds a run that comes after all the others.
    #[inline(always)]
    pub(crate) fn add(&mut self, simd: impl Simd, cells: Range<usize>) {
        let mut numbers = simd.count_from(cells.start as u32);
        let groups = self.cells[self.cell_count..].as_chunks_mut().0;
        for group in &mut groups[..cells.len().div_ceil(8)] {
            *group = simd.unload(numbers);
            numbers = simd.add(numbers, simd.splat(8));
        }
        self.lens[self.run_count] = cells.len() as u16;
        (self.run_count, self.cell_count) = (self.run_count + 1, self.cell_count + cells.len());
    }

    /// Enters the keys with these `hashes`, writes their candidates to `row`, and forgets the runs.
    /// The row's first cell is for `position`. Up to seven cells after each run are overwritten.
    #[inline(always)]
    pub(crate) fn swap(
        &mut self,
        table: &mut Table,
        hashes: &[u32],
        position: u32,
        row: &mut [u32],
    ) {
        let Self { lens, run_count, cells, cell_count, batch, distances, .. } = self;
        let count = core::mem::take(cell_count);
        table.swap(batch, hashes, position, cells.iter().copied(), &mut distances[..count]);
        let mut first = 0;
        for &len in &lens[..core::mem::take(run_count)] {
            let groups = usize::from(len).div_ceil(8);
            let from = &distances[first..].as_chunks::<8>().0[..groups];
            let to = &mut row[cells[first] as usize..].as_chunks_mut().0[..groups];
            to.copy_from_slice(from);
            first += usize::from(len);
        }
    }
}
