//! The adaptive probabilities that encoder and decoder keep in step.
//!
//! A bit tree of `n` bits is an array of `1 << n` probabilities: the root is at 1, and the
//! children of node `i` are at `2 * i` and `2 * i + 1`. All start alike, so encoder and decoder are
//! free to order the children, and the entries of a literal table, as suits each of them.

use lzmakit_rangecoder::Probability;

use crate::state::State;

/// The position modulo `1 << pb` has at most this many values.
pub(crate) const PHASES: usize = 16;

pub(crate) const MIN_LEN: usize = 2;
/// Lengths are coded in three tiers: 8 short, 8 medium and 256 long ones.
pub(crate) const MEDIUM_LEN: usize = MIN_LEN + 8;
pub(crate) const LONG_LEN: usize = MEDIUM_LEN + 8;
#[cfg(feature = "encoder")]
pub(crate) const MAX_LEN: usize = LONG_LEN + 255;

/// Lengths 2, 3 and 4 each have their own slot tree; all longer ones share the fourth.
pub(crate) const SLOT_TREES: usize = 4;
/// A slot gives a distance's bit count and its two top bits.
pub(crate) const SLOTS: usize = 64;
/// Slots below this are the whole distance.
pub(crate) const FIRST_NEAR_SLOT: u32 = 4;
/// From this slot on, the middle bits of a distance are direct and only the low four are modelled.
pub(crate) const FIRST_FAR_SLOT: u32 = 14;
pub(crate) const FIRST_FAR_DISTANCE: usize = 1 << (FIRST_FAR_SLOT / 2);
pub(crate) const ALIGN_BITS: u32 = 4;

/// One context's literal probabilities: a plain tree, then the trees used while the bits agree
/// with the byte at the last distance, for its next bit being 0 and 1.
pub(crate) type LiteralTable = [Probability; 0x300];

/// Every probability but those of literals, whose count depends on `lc + lp`.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    /// Zero for a literal.
    pub(crate) is_copy: [[Probability; PHASES]; State::COUNT],
    /// Zero for a match with a new distance.
    pub(crate) is_rep: [Probability; State::COUNT],
    pub(crate) is_past_rep0: [Probability; State::COUNT],
    pub(crate) is_past_rep1: [Probability; State::COUNT],
    pub(crate) is_past_rep2: [Probability; State::COUNT],
    /// Zero for a single byte at the last distance.
    pub(crate) is_long_rep0: [[Probability; PHASES]; State::COUNT],
    pub(crate) match_length: LengthModel,
    pub(crate) rep_length: LengthModel,
    pub(crate) slot: [[Probability; SLOTS]; SLOT_TREES],
    /// The reverse trees of the near slots, packed: node `i` of the slot whose first distance is
    /// `base` is at `base + i - 1`.
    pub(crate) near_bits: [Probability; FIRST_FAR_DISTANCE],
    pub(crate) align: [Probability; 1 << ALIGN_BITS],
}

#[derive(Clone, Debug)]
pub(crate) struct LengthModel {
    pub(crate) is_past_short: Probability,
    pub(crate) is_long: Probability,
    pub(crate) short: [[Probability; 8]; PHASES],
    pub(crate) medium: [[Probability; 8]; PHASES],
    pub(crate) long: [Probability; 256],
}

impl Model {
    #[cfg(feature = "encoder")]
    pub(crate) const INITIAL: Self = Self::filled(Probability::EVEN);

    pub(crate) const fn filled(with: Probability) -> Self {
        Self {
            is_copy: [[with; PHASES]; State::COUNT],
            is_rep: [with; State::COUNT],
            is_past_rep0: [with; State::COUNT],
            is_past_rep1: [with; State::COUNT],
            is_past_rep2: [with; State::COUNT],
            is_long_rep0: [[with; PHASES]; State::COUNT],
            match_length: LengthModel::filled(with),
            rep_length: LengthModel::filled(with),
            slot: [[with; SLOTS]; SLOT_TREES],
            near_bits: [with; FIRST_FAR_DISTANCE],
            align: [with; 1 << ALIGN_BITS],
        }
    }

    /// Makes every probability even, in place: a constant to copy from would cost its size in
    /// flash.
    #[inline(never)] // Smaller in firmware.
    pub(crate) fn reset(&mut self) {
        reset_probabilities(self.is_copy.as_flattened_mut());
        reset_probabilities(&mut self.is_rep);
        reset_probabilities(&mut self.is_past_rep0);
        reset_probabilities(&mut self.is_past_rep1);
        reset_probabilities(&mut self.is_past_rep2);
        reset_probabilities(self.is_long_rep0.as_flattened_mut());
        self.match_length.reset();
        self.rep_length.reset();
        reset_probabilities(self.slot.as_flattened_mut());
        reset_probabilities(&mut self.near_bits);
        reset_probabilities(&mut self.align);
    }
}

impl LengthModel {
    const fn filled(with: Probability) -> Self {
        Self {
            is_past_short: with,
            is_long: with,
            short: [[with; 8]; PHASES],
            medium: [[with; 8]; PHASES],
            long: [with; 256],
        }
    }

    fn reset(&mut self) {
        (self.is_past_short, self.is_long) = (Probability::EVEN, Probability::EVEN);
        reset_probabilities(self.short.as_flattened_mut());
        reset_probabilities(self.medium.as_flattened_mut());
        reset_probabilities(&mut self.long);
    }
}

#[inline(never)] // Smaller in firmware.
pub(crate) fn reset_probabilities(probabilities: &mut [Probability]) {
    probabilities.fill(Probability::EVEN);
}
