//! What the delta filter is worth.
//!
//! A probe of each cell suggests a distance. For the most promising distances, the cells whose
//! probes gain form runs, and a few cells of the best runs are compressed both ways. Wherever no
//! trial speaks for delta, it is taken to do harm.

use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::Range;

use lzmakit_filters::Filter;
use lzmakit_lzma_core::LzmaOptions;

use crate::entropy::Entropy;
use crate::repeats::Repeats;
use crate::spans::CUT_COST;
use crate::survey::{Bits, CELL, probe};
use crate::trial::Trials;

/// Samples and records are rarely wider, and a wide delta destroys most matches.
const MAX_DISTANCE: usize = 64;
/// The bytes of a probe that every distance is tried on.
const GLANCE: usize = 256;
const MAX_NOMINEES: usize = 6;
/// A run goes on over this many cells that promise nothing, or as many as lie on either side.
const MAX_GAP: usize = 3;
/// One cell in this many may be compressed, twice. That bounds the time.
const CELLS_PER_TRIAL: usize = 48;
/// Probes that were wrong for this many runs in a row are not believed again.
const MAX_LETDOWNS: usize = 3;

/// A distance, and what is known of it in each cell.
pub(crate) struct Nominee {
    distance: usize,
    promises: Vec<Bits>,
    /// What the filtered cell would cost with no matches.
    residues: Vec<Bits>,
    /// What a trial of a like cell showed.
    verdicts: Vec<Option<Bits>>,
}

/// The bits by which delta lowers the entropy of a cell, to judge by its probe. Bytes that equal
/// the earlier one are left out, since matches code them as well as delta does.
/// Also gives what all of the filtered cell would cost.
fn promise(cell: &[u8], distance: usize) -> (Bits, Bits) {
    let probe = probe(cell);
    let pairs = probe.iter().skip(distance).zip(probe);
    let (mut bytes, mut residues) = ([0; 256], [0; 256]);
    for (&byte, &earlier) in pairs {
        let differs = u32::from(byte != earlier);
        bytes[usize::from(byte)] += differs;
        residues[usize::from(byte.wrapping_sub(earlier))] += differs;
    }
    let count = bytes.iter().sum::<u32>() as usize * cell.len() / probe.len();
    let promise =
        Entropy::of_counts(&bytes).cost(count) - Entropy::of_counts(&residues).cost(count);
    residues[0] = probe.len().saturating_sub(distance) as u32 - bytes.iter().sum::<u32>();
    (promise, Entropy::of_counts(&residues).cost(cell.len()))
}

/// The distance at which bytes are most alike, if delta then lowers the entropy clearly.
fn suggestion(cell: &[u8], entropy: Entropy) -> Option<(usize, Bits)> {
    let glance: &[u8; MAX_DISTANCE + GLANCE] = probe(cell).first_chunk()?;
    let unlikeness = |distance: usize| {
        let pairs = glance[MAX_DISTANCE..].iter().zip(&glance[MAX_DISTANCE - distance..][..GLANCE]);
        // Capped, since the low byte of a wide sample is noise at every distance.
        let steps =
            pairs.map(|(byte, earlier)| (byte.wrapping_sub(*earlier) as i8).unsigned_abs().min(32));
        u32::from(steps.map(u16::from).sum::<u16>())
    };
    // A multiple of the true distance does nearly as well, so a longer one must win clearly.
    let (mut best, mut least) = (1, unlikeness(1));
    for distance in 2..=MAX_DISTANCE {
        let score = unlikeness(distance);
        if score + score / 8 < least {
            (best, least) = (distance, score);
        }
    }
    let (promise, _) = promise(cell, best);
    is_clear(promise, cell, entropy).then_some((best, promise))
}

fn is_clear(promise: Bits, cell: &[u8], entropy: Entropy) -> bool {
    promise > entropy.cost(cell.len()) / 32
}

/// The distances that the probes suggest most.
fn suggested_distances(data: &[u8], entropies: &[Entropy]) -> Vec<usize> {
    let mut totals = [0; MAX_DISTANCE + 1];
    for (cell, &entropy) in data.chunks(CELL).zip(entropies) {
        if let Some((distance, promise)) = suggestion(cell, entropy) {
            totals[distance] += promise;
        }
    }
    let mut distances: Vec<_> =
        (1..=MAX_DISTANCE).filter(|&distance| totals[distance] > 0).collect();
    distances.sort_by_key(|&distance| Reverse(totals[distance]));
    distances.truncate(MAX_NOMINEES);
    distances
}

/// The distances that save something in a trial.
pub(crate) fn nominate(data: &[u8], entropies: &[Entropy], lzma: &LzmaOptions) -> Vec<Nominee> {
    let nominee = |distance| Nominee::new(data, distance);
    let mut nominees: Vec<_> =
        suggested_distances(data, entropies).into_iter().map(nominee).collect();
    let mut runs = Vec::new();
    for (number, nominee) in nominees.iter().enumerate() {
        runs.extend(
            nominee.runs(data, entropies, &nominees).into_iter().map(|cells| (number, cells)),
        );
    }
    // What another distance has already promised, and kept, in each cell.
    let mut won = alloc::vec![0; entropies.len()];
    let merit = |nominee: &Nominee, cells: &Range<usize>, won: &[Bits]| -> Bits {
        cells.clone().map(|cell| (nominee.promises[cell] - won[cell]).max(0)).sum()
    };
    runs.sort_by_cached_key(|(number, cells)| Reverse(merit(&nominees[*number], cells, &won)));

    let (mut trials, mut letdowns) =
        (Trials::new(lzma, entropies.len().div_ceil(CELLS_PER_TRIAL)), 0);
    for (number, cells) in runs {
        let nominee = &mut nominees[number];
        let needs_cut = cells.len() < entropies.len() / 2;
        let least =
            won[cells.clone()].iter().sum::<Bits>() / 8 + if needs_cut { 2 * CUT_COST } else { 0 };
        if merit(nominee, &cells, &won) <= least || letdowns == MAX_LETDOWNS {
            continue;
        }
        if nominee.try_run(data, entropies, cells.clone(), &mut trials) {
            won[cells.clone()].copy_from_slice(&nominee.promises[cells]);
            letdowns = 0;
        } else {
            letdowns += 1;
        }
    }
    nominees.retain(|nominee| nominee.verdicts.iter().any(|&verdict| verdict > Some(0)));
    nominees
}

fn cell_at(data: &[u8], index: usize) -> &[u8] {
    &data[index * CELL..data.len().min((index + 1) * CELL)]
}

impl Nominee {
    fn new(data: &[u8], distance: usize) -> Self {
        let (promises, residues): (Vec<_>, _) =
            data.chunks(CELL).map(|cell| promise(cell, distance)).unzip();
        Self { distance, verdicts: alloc::vec![None; promises.len()], promises, residues }
    }

    pub(crate) const fn filter(&self) -> Filter {
        Filter::Delta { distance: self.distance as u32 }
    }

    /// Whether this distance suits the cell better. Of two that are about as good, the shorter
    /// leaves more of the matches.
    fn beats(&self, other: &Self, cell: usize) -> bool {
        let margin = other.residues[cell] / 32;
        let bar =
            other.residues[cell] + if self.distance < other.distance { margin } else { -margin };
        self.residues[cell] < bar
    }

    fn runs(&self, data: &[u8], entropies: &[Entropy], rivals: &[Self]) -> Vec<Range<usize>> {
        let mut runs: Vec<Range<usize>> = Vec::new();
        let is_promising = |&cell: &usize| {
            is_clear(self.promises[cell], cell_at(data, cell), entropies[cell])
                && !rivals.iter().any(|rival| rival.beats(self, cell))
        };
        for cell in (0..entropies.len()).filter(is_promising) {
            let mut run = cell..cell + 1;
            while let Some(before) = runs
                .pop_if(|before| run.start - before.end <= MAX_GAP.max(before.len().min(run.len())))
            {
                run.start = before.start;
            }
            runs.push(run);
        }
        runs
    }

    /// Sorts the cells of a run into grades by their promise, tries one cell of each grade, and
    /// says whether any gained.
    fn try_run(
        &mut self,
        data: &[u8],
        entropies: &[Entropy],
        run: Range<usize>,
        trials: &mut Trials,
    ) -> bool {
        // A cell that is clearly of another kind has no share in the trials.
        let is_alike = |&cell: &usize| {
            !is_clear(-self.promises[cell] / 2, cell_at(data, cell), entropies[cell])
        };
        let mut cells: Vec<_> = run.filter(is_alike).collect();
        cells.sort_by_key(|&cell| Reverse(self.promises[cell]));
        let wanted = (cells.len() / (2 * CELLS_PER_TRIAL)).max(cells.len().ilog2() as usize / 2);
        let grades = cells.chunks(cells.len().div_ceil(wanted.min(trials.left()).max(1)));

        trials.forget();
        let mut has_gained = false;
        for (rank, grade) in grades.enumerate() {
            let tried = grade[grade.len() / 2];
            let sample = cell_at(data, tried);
            let Some([plain, filtered]) = trials.compare(sample, self.filter()) else { break };
            // Unfiltered data has more for the model to learn, so the first trial flatters delta.
            let doubt =
                if rank == 0 { plain / 32 + (plain - filtered).abs() / 4 } else { plain / 64 };
            let gain = plain - filtered - doubt;
            let expected = self.promises[tried].max(1);
            let promises =
                |cell| is_clear(self.promises[cell], cell_at(data, cell), entropies[cell]);
            for &cell in grade {
                if !(promises(cell) && promises(tried) || self.are_twins(cell, tried, entropies)) {
                    continue;
                }
                let verdict = match gain {
                    1.. => gain * self.promises[cell].clamp(0, expected + expected / 4) / expected,
                    _ => gain * cell_at(data, cell).len() as Bits / sample.len() as Bits,
                };
                self.verdicts[cell] = Some(verdict);
            }
            has_gained |= gain > 0;
            if rank == 0 && filtered > plain + plain / 8 {
                break;
            }
        }
        has_gained
    }

    fn are_twins(&self, cell: usize, other: usize, entropies: &[Entropy]) -> bool {
        let traits = |cell: usize| [entropies[cell].cost(CELL), self.residues[cell]];
        traits(cell).into_iter().zip(traits(other)).all(|(own, its)| (own - its).abs() <= own / 8)
    }

    /// A verdict for a cell that has none: the loss, if any, of a cell nearby that looks
    /// just like it.
    fn by_likeness(&self, cell: usize, entropies: &[Entropy]) -> Option<Bits> {
        let is_twin = |&other: &usize| self.are_twins(cell, other, entropies);
        let nearby =
            cell.saturating_sub(CELLS_PER_TRIAL)..entropies.len().min(cell + CELLS_PER_TRIAL);
        nearby
            .filter(is_twin)
            .filter_map(|other| self.verdicts[other])
            .min()
            .map(|verdict| verdict.min(0))
    }

    /// The bits that the filter saves in each cell.
    pub(crate) fn gains(&self, data: &[u8], entropies: &[Entropy], repeats: &Repeats) -> Vec<Bits> {
        let gain_in = |(index, cell): (usize, &[u8])| {
            let (entropy, far) = (entropies[index], repeats.far[index]);
            let Some(verdict) = self.verdicts[index].or_else(|| self.by_likeness(index, entropies))
            else {
                return -self.residues[index].max(entropy.cost(cell.len())) / 2;
            };
            // What is copied from afar costs little either way. A short match loses its first
            // `distance` bytes, of which the matches that only delta finds make up for about two.
            let new = if verdict > 0 { cell.len().saturating_sub(far.copied) } else { cell.len() };
            let lost = entropy.packed_cost(far.short * (self.distance.clamp(2, 10) - 2) / 8);
            verdict * new as Bits / cell.len() as Bits - lost
        };
        data.chunks(CELL).enumerate().map(gain_in).collect()
    }
}
