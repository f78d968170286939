use core::ops::Range;

/// A long match that a ladder's first scan found. The other rungs skip its inside.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Repeat {
    /// The indices that it covers.
    pub indices: Range<usize>,
    /// How far back its source is.
    pub distance: u32,
}

impl Repeat {
    /// From this length on a repeat has a [`middle`](Self::middle). Stopping and starting a parser
    /// takes time, and costs a byte or two of output, so shorter repeats are parsed.
    const MIN_LEN_WITH_MIDDLE: usize = 4096;
    /// The lengths of the two ends, which are one and two of the longest packets, rounded up.
    const HEAD: usize = 288;
    const TAIL: usize = 576;

    /// The part of a very long repeat whose candidates are not written at all, and must not be
    /// read. Writing them would take longer than all other work on such data.
    pub fn middle(&self) -> Option<Range<usize>> {
        (self.indices.len() >= Self::MIN_LEN_WITH_MIDDLE)
            .then(|| self.indices.start + Self::HEAD..self.indices.end - Self::TAIL)
    }

    /// Whether `repeats` cover two thirds of a stretch of `len` bytes. Their middles do not count,
    /// since they take no time and say nothing of the rest.
    pub(crate) fn cover_most_of(repeats: &[Self], len: usize) -> bool {
        let covered: usize = repeats.iter().map(|repeat| repeat.indices.len()).sum();
        let middles: usize =
            repeats.iter().filter_map(Self::middle).map(|middle| middle.len()).sum();
        3 * (covered - middles) >= 2 * (len - middles)
    }

    /// Writes the distance at `indices`, but for the middle. `row` starts at the index `first`.
    #[inline(always)]
    pub(crate) fn fill(&self, row: &mut [u32], first: usize, indices: Range<usize>) {
        let middle = self.middle().unwrap_or(indices.end..indices.end);
        let parts = [
            indices.start..middle.start.min(indices.end),
            middle.end.max(indices.start)..indices.end,
        ];
        for part in parts.into_iter().filter(|part| part.start < part.end) {
            row[part.start - first..part.end - first].fill(self.distance);
        }
    }
}
