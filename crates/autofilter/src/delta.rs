//! Estimates what the delta filter saves.
//!
//! A probe of each cell suggests a distance. For the most promising distances, the cells whose
//! probes gain form runs, and a few cells of the best runs are compressed both ways. Wherever no
//! trial shows a gain, delta is assumed to do harm.

use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::Range;

use lzmakit_filters::Filter;
use lzmakit_lzma_core::LzmaOptions;

use crate::cells::{Bits, CELL, CUT_COST, probe};
use crate::entropy::Entropy;
use crate::repeats::Repeats;
use crate::trial::Trials;

/// Samples and records are rarely wider, and a wide delta destroys most matches.
const MAX_DISTANCE: usize = 64;
/// The bytes of a probe that every distance is tried on.
const SEARCH_LEN: usize = 256;
const MAX_CANDIDATES: usize = 6;
/// A run goes on over this many cells with no predicted gain, or as many as lie on either side.
const MAX_GAP: usize = 3;
/// One cell in this many may be compressed, twice. That bounds the time.
const CELLS_PER_TRIAL: usize = 48;
/// The trials stop once this many runs in a row have not gained what their probes predicted.
const MAX_FAILED_RUNS: usize = 3;

/// A distance, and what is known of it in each cell.
pub(crate) struct Candidate {
    distance: usize,
    predictions: Vec<Bits>,
    /// What the filtered cell would cost with no matches.
    residuals: Vec<Bits>,
    /// The gain that a trial of a similar cell showed.
    measured: Vec<Option<Bits>>,
}

/// The bits by which delta lowers the entropy of a cell, to judge by its probe. Bytes that equal
/// the earlier one are left out, since matches code them as well as delta does.
/// Also gives what all of the filtered cell would cost.
fn prediction(cell: &[u8], distance: usize) -> (Bits, Bits) {
    let probe = probe(cell);
    let pairs = probe.iter().skip(distance).zip(probe);
    let (mut bytes, mut residuals) = ([0; 256], [0; 256]);
    for (&byte, &earlier) in pairs {
        let differs = u32::from(byte != earlier);
        bytes[usize::from(byte)] += differs;
        residuals[usize::from(byte.wrapping_sub(earlier))] += differs;
    }
    let count = bytes.iter().sum::<u32>() as usize * cell.len() / probe.len();
    let prediction =
        Entropy::of_counts(&bytes).cost(count) - Entropy::of_counts(&residuals).cost(count);
    residuals[0] = probe.len().saturating_sub(distance) as u32 - bytes.iter().sum::<u32>();
    (prediction, Entropy::of_counts(&residuals).cost(cell.len()))
}

/// The distance at which bytes are most alike, if delta then lowers the entropy clearly.
fn suggestion(cell: &[u8], entropy: Entropy) -> Option<(usize, Bits)> {
    let searched: &[u8; MAX_DISTANCE + SEARCH_LEN] = probe(cell).first_chunk()?;
    let unlikeness = |distance: usize| {
        let pairs =
            searched[MAX_DISTANCE..].iter().zip(&searched[MAX_DISTANCE - distance..][..SEARCH_LEN]);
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
    let (prediction, _) = prediction(cell, best);
    is_clear(prediction, cell, entropy).then_some((best, prediction))
}

fn is_clear(prediction: Bits, cell: &[u8], entropy: Entropy) -> bool {
    prediction > entropy.cost(cell.len()) / 32
}

/// The distances that the probes suggest most.
fn suggested_distances(data: &[u8], entropies: &[Entropy]) -> Vec<usize> {
    let mut totals = [0; MAX_DISTANCE + 1];
    for (cell, &entropy) in data.chunks(CELL).zip(entropies) {
        if let Some((distance, prediction)) = suggestion(cell, entropy) {
            totals[distance] += prediction;
        }
    }
    let mut distances: Vec<_> =
        (1..=MAX_DISTANCE).filter(|&distance| totals[distance] > 0).collect();
    distances.sort_by_key(|&distance| Reverse(totals[distance]));
    distances.truncate(MAX_CANDIDATES);
    distances
}

/// The distances that save something in a trial.
pub(crate) fn find_candidates(
    data: &[u8],
    entropies: &[Entropy],
    lzma: &LzmaOptions,
) -> Vec<Candidate> {
    let candidate = |distance| Candidate::new(data, distance);
    let mut candidates: Vec<_> =
        suggested_distances(data, entropies).into_iter().map(candidate).collect();
    let mut runs = Vec::new();
    for (number, candidate) in candidates.iter().enumerate() {
        runs.extend(
            candidate.runs(data, entropies, &candidates).into_iter().map(|cells| (number, cells)),
        );
    }
    // For each cell, the predicted gain of a distance whose trial there has already succeeded.
    let mut won = alloc::vec![0; entropies.len()];
    let added_gain = |candidate: &Candidate, cells: &Range<usize>, won: &[Bits]| -> Bits {
        cells.clone().map(|cell| (candidate.predictions[cell] - won[cell]).max(0)).sum()
    };
    runs.sort_by_cached_key(|(number, cells)| {
        Reverse(added_gain(&candidates[*number], cells, &won))
    });

    let (mut trials, mut failed_runs) =
        (Trials::new(lzma, entropies.len().div_ceil(CELLS_PER_TRIAL)), 0);
    for (number, cells) in runs {
        let candidate = &mut candidates[number];
        let needs_cut = cells.len() < entropies.len() / 2;
        let least =
            won[cells.clone()].iter().sum::<Bits>() / 8 + if needs_cut { 2 * CUT_COST } else { 0 };
        if added_gain(candidate, &cells, &won) <= least || failed_runs == MAX_FAILED_RUNS {
            continue;
        }
        if candidate.try_run(data, entropies, cells.clone(), &mut trials) {
            won[cells.clone()].copy_from_slice(&candidate.predictions[cells]);
            failed_runs = 0;
        } else {
            failed_runs += 1;
        }
    }
    candidates.retain(|candidate| {
        candidate.measured.iter().any(|&measured_gain| measured_gain > Some(0))
    });
    candidates
}

fn cell_at(data: &[u8], index: usize) -> &[u8] {
    &data[index * CELL..data.len().min((index + 1) * CELL)]
}

impl Candidate {
    fn new(data: &[u8], distance: usize) -> Self {
        let (predictions, residuals): (Vec<_>, _) =
            data.chunks(CELL).map(|cell| prediction(cell, distance)).unzip();
        Self { distance, measured: alloc::vec![None; predictions.len()], predictions, residuals }
    }

    pub(crate) const fn filter(&self) -> Filter {
        Filter::Delta { distance: self.distance as u32 }
    }

    /// Whether this distance suits the cell better. Of two that are about as good, the shorter
    /// leaves more of the matches.
    fn beats(&self, other: &Self, cell: usize) -> bool {
        let margin = other.residuals[cell] / 32;
        let bar =
            other.residuals[cell] + if self.distance < other.distance { margin } else { -margin };
        self.residuals[cell] < bar
    }

    fn runs(&self, data: &[u8], entropies: &[Entropy], others: &[Self]) -> Vec<Range<usize>> {
        let mut runs: Vec<Range<usize>> = Vec::new();
        let is_promising = |&cell: &usize| {
            is_clear(self.predictions[cell], cell_at(data, cell), entropies[cell])
                && !others.iter().any(|other| other.beats(self, cell))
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

    /// Sorts the cells of a run into groups by their prediction, tries one cell of each group, and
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
            !is_clear(-self.predictions[cell] / 2, cell_at(data, cell), entropies[cell])
        };
        let mut cells: Vec<_> = run.filter(is_alike).collect();
        cells.sort_by_key(|&cell| Reverse(self.predictions[cell]));
        let wanted = (cells.len() / (2 * CELLS_PER_TRIAL)).max(cells.len().ilog2() as usize / 2);
        let groups = cells.chunks(cells.len().div_ceil(wanted.min(trials.left()).max(1)));

        trials.reset();
        let mut has_gained = false;
        for (rank, group) in groups.enumerate() {
            let tried = group[group.len() / 2];
            let sample = cell_at(data, tried);
            let Some([plain, filtered]) = trials.compare(sample, self.filter()) else { break };
            // The model adapts more slowly to unfiltered data, so the first trial overstates the gain.
            let margin =
                if rank == 0 { plain / 32 + (plain - filtered).abs() / 4 } else { plain / 64 };
            let gain = plain - filtered - margin;
            let expected = self.predictions[tried].max(1);
            let is_gaining =
                |cell| is_clear(self.predictions[cell], cell_at(data, cell), entropies[cell]);
            for &cell in group {
                if !(is_gaining(cell) && is_gaining(tried)
                    || self.are_similar(cell, tried, entropies))
                {
                    continue;
                }
                let measured_gain = match gain {
                    1.. => {
                        gain * self.predictions[cell].clamp(0, expected + expected / 4) / expected
                    }
                    _ => gain * cell_at(data, cell).len() as Bits / sample.len() as Bits,
                };
                self.measured[cell] = Some(measured_gain);
            }
            has_gained |= gain > 0;
            if rank == 0 && filtered > plain + plain / 8 {
                break;
            }
        }
        has_gained
    }

    fn are_similar(&self, cell: usize, other: usize, entropies: &[Entropy]) -> bool {
        let traits = |cell: usize| [entropies[cell].cost(CELL), self.residuals[cell]];
        traits(cell).into_iter().zip(traits(other)).all(|(own, its)| (own - its).abs() <= own / 8)
    }

    /// The gain for a cell that no trial covers: the loss, if any, that was measured for a similar
    /// cell nearby.
    fn gain_by_similarity(&self, cell: usize, entropies: &[Entropy]) -> Option<Bits> {
        let is_similar = |&other: &usize| self.are_similar(cell, other, entropies);
        let nearby =
            cell.saturating_sub(CELLS_PER_TRIAL)..entropies.len().min(cell + CELLS_PER_TRIAL);
        nearby
            .filter(is_similar)
            .filter_map(|other| self.measured[other])
            .min()
            .map(|measured_gain| measured_gain.min(0))
    }

    /// The bits that the filter saves in each cell.
    pub(crate) fn gains(&self, data: &[u8], entropies: &[Entropy], repeats: &Repeats) -> Vec<Bits> {
        let gain_in = |(index, cell): (usize, &[u8])| {
            let (entropy, far) = (entropies[index], repeats.far[index]);
            let Some(measured_gain) =
                self.measured[index].or_else(|| self.gain_by_similarity(index, entropies))
            else {
                return -self.residuals[index].max(entropy.cost(cell.len())) / 2;
            };
            // Bytes in long, distant matches cost little with or without delta. A short match loses
            // its first `distance` bytes; matches that only delta finds make up for about two.
            let new =
                if measured_gain > 0 { cell.len().saturating_sub(far.copied) } else { cell.len() };
            let lost = entropy.packed_cost(far.short * (self.distance.clamp(2, 10) - 2) / 8);
            measured_gain * new as Bits / cell.len() as Bits - lost
        };
        data.chunks(CELL).enumerate().map(gain_in).collect()
    }
}
