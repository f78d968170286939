//! When prices are computed again. Doing so after every packet would take longer than the parse.

/// Which groups of prices are due to be computed again.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stale {
    pub(crate) common: bool,
    pub(crate) high_lens: bool,
    pub(crate) near_footers: bool,
}

impl Stale {
    pub(crate) const ALL: Self = Self { common: true, high_lens: true, near_footers: true };
}

/// Counts uses of a group of probabilities, and says when its prices are due again: soon while
/// they still change quickly, and every `interval` uses after that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Age {
    uses: u32,
    due: u32,
}

impl Age {
    /// The age of probabilities that come from the coder: already adapted, and due at once.
    pub(crate) const MATURE: Self = Self { uses: 1024, due: 0 };

    #[inline(always)]
    pub(crate) fn count(&mut self, used: bool) {
        self.uses += u32::from(used);
    }

    #[inline(always)]
    pub(crate) fn take_due(&mut self, interval: u32) -> bool {
        let is_due = self.uses >= self.due;
        if is_due {
            self.due = self.uses + interval.min(4 + self.uses / 4);
        }
        is_due
    }
}
