//! From candidates to whole matches.
//!
//! A row repeats one distance for as long as its match lasts, so only the places where a row
//! changes need measuring. Measuring backwards as well finds the matches whose length lies between
//! two rungs: such a match is missed only if *every* key inside it has a nearer occurrence.

use core::ops::Range;

use lzmakit_arch::{Simd, prefetch_far};

use crate::marks::append_marked;
use crate::{Candidates, Text};

/// How far back the first comparison of a new candidate looks; the rest of its 32 bytes lie ahead.
/// That covers the gap between two rungs, and most matches end within the other 22.
const NEAR_BACK: usize = 10;

/// A match at its full extent.
#[derive(Clone, Copy, Debug)]
pub struct Match {
    /// The row in which it was found.
    pub row: usize,
    /// The index at which it was found.
    pub found_at: usize,
    /// The index of its first byte.
    pub start: usize,
    /// The count of its bytes, which may be zero if the candidate was false.
    pub len: usize,
    /// How far back its source is.
    pub distance: u32,
    /// Bit `i` is set if the byte `i` after the match's end matches. At least the low six are known.
    pub beyond: u32,
    /// From the top bit down, whether each byte before the match's start matches, for the few that
    /// are known.
    pub before: u32,
}

/// Where to look for matches.
#[derive(Clone, Copy, Debug)]
pub struct CandidateRows<'a> {
    text: Text<'a>,
    cells: &'a [u32],
    stride: usize,
    first_index: usize,
    scanned_rows: u32,
}

impl<'a> CandidateRows<'a> {
    /// The candidates, with the text they were found in.
    #[inline(always)]
    pub fn new(text: Text<'a>, candidates: &'a Candidates) -> Self {
        let (cells, stride) = candidates.cells();
        Self {
            text,
            cells,
            stride,
            first_index: candidates.stretch().start,
            scanned_rows: candidates.scanned_rows(),
        }
    }

    /// The text.
    #[inline(always)]
    pub fn text(&self) -> Text<'a> {
        self.text
    }

    /// The candidate in `row` at `index`.
    #[inline(always)]
    pub fn distance(&self, row: usize, index: usize) -> u32 {
        self.cells[row * self.stride + index - self.first_index]
    }

    /// As [`distance`](Self::distance), but any arguments give some value.
    #[inline(always)]
    pub fn distance_or_any(&self, row: usize, index: usize) -> u32 {
        let cell = (row * self.stride).wrapping_add(index).wrapping_sub(self.first_index);
        self.cells[cell.min(self.cells.len() - 1)]
    }

    /// A segment of `row` from `index` on, and one group more.
    #[inline(always)]
    pub fn segment(&self, row: usize, index: usize) -> &'a [u32; NewCandidates::SEGMENT + 8] {
        self.cells[row * self.stride + index - self.first_index..]
            .first_chunk()
            .expect("rows are padded")
    }
}

/// Which candidates are measured.
#[derive(Clone, Copy, Debug)]
pub struct MeasuredRows {
    /// The lowest row.
    pub first: usize,
    /// A candidate is left out if the row this many above has one too. A far longer match then
    /// starts at the same position.
    pub gap: usize,
}

impl MeasuredRows {
    /// Every candidate.
    pub const ALL: Self = Self { first: 0, gap: NewCandidates::MAX_ROWS };
}

/// The places in a segment of positions where a row shows a new match.
#[derive(Debug)]
pub struct NewCandidates {
    /// Each is a row times [`SEGMENT`](Self::SEGMENT), plus an offset.
    places: [u16; Self::SEGMENT * Self::MAX_ROWS + 8],
    len: usize,
    /// The indices looked at.
    indices: Range<usize>,
}

impl NewCandidates {
    /// The count of positions looked at together.
    pub const SEGMENT: usize = 128;
    /// The most rows.
    pub const MAX_ROWS: usize = 32;
    /// A match starts at most this far before it was found.
    pub const MAX_BACK: usize = 32;
    /// A match ends at most this far after it was found. A longer one is found in every segment.
    pub const MAX_AHEAD: usize = 416;

    /// An empty list.
    pub const fn new() -> Self {
        Self { places: [0; Self::SEGMENT * Self::MAX_ROWS + 8], len: 0, indices: 0..0 }
    }

    /// Looks through `rows` at up to a segment of `indices`, and starts loading the sources.
    #[inline(always)]
    pub fn gather(
        &mut self,
        simd: impl Simd,
        found_rows: &CandidateRows<'_>,
        rows: MeasuredRows,
        indices: Range<usize>,
    ) {
        const SEGMENT: usize = NewCandidates::SEGMENT;
        let (start, count) = (indices.start, indices.len().min(SEGMENT));
        let (bytes, mut len) = (found_rows.text.bytes(), 0);
        let row_count = found_rows.cells.len() / found_rows.stride;
        let mut rows_left = found_rows.scanned_rows & u32::MAX << rows.first;
        let segment_or_zeros = |row: usize| match row < row_count {
            true => found_rows.segment(row, start),
            false => &[0; Self::SEGMENT + 8],
        };
        while rows_left != 0 {
            let row = rows_left.trailing_zeros() as usize;
            rows_left &= rows_left - 1;
            let (first, cells) = (len, found_rows.segment(row, start));
            let (above, far_above) = (
                segment_or_zeros(rows_left.trailing_zeros() as usize),
                segment_or_zeros(row + rows.gap),
            );
            let mut repeats = 0;
            for offset in (0..SEGMENT).step_by(8) {
                let here = simd.load(eight(cells, offset));
                let goes_on = simd.equal_lanes(here, simd.load(eight(cells, offset + 1)));
                let is_none = simd.equal_lanes(here, simd.splat(0));
                let is_above = simd.equal_lanes(here, simd.load(eight(above, offset)));
                let is_covered =
                    !simd.equal_lanes(simd.load(eight(far_above, offset)), simd.splat(0));
                let known = is_covered | is_none | is_above | goes_on << 1 | repeats;
                repeats = goes_on >> 7;
                len = append_marked(&mut self.places, len, row * SEGMENT + offset, !known);
            }
            while len > first && usize::from(self.places[len - 1]) % SEGMENT >= count {
                len -= 1;
            }
            for &place in &self.places[first..len] {
                let offset = usize::from(place) % SEGMENT;
                let source = (start + offset).wrapping_sub(cells[offset] as usize);
                prefetch_far(bytes, source.wrapping_sub(NEAR_BACK));
                prefetch_far(bytes, source.wrapping_add(31 - NEAR_BACK));
            }
        }
        (self.len, self.indices) = (len, start..start + count);
    }

    /// The indices that were last looked at.
    #[inline(always)]
    pub fn indices(&self) -> Range<usize> {
        self.indices.clone()
    }

    /// The places, each to be given to [`measure`](Self::measure).
    #[inline(always)]
    pub fn places(&self) -> &[u16] {
        &self.places[..self.len]
    }

    /// The index and the distance of one new candidate.
    #[inline(always)]
    pub fn at(&self, found_rows: &CandidateRows<'_>, place: u16) -> (usize, u32) {
        let place = usize::from(place);
        let (row, found_at) = (place / Self::SEGMENT, self.indices.start + place % Self::SEGMENT);
        (found_at, found_rows.distance(row, found_at))
    }

    /// Measures one new candidate, within the indices `bounds`.
    #[inline(always)]
    pub fn measure(
        &self,
        simd: impl Simd,
        found_rows: &CandidateRows<'_>,
        place: u16,
        bounds: &Range<usize>,
    ) -> Match {
        let (text, place) = (found_rows.text, usize::from(place));
        let (row, found_at) = (place / Self::SEGMENT, self.indices.start + place % Self::SEGMENT);
        let distance = found_rows.distance(row, found_at);
        // One comparison settles most matches at both ends.
        let equal = text.equal_bytes(simd, found_at - NEAR_BACK, distance);
        let mut back = (equal << (32 - NEAR_BACK)).leading_ones() as usize;
        let mut ahead = (equal >> NEAR_BACK).trailing_ones() as usize;
        let mut before = equal << (32 - NEAR_BACK) << back;
        let mut beyond = equal >> NEAR_BACK >> ahead;
        if back == NEAR_BACK {
            let equal = text.equal_bytes(simd, found_at - Self::MAX_BACK, distance);
            back = equal.leading_ones() as usize;
            before = equal.unbounded_shl(back as u32);
        }
        if ahead > 32 - NEAR_BACK - 6 {
            ahead = text.wide_match_len(
                simd,
                found_at,
                distance,
                Self::MAX_AHEAD.min(bounds.end - found_at),
            );
            beyond = text.equal_bytes(simd, found_at + ahead, distance);
        }
        let start = (found_at - back).max(bounds.start).max(text.first_index() + distance as usize);
        Match {
            row,
            found_at,
            start,
            len: bounds.end.min(found_at + ahead) - start,
            distance,
            beyond,
            before,
        }
    }
}

impl Default for NewCandidates {
    fn default() -> Self {
        Self::new()
    }
}

#[inline(always)]
fn eight(cells: &[u32], offset: usize) -> &[u32; 8] {
    cells[offset..].first_chunk().expect("a segment has a group to spare")
}
