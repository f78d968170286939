use alloc::vec::Vec;

use lzmakit_filters::Filter;
use lzmakit_lzma_core::LzmaOptions;

use crate::cells::{Bits, CELL, probe};
use crate::entropy::Entropy;
use crate::repeats::{Link, Repeats};
use crate::{branch, delta};

/// Cells are numbered in 16 bits, so of longer data only this much is looked at.
const MAX_DATA: usize = CELL << 16;

/// What each candidate filter would save in each cell, and what each cut would cost.
pub(crate) struct Estimates {
    pub(crate) gains: Vec<(Filter, Vec<Bits>)>,
    pub(crate) cells: usize,
    /// In the order of their cells.
    pub(crate) links: Vec<Link>,
}

impl Estimates {
    /// `None` if no filter is worth a closer look.
    pub(crate) fn of(data: &[u8], lzma: &LzmaOptions) -> Option<Self> {
        let data = &data[..data.len().min(MAX_DATA)];
        let entropies: Vec<_> =
            data.chunks(CELL).map(|cell| Entropy::of(probe(cell).iter().copied())).collect();
        let architectures = branch::find_candidates(data);
        let deltas = delta::find_candidates(data, &entropies, lzma);
        if architectures.is_empty() && deltas.is_empty() {
            return None;
        }
        let repeats = Repeats::find(data, &entropies, lzma.dictionary_size());
        let branches = architectures
            .into_iter()
            .map(|architecture| (architecture.into(), branch::gains(data, architecture, &repeats)));
        let deltas = deltas
            .iter()
            .map(|candidate| (candidate.filter(), candidate.gains(data, &entropies, &repeats)));
        let gains = branches.chain(deltas).collect();
        Some(Self { gains, cells: entropies.len(), links: repeats.links })
    }
}
