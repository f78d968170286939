//! The candidates for the positions just ahead of the lazy parser.

use lzmakit_matchfinder::DirectTables;

use super::costs::Costs;
use super::source::Source;

/// The count of candidates that a step is shown.
pub(super) const VIEW: usize = 16;
/// After a long copy, the keys at this many of its last bytes are looked up too. They reach past
/// the copy, so they are new to a table.
const OVERLAP: usize = 2;

/// Among packets shorter than this on average, nearly every position is needed, and long runs overlap
/// their cache misses. Among longer ones, most of a run would lie inside the next copy.
const LONG_PACKET: u32 = 12;
/// In each case, more candidates are fetched when fewer than this are left.
const LOW_AMONG_SHORT: usize = 10;
const LOW_AMONG_LONG: usize = 3;

/// What is left of one run, the next run, and the zeros after it.
const ROOM: usize = VIEW + DirectTables::MAX_RUN + VIEW;

/// Invariant: `distances` holds the candidates for the indices `first..end`, and then zeros for a view.
pub(super) struct Lookahead<C> {
    source: C,
    distances: [u32; ROOM],
    first: usize,
    end: usize,
    stretch_end: usize,
}

impl<C: Source> Lookahead<C> {
    #[inline(always)]
    pub(super) fn new(source: C, start: usize, stretch_end: usize) -> Self {
        Self { source, distances: [0; ROOM], first: start, end: start, stretch_end }
    }

    /// The candidates from `index` on, and how many of them are known, which is at least one.
    /// Successive calls do not go backwards.
    #[inline(always)]
    pub(super) fn view(&mut self, index: usize, costs: &Costs) -> (&[u32; VIEW], usize) {
        let are_long = costs.mean_len >= LONG_PACKET;
        if index + if are_long { LOW_AMONG_LONG } else { LOW_AMONG_SHORT } > self.end {
            if index >= self.end {
                self.first = self.end.max(index.saturating_sub(OVERLAP));
                self.source.pass(self.end..self.first);
                self.end = self.first;
            } else {
                let left = *self.from(index);
                self.distances[..VIEW].copy_from_slice(&left);
                self.first = index;
            }
            if are_long {
                self.fetch(8, costs);
            } else {
                self.fetch(DirectTables::MAX_RUN.min(self.stretch_end + VIEW - self.end), costs);
            }
        }
        (self.from(index), self.end - index)
    }

    /// Fetches the whole groups of eight among the next `count` candidates.
    #[inline(always)]
    fn fetch(&mut self, count: usize, costs: &Costs) {
        let (run, rest) = self.distances[self.end - self.first..].split_at_mut(count / 8 * 8);
        self.source.fill(costs, self.end, run.as_chunks_mut().0);
        rest[..VIEW].fill(0);
        self.end += run.len();
    }

    #[inline(always)]
    fn from(&self, index: usize) -> &[u32; VIEW] {
        self.distances[index - self.first..].first_chunk().expect("zeros follow the candidates")
    }
}
