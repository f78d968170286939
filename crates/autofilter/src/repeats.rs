//! Finds the matches that reach too far for a sample to show them. A cut loses those that cross
//! it, a branch filter breaks copies of code, and delta shortens every match.
//!
//! Only *anchors* are looked up: the one position in so many whose next eight bytes hash low. A
//! copy has its anchors where the original has, so each stands for the bytes around it.

use alloc::vec;
use alloc::vec::Vec;

use crate::cells::{CELL, bytes_at, scramble};
use crate::entropy::Entropy;

const MAX_TABLE: usize = 1 << 18;
pub(crate) const TABLE_BYTES: u64 = 2 * 4 * MAX_TABLE as u64;
const MIN_SPACING: usize = 128;
/// A match this long is taken to be part of a copy.
const COPY_LEN: usize = 24;
/// The bytes that share one remembered distance.
const REGION: usize = 1 << 10;

struct Match {
    position: usize,
    earlier: usize,
    /// The bytes that the anchor stands for.
    weight: usize,
    is_copy: bool,
}

/// The anchors of one cell that match more than a cell away.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FarMatches {
    /// The bytes in long matches, and in short ones.
    pub(crate) copied: usize,
    pub(crate) short: usize,
}

/// A match from one cell into an earlier one, which a cut between them loses.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub(crate) cell: u16,
    pub(crate) earlier_cell: u16,
    pub(crate) bits: u16,
}

pub(crate) struct Repeats {
    pub(crate) reach: usize,
    pub(crate) far: Vec<FarMatches>,
    /// For each region, the distance back to the original of some of it, or zero.
    to_originals: Vec<u32>,
    /// Likewise, the distance ahead to a copy.
    to_copies: Vec<u32>,
    pub(crate) links: Vec<Link>,
}

/// Where anchors were last seen, by the `N` bytes that start there.
struct Latest<const N: usize> {
    positions: Vec<u32>,
    reach: usize,
}

impl<const N: usize> Latest<N> {
    fn new(reach: usize, spacing: usize) -> Self {
        Self { positions: vec![0; (4 * reach / spacing).next_power_of_two().min(MAX_TABLE)], reach }
    }

    /// Notes the anchor at `position`, and gives the last one within reach that has the same bytes.
    fn swap(&mut self, data: &[u8], position: usize) -> Option<usize> {
        let bytes = bytes_at::<N>(data, position)?;
        let words = bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word));
        let hash = words.fold(0, |hash: u64, word| scramble(hash.rotate_left(29) ^ word));
        let slot = (hash >> 24) as usize & (self.positions.len() - 1);
        let earlier = core::mem::replace(&mut self.positions[slot], position as u32) as usize;
        let is_match = (1..=self.reach).contains(&(position - earlier))
            && bytes_at(data, earlier) == Some(bytes);
        is_match.then_some(earlier)
    }
}

impl Repeats {
    pub(crate) fn find(data: &[u8], entropies: &[Entropy], dictionary_size: u32) -> Self {
        let reach = data.len().min(dictionary_size as usize);
        let spacing = MIN_SPACING.max(2 * reach / MAX_TABLE);
        // In a run every position may be an anchor, so a few bytes after each are passed over.
        let (threshold, skip) = (u64::MAX / spacing as u64, spacing / 4);
        let is_anchor = |bytes: &[u8]| {
            scramble(!u64::from_le_bytes(bytes_at(bytes, 0).unwrap_or_default())) < threshold
        };

        let (mut short, mut long) =
            (Latest::<8>::new(reach, spacing), Latest::<COPY_LEN>::new(reach, spacing));
        let mut repeats = Self {
            reach,
            far: vec![FarMatches::default(); entropies.len()],
            to_originals: vec![0; data.len().div_ceil(REGION)],
            to_copies: vec![0; data.len().div_ceil(REGION)],
            links: Vec::new(),
        };
        let mut position = 0;
        while let Some(gap) = data[position..].windows(8).position(is_anchor) {
            position += gap;
            let (original, nearest) = (long.swap(data, position), short.swap(data, position));
            if let Some(earlier) = original.or(nearest) {
                let found = Match {
                    position,
                    earlier,
                    weight: spacing + skip,
                    is_copy: original.is_some(),
                };
                repeats.note(found, entropies[position / CELL]);
            }
            position = data.len().min(position + skip);
        }
        repeats
    }

    fn note(&mut self, Match { position, earlier, weight, is_copy }: Match, entropy: Entropy) {
        let (cell, distance) = (position / CELL, position - earlier);
        if is_copy {
            self.to_originals[position / REGION] = distance as u32;
            self.to_copies[earlier / REGION] = distance as u32;
        }
        if distance > CELL {
            let far = &mut self.far[cell];
            *(if is_copy { &mut far.copied } else { &mut far.short }) += weight;
        }
        if earlier / CELL < cell {
            // A short match at a long distance saves only about a third of what its bytes would cost.
            let bits = entropy.packed_cost(weight) / if is_copy { 1 } else { 3 };
            let bits = u16::try_from(bits).unwrap_or(u16::MAX);
            self.links.push(Link {
                cell: cell as u16,
                earlier_cell: (earlier / CELL) as u16,
                bits,
            });
        }
    }

    /// Whether the four bytes at `position` lie inside a copy of earlier data.
    pub(crate) fn is_in_copy(&self, data: &[u8], position: usize) -> bool {
        let mut places =
            around(&self.to_originals, position).filter_map(|back| position.checked_sub(back));
        places.any(|original| surroundings(data, original) == surroundings(data, position))
    }

    /// Whether the four bytes at `position` are copied later, to a place that is out of `alignment`.
    pub(crate) fn has_misaligned_copy(
        &self,
        data: &[u8],
        position: usize,
        alignment: usize,
    ) -> bool {
        let mut distances =
            around(&self.to_copies, position).filter(|ahead| ahead & (alignment - 1) != 0);
        distances.any(|ahead| surroundings(data, position + ahead) == surroundings(data, position))
    }
}

/// The distances noted in the region of `position` and in its neighbours.
fn around(distances: &[u32], position: usize) -> impl Iterator<Item = usize> {
    let near = distances[(position / REGION).saturating_sub(1)..].iter().take(3);
    near.map(|&distance| distance as usize).filter(|&distance| distance > 0)
}

fn surroundings(data: &[u8], position: usize) -> Option<[u8; 12]> {
    bytes_at(data, position.saturating_sub(4))
}
