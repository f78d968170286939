//! From the gains in each cell to the spans that gain the most.

use alloc::vec::Vec;

use lzmakit_filters::Filter;

use crate::cells::{Bits, CELL, CUT_COST};
use crate::estimates::Estimates;
use crate::repeats::Link;

/// The least that a filter must save: its flags in the header, and the noise in a small estimate.
const FILTER_COST: Bits = 8 * 48;
/// The most places at which the current span may have begun that are kept for each filter.
const MAX_STARTS: usize = 8;

/// A stretch of data, and the filter for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    size: usize,
    filter: Option<Filter>,
}

impl Span {
    pub(crate) const fn unfiltered(size: usize) -> Self {
        Self { size, filter: None }
    }

    /// The length of the stretch.
    pub const fn size(&self) -> usize {
        self.size
    }

    /// The filter, if one pays.
    pub const fn filter(&self) -> Option<Filter> {
        self.filter
    }
}

pub(crate) fn best_for_all(estimates: &Estimates) -> Option<Filter> {
    let totals =
        estimates.gains.iter().map(|(filter, gains)| (gains.iter().sum::<Bits>(), *filter));
    let (total, filter) = totals.max_by_key(|&(total, _)| total)?;
    (total > FILTER_COST).then_some(filter)
}

/// A way to cover the cells so far, named by its last span.
#[derive(Clone, Copy)]
struct Path {
    start: usize,
    filter: Option<Filter>,
    gain: Bits,
}

/// The spans for `size` bytes, by dynamic programming over the cells.
///
/// A span loses the matches that reach back past its start, so several possible starts are kept
/// for each filter. A later start can only lose more from here on, so it is kept only while its gain
/// is higher than that of every earlier one.
pub(crate) fn best_path(estimates: &Estimates, size: usize) -> Vec<Span> {
    let candidates =
        estimates.gains.iter().map(|(filter, gains)| (Some(*filter), &gains[..], Vec::new()));
    let mut choices: Vec<(_, _, Vec<Path>)> =
        [(None, &[][..], Vec::new())].into_iter().chain(candidates).collect();
    // The best path that ends with each cell.
    let mut best: Vec<Path> = Vec::with_capacity(estimates.cells);
    let mut links = &estimates.links[..];
    for cell in 0..estimates.cells {
        let own;
        (own, links) = links.split_at(links.partition_point(|link| usize::from(link.cell) == cell));
        let after_cut = best.last().map_or(0, |path| path.gain - CUT_COST);
        for (filter, gains, paths) in &mut choices {
            let gain = after_cut - filter.map_or(0, |_| FILTER_COST);
            paths.push(Path { start: cell, filter: *filter, gain });
            let mut lead = Bits::MIN;
            paths.retain_mut(|path| {
                path.gain += gains.get(cell).unwrap_or(&0) - lost_before(path.start, own);
                let is_ahead = path.gain > lead;
                lead = lead.max(path.gain);
                is_ahead
            });
            // The oldest stays, since it may be the one that needs no cut at all.
            if paths.len() > MAX_STARTS {
                paths.remove(1);
            }
        }
        let leaders = choices.iter().rev().filter_map(|(_, _, paths)| paths.last());
        best.extend(leaders.max_by_key(|path| path.gain));
    }

    let (mut spans, mut end) = (Vec::new(), size);
    while let Some(&Path { start, filter, .. }) = best.last() {
        spans.push(Span { size: end - start * CELL, filter });
        end = start * CELL;
        best.truncate(start);
    }
    spans.reverse();
    spans
}

fn lost_before(start: usize, links: &[Link]) -> Bits {
    let lost = links.iter().filter(|link| usize::from(link.earlier_cell) < start);
    lost.map(|link| Bits::from(link.bits)).sum()
}
