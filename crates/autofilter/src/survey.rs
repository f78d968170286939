use alloc::vec::Vec;

use lzmakit_filters::Filter;
use lzmakit_lzma_core::LzmaOptions;

use crate::entropy::Entropy;
use crate::repeats::{Link, Repeats};
use crate::{branch, delta};

/// The size of a cell. Cuts fall between cells, which keeps every filter's alignment.
pub(crate) const CELL: usize = 16 << 10;
/// Cells are numbered in 16 bits, so of longer data only this much is looked at.
const MAX_DATA: usize = CELL << 16;
/// The bytes of each cell that its entropy and its delta distance are judged by.
const PROBE: usize = 1 << 10;

/// A saving, or if negative a loss.
pub(crate) type Bits = i64;

/// What each nominated filter would save in each cell, and what each cut would cost.
pub(crate) struct Survey {
    pub(crate) gains: Vec<(Filter, Vec<Bits>)>,
    pub(crate) cells: usize,
    /// In the order of their cells.
    pub(crate) links: Vec<Link>,
}

impl Survey {
    /// `None` if no filter is worth a closer look.
    pub(crate) fn of(data: &[u8], lzma: &LzmaOptions) -> Option<Self> {
        let data = &data[..data.len().min(MAX_DATA)];
        let entropies: Vec<_> =
            data.chunks(CELL).map(|cell| Entropy::of(probe(cell).iter().copied())).collect();
        let architectures = branch::nominate(data);
        let deltas = delta::nominate(data, &entropies, lzma);
        if architectures.is_empty() && deltas.is_empty() {
            return None;
        }
        let repeats = Repeats::find(data, &entropies, lzma.dictionary_size());
        let branches = architectures
            .into_iter()
            .map(|architecture| (architecture.into(), branch::gains(data, architecture, &repeats)));
        let deltas = deltas
            .iter()
            .map(|nominee| (nominee.filter(), nominee.gains(data, &entropies, &repeats)));
        let gains = branches.chain(deltas).collect();
        Some(Self { gains, cells: entropies.len(), links: repeats.links })
    }
}

/// The middle of a cell, which stands for all of it.
pub(crate) fn probe(cell: &[u8]) -> &[u8] {
    let len = cell.len().min(PROBE);
    &cell[(cell.len() - len) / 2..][..len]
}

/// The `N` bytes at `position`, as far as `data` has them.
#[inline]
pub(crate) fn bytes_at<const N: usize>(data: &[u8], position: usize) -> Option<[u8; N]> {
    data.get(position..)?.first_chunk().copied()
}

/// Spreads the bits of `value` towards the top.
#[inline]
pub(crate) const fn scramble(value: u64) -> u64 {
    value.wrapping_mul(0x9E37_79B9_7F4A_7C15)
}
