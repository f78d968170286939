//! The long matches that were measured lately.
//!
//! A long match shows in several rows, and again in each segment that it crosses. In repetitive
//! text, a third of the long candidates are such a match once more.

use lzmakit_matchfinder::{Match, NewCandidates};

#[derive(Clone, Copy, Debug)]
struct Known {
    distance: u32,
    /// The low bits of the first index at which a candidate would add nothing, and their count.
    start: u32,
    len: u32,
}

/// The last match for each hash of a distance.
#[derive(Debug)]
pub(super) struct KnownMatches([Known; 256]);

impl KnownMatches {
    pub(super) const NONE: Self = Self([Known { distance: 0, start: 0, len: 0 }; 256]);

    /// Whether a candidate would only give a match that was added.
    #[inline(always)]
    pub(super) fn has(&self, index: usize, distance: u32) -> bool {
        let known = self.0[slot(distance)];
        (known.distance == distance) & ((index as u32).wrapping_sub(known.start) < known.len)
    }

    #[inline(always)]
    pub(super) fn add(&mut self, found: &Match) {
        let Match { found_at, start, len, distance, .. } = *found;
        // Where measuring stopped at a limit, a candidate on that side finds more of the match.
        let is_cut_before = found_at - start == NewCandidates::MAX_BACK;
        let is_cut_after = start + len == found_at + NewCandidates::MAX_AHEAD;
        let end = if is_cut_after { found_at } else { start + len };
        let start = if is_cut_before { found_at } else { start };
        self.0[slot(distance)] = Known { distance, start: start as u32, len: (end - start) as u32 };
    }
}

#[inline(always)]
fn slot(distance: u32) -> usize {
    (distance.wrapping_mul(0x9E37_79B1) >> 24) as usize
}
