//! The sizes that all parts of the optimal parser agree on.

use lzmakit_matchfinder::NewCandidates;

/// The count of positions that are parsed between two updates of the price model.
pub(super) const SEGMENT: usize = NewCandidates::SEGMENT;
/// The most literals inside a tail. Longer gaps are rare, and each literal must be priced.
pub(super) const MAX_GAP: usize = 4;

/// Whether two bytes match again after a gap of one to [`MAX_GAP`], given which bytes match from
/// the start of the gap on.
#[inline(always)]
pub(super) const fn resumes(equal: u32) -> bool {
    (equal >> 1) & (equal >> 2) & ((1 << MAX_GAP) - 1) != 0
}
