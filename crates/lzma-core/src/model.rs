//! The adaptive probabilities that encoder and decoder keep in step.
//!
//! A bit tree of `n` bits is an array of `1 << n` probabilities: the root is at 1, and the
//! children of node `i` are at `2 * i` and `2 * i + 1`.

use lzmakit_rangecoder::Probability;

use crate::state::State;

/// The position modulo `1 << pb` has at most this many values.
pub(crate) const PHASES: usize = 16;

pub(crate) const MIN_LEN: usize = 2;
/// Lengths are coded in three tiers: 8 short, 8 medium and 256 long ones.
pub(crate) const MEDIUM_LEN: usize = MIN_LEN + 8;
pub(crate) const LONG_LEN: usize = MEDIUM_LEN + 8;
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
    pub(crate) const INITIAL: Self = Self {
        is_copy: [[Probability::EVEN; PHASES]; State::COUNT],
        is_rep: [Probability::EVEN; State::COUNT],
        is_past_rep0: [Probability::EVEN; State::COUNT],
        is_past_rep1: [Probability::EVEN; State::COUNT],
        is_past_rep2: [Probability::EVEN; State::COUNT],
        is_long_rep0: [[Probability::EVEN; PHASES]; State::COUNT],
        match_length: LengthModel::INITIAL,
        rep_length: LengthModel::INITIAL,
        slot: [[Probability::EVEN; SLOTS]; SLOT_TREES],
        near_bits: [Probability::EVEN; FIRST_FAR_DISTANCE],
        align: [Probability::EVEN; 1 << ALIGN_BITS],
    };
}

impl LengthModel {
    const INITIAL: Self = Self {
        is_past_short: Probability::EVEN,
        is_long: Probability::EVEN,
        short: [[Probability::EVEN; 8]; PHASES],
        medium: [[Probability::EVEN; 8]; PHASES],
        long: [Probability::EVEN; 256],
    };
}
