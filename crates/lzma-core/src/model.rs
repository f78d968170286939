//! The adaptive probabilities that encoder and decoder keep in step.
//!
//! A bit tree of `n` bits is an array of `1 << n` probabilities: the root is at 1, and the
//! children of node `i` are at `2 * i` and `2 * i + 1`. All start alike, so encoder and decoder are
//! free to order the children, and the entries of a literal table, as suits each of them.

use lzmakit_rangecoder::Probability;

use crate::state::State;

/// A `pos_state` is the position modulo `1 << pb`, so it has at most this many values.
pub(crate) const POS_STATES: usize = 16;

pub(crate) const MIN_LEN: usize = 2;
/// Lengths are coded in three trees: 8 low, 8 mid and 256 high ones.
pub(crate) const FIRST_MID_LEN: usize = MIN_LEN + 8;
pub(crate) const FIRST_HIGH_LEN: usize = FIRST_MID_LEN + 8;
#[cfg(feature = "encoder")]
pub(crate) const MAX_LEN: usize = FIRST_HIGH_LEN + 255;

/// Lengths 2, 3 and 4 each have their own slot tree; all longer ones share the fourth.
pub(crate) const DIST_STATES: usize = 4;
/// A slot gives a distance's bit count and its two top bits.
pub(crate) const DIST_SLOTS: usize = 64;
/// Slots below this are the whole distance.
pub(crate) const FIRST_NEAR_SLOT: u32 = 4;
/// From this slot on, the middle bits of a distance are direct and only the low four are modelled.
pub(crate) const FIRST_FAR_SLOT: u32 = 14;
pub(crate) const FIRST_FAR_DISTANCE: usize = 1 << (FIRST_FAR_SLOT / 2);
pub(crate) const ALIGN_BITS: u32 = 4;

/// One context's literal probabilities: a plain tree, then the trees used while the bits agree
/// with the *match byte* (the byte at the last distance), for its next bit being 0 and 1.
pub(crate) type LiteralTable = [Probability; 0x300];

/// Every probability but those of literals, whose count depends on `lc + lp`.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    /// Zero for a literal.
    pub(crate) is_match: [[Probability; POS_STATES]; State::COUNT],
    /// Zero for a match with a new distance.
    pub(crate) is_rep: [Probability; State::COUNT],
    /// Zero for the last distance, as the next two are for the second and the third last.
    pub(crate) is_rep0: [Probability; State::COUNT],
    pub(crate) is_rep1: [Probability; State::COUNT],
    pub(crate) is_rep2: [Probability; State::COUNT],
    /// Zero for a single byte at the last distance.
    pub(crate) is_rep0_long: [[Probability; POS_STATES]; State::COUNT],
    pub(crate) match_length: LengthModel,
    pub(crate) rep_length: LengthModel,
    pub(crate) dist_slot: [[Probability; DIST_SLOTS]; DIST_STATES],
    /// The reverse trees of the near slots, packed: node `i` of the slot whose first distance is
    /// `base` is at `base + i - 1`.
    pub(crate) dist_special: [Probability; FIRST_FAR_DISTANCE],
    pub(crate) dist_align: [Probability; 1 << ALIGN_BITS],
}

#[derive(Clone, Debug)]
pub(crate) struct LengthModel {
    /// Zero for a low length.
    pub(crate) choice: Probability,
    /// Zero for a mid length.
    pub(crate) choice2: Probability,
    pub(crate) low: [[Probability; 8]; POS_STATES],
    pub(crate) mid: [[Probability; 8]; POS_STATES],
    pub(crate) high: [Probability; 256],
}

impl Model {
    #[cfg(feature = "encoder")]
    pub(crate) const INITIAL: Self = Self::filled(Probability::EVEN);

    pub(crate) const fn filled(with: Probability) -> Self {
        Self {
            is_match: [[with; POS_STATES]; State::COUNT],
            is_rep: [with; State::COUNT],
            is_rep0: [with; State::COUNT],
            is_rep1: [with; State::COUNT],
            is_rep2: [with; State::COUNT],
            is_rep0_long: [[with; POS_STATES]; State::COUNT],
            match_length: LengthModel::filled(with),
            rep_length: LengthModel::filled(with),
            dist_slot: [[with; DIST_SLOTS]; DIST_STATES],
            dist_special: [with; FIRST_FAR_DISTANCE],
            dist_align: [with; 1 << ALIGN_BITS],
        }
    }

    /// Makes every probability even, in place: a constant to copy from would cost its size in
    /// flash.
    #[inline(never)] // Smaller in firmware.
    pub(crate) fn reset(&mut self) {
        reset_probabilities(self.is_match.as_flattened_mut());
        reset_probabilities(&mut self.is_rep);
        reset_probabilities(&mut self.is_rep0);
        reset_probabilities(&mut self.is_rep1);
        reset_probabilities(&mut self.is_rep2);
        reset_probabilities(self.is_rep0_long.as_flattened_mut());
        self.match_length.reset();
        self.rep_length.reset();
        reset_probabilities(self.dist_slot.as_flattened_mut());
        reset_probabilities(&mut self.dist_special);
        reset_probabilities(&mut self.dist_align);
    }
}

impl LengthModel {
    const fn filled(with: Probability) -> Self {
        Self {
            choice: with,
            choice2: with,
            low: [[with; 8]; POS_STATES],
            mid: [[with; 8]; POS_STATES],
            high: [with; 256],
        }
    }

    fn reset(&mut self) {
        (self.choice, self.choice2) = (Probability::EVEN, Probability::EVEN);
        reset_probabilities(self.low.as_flattened_mut());
        reset_probabilities(self.mid.as_flattened_mut());
        reset_probabilities(&mut self.high);
    }
}

#[inline(never)] // Smaller in firmware.
pub(crate) fn reset_probabilities(probabilities: &mut [Probability]) {
    probabilities.fill(Probability::EVEN);
}
