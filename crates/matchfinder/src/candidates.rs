use core::ops::Range;

use lzmakit_arch::{OutOfMemory, Pages};

use crate::scan::Survey;
use crate::{Alphabet, Repeat};

/// What a [`Finder`](crate::Finder) found in one stretch: rows of one distance a position.
///
/// Each row has a [key length](crate::Method::key_lens), and holds the distance to a near
/// match that long, or zero for none. No distance reaches past the dictionary or before the stream.
#[derive(Debug, Default)]
pub struct Candidates {
    distances: Pages<u32>,
    stretch: Range<usize>,
    rows: usize,
    survey: Survey,
}

impl Candidates {
    /// Entries after the end of each row, so that a reader can look ahead without a test.
    #[doc(hidden)]
    pub const LOOKAHEAD: usize = 144;

    /// The memory for `rows` rows of `len` positions, in bytes.
    pub const fn memory_usage(rows: usize, len: usize) -> u64 {
        Pages::<u32>::memory_usage((rows * (len + Self::LOOKAHEAD)) as u64)
    }

    /// Makes room for `rows` rows over the indices `stretch`.
    #[doc(hidden)]
    pub fn prepare(&mut self, rows: usize, stretch: Range<usize>) -> Result<(), OutOfMemory> {
        (self.rows, self.stretch) = (rows, stretch);
        self.survey.random.clear();
        self.survey.repeats.clear();
        self.survey.alphabet = Alphabet::default();
        (self.survey.is_repetitive, self.survey.empty_rows) = (false, 0);
        if self.distances.len() < rows * self.stride() {
            self.distances = Pages::default();
            self.distances = Pages::zeroed(rows * self.stride())?;
        }
        Ok(())
    }

    /// The indices that were scanned.
    pub fn stretch(&self) -> Range<usize> {
        self.stretch.clone()
    }

    /// The count of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// One row, starting at the first index of the stretch.
    ///
    /// # Panics
    /// If there is no such row.
    #[inline(always)]
    pub fn row(&self, row: usize) -> &[u32] {
        assert!(row < self.rows);
        &self.distances[row * self.stride()..][..self.stride()]
    }

    /// The candidates of the byte at `index`, shortest first.
    ///
    /// # Panics
    /// If `index` is outside the stretch.
    pub fn at(&self, index: usize) -> impl Iterator<Item = u32> {
        assert!(self.stretch.contains(&index));
        (0..self.rows)
            .map(move |row| self.row(row)[index - self.stretch.start])
            .filter(|&distance| distance > 0)
    }

    /// All rows in one slice, and the step from one row to the next.
    #[doc(hidden)]
    #[inline(always)]
    pub(crate) fn cells(&self) -> (&[u32], usize) {
        (&self.distances[..self.rows * self.stride()], self.stride())
    }

    /// Notes that the next part of the prepared stretch looks random, so that
    /// [some rungs](crate::Rung::skipping_random) skip it.
    #[doc(hidden)]
    pub fn mark_random(&mut self, indices: Range<usize>) {
        self.survey.random.push(indices);
    }

    /// What was [marked](Self::mark_random).
    #[doc(hidden)]
    pub fn random(&self) -> &[Range<usize>] {
        &self.survey.random
    }

    /// The alphabet that the rungs chose their key lengths by.
    #[doc(hidden)]
    pub fn alphabet(&self) -> Alphabet {
        self.survey.alphabet
    }

    /// The long matches that the [first scan](crate::Rung::finding_repeats) found, in order.
    #[doc(hidden)]
    pub fn repeats(&self) -> &[Repeat] {
        &self.survey.repeats
    }

    /// Whether those cover most of the stretch.
    #[doc(hidden)]
    pub fn is_repetitive(&self) -> bool {
        self.survey.is_repetitive
    }

    /// A bit for each row that is not known to be all zeros.
    pub(crate) fn scanned_rows(&self) -> u32 {
        !(self.survey.empty_rows | u32::MAX.unbounded_shl(self.rows as u32))
    }

    /// The rows from `first` on, one after another, and what is known of the stretch.
    pub(crate) fn rows_mut(
        &mut self,
        first: usize,
    ) -> (core::slice::ChunksExactMut<'_, u32>, &mut Survey) {
        let stride = self.stride();
        (
            self.distances[first * stride..self.rows * stride].chunks_exact_mut(stride),
            &mut self.survey,
        )
    }

    #[inline(always)]
    fn stride(&self) -> usize {
        self.stretch.len() + Self::LOOKAHEAD
    }
}
