//! What packets cost under a model.

use core::ops::{Add, AddAssign};

use lzmakit_rangecoder::{BitSink, Probability};

use crate::encoder::emit::Distance;
use crate::model::{
    ALIGN_BITS, DIST_SLOTS, FIRST_FAR_DISTANCE, FIRST_FAR_SLOT, FIRST_HIGH_LEN, LengthModel,
    MIN_LEN, Model,
};

/// A cost in 256ths of a bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Price(pub(crate) u32);

impl Price {
    pub(crate) const FRACTION_BITS: u32 = 8;
    pub(crate) const ZERO: Self = Self(0);

    pub(crate) const fn bits(count: u32) -> Self {
        Self(count << Self::FRACTION_BITS)
    }

    /// The cost of `bit` under `probability`.
    #[inline(always)]
    pub(crate) fn of(probability: Probability, bit: bool) -> Self {
        let flip = usize::from(bit).wrapping_neg();
        Self(u32::from(BIT_PRICES[(probability.of_zero() as usize ^ flip) % BIT_PRICES.len()]))
    }
}

impl Add for Price {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl AddAssign for Price {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

/// `-log2` of each probability, in integers so that every processor agrees.
static BIT_PRICES: [u16; 1 << Probability::BITS] = {
    let mut table = [0; 1 << Probability::BITS];
    let mut index = 0;
    while index < table.len() {
        // The middle of the step, so that the bitwise complement of an index is its opposite.
        let log = log2_fixed(2 * index as u32 + 1);
        table[index] = (Price::bits(Probability::BITS + 1).0 - log) as u16;
        index += 1;
    }
    table
};

/// `log2(value)` in 256ths. Squaring doubles a logarithm, which moves its next bit into view.
const fn log2_fixed(value: u32) -> u32 {
    let mut log = value.ilog2();
    let mut mantissa = (value as u64) << (31 - log);
    let mut step = 0;
    while step <= Price::FRACTION_BITS {
        mantissa = (mantissa * mantissa) >> 31;
        let bit = (mantissa >> 32) as u32;
        mantissa >>= bit;
        log = 2 * log + bit;
        step += 1;
    }
    log.div_ceil(2)
}

/// Adapts a model, and nothing else.
pub(crate) struct Trainer;

impl BitSink for Trainer {
    #[inline(always)]
    fn bit(&mut self, probability: &mut Probability, bit: bool) {
        *probability = probability.after(bit);
    }

    #[inline(always)]
    fn direct_bits(&mut self, _: u32, _: u32) {}
}

/// Adapts a model, and adds up what the bits cost.
#[derive(Default)]
pub(crate) struct Meter(pub(crate) Price);

impl BitSink for Meter {
    #[inline(always)]
    fn bit(&mut self, probability: &mut Probability, bit: bool) {
        self.0 += Price::of(*probability, bit);
        *probability = probability.after(bit);
    }

    #[inline(always)]
    fn direct_bits(&mut self, _: u32, count: u32) {
        self.0 += Price::bits(count);
    }
}

/// The cost of the flag bits that select each kind of packet, in one state and pos_state.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct KindPrices {
    pub(crate) reps: [Price; 4],
    pub(crate) short_rep: Price,
    pub(crate) new_distance: Price,
    pub(crate) literal: Price,
}

impl KindPrices {
    #[inline(always)]
    pub(crate) fn new(model: &Model, state: usize, pos_state: usize) -> Self {
        let split = |before: Price, probability| {
            [before + Price::of(probability, false), before + Price::of(probability, true)]
        };
        let [literal, copy] = split(Price::ZERO, model.is_match[state][pos_state]);
        let [new_distance, rep] = split(copy, model.is_rep[state]);
        let [rep0, past_rep0] = split(rep, model.is_rep0[state]);
        let [short_rep, long_rep0] = split(rep0, model.is_rep0_long[state][pos_state]);
        let [rep1, past_rep1] = split(past_rep0, model.is_rep1[state]);
        let [rep2, rep3] = split(past_rep1, model.is_rep2[state]);
        Self { reps: [long_rep0, rep1, rep2, rep3], short_rep, new_distance, literal }
    }
}

/// The cost of every value of a bit tree, each on top of `before`.
#[inline(always)]
fn tree_prices<const N: usize>(tree: &[Probability; N], before: Price) -> [Price; N] {
    let mut nodes = [before; N];
    let mut leaves = [before; N];
    for parent in 1..N / 2 {
        nodes[2 * parent] = nodes[parent] + Price::of(tree[parent], false);
        nodes[2 * parent + 1] = nodes[parent] + Price::of(tree[parent], true);
    }
    for parent in N / 2..N {
        leaves[2 * parent - N] = nodes[parent] + Price::of(tree[parent], false);
        leaves[2 * parent - N + 1] = nodes[parent] + Price::of(tree[parent], true);
    }
    leaves
}

fn reverse_tree_price(tree: &[Probability], value: u32, count: u32) -> Price {
    let (mut node, mut price) = (1, Price::ZERO);
    for index in 0..count {
        let bit = (value >> index) & 1 == 1;
        price += Price::of(tree[node], bit);
        node = 2 * node + usize::from(bit);
    }
    price
}

/// The count of lengths whose cost depends on the pos_state: the short and medium ones.
pub(crate) const LOW_AND_MID_LENS: usize = FIRST_HIGH_LEN - MIN_LEN;

impl LengthModel {
    /// The costs of the lengths from [`MIN_LEN`] on.
    #[inline(always)]
    pub(crate) fn low_and_mid_prices(&self, pos_state: usize) -> [Price; LOW_AND_MID_LENS] {
        let short = tree_prices(&self.low[pos_state], Price::of(self.choice, false));
        let medium = Price::of(self.choice, true) + Price::of(self.choice2, false);
        let medium = tree_prices(&self.mid[pos_state], medium);
        core::array::from_fn(|index| if index < 8 { short[index] } else { medium[index - 8] })
    }

    /// The cost of saying that a length is long.
    #[inline(always)]
    pub(crate) fn high_choice_price(&self) -> Price {
        Price::of(self.choice, true) + Price::of(self.choice2, true)
    }

    /// The further costs of the lengths from [`FIRST_HIGH_LEN`] on.
    #[inline(always)]
    pub(crate) fn high_prices(&self) -> [Price; 256] {
        tree_prices(&self.high, Price::ZERO)
    }
}

/// The count of distinct modelled footers: one for each near distance, and the aligned bits.
pub(crate) const FOOTERS: usize = FIRST_FAR_DISTANCE + (1 << ALIGN_BITS);

impl Distance {
    /// Which of the [`FOOTERS`] this distance has.
    #[inline(always)]
    pub(crate) fn footer(self) -> usize {
        let code = self.code() as usize;
        code.min(FIRST_FAR_DISTANCE + code % (1 << ALIGN_BITS))
    }
}

impl Model {
    /// The cost of each slot in one tree, with its direct bits.
    #[inline(always)]
    pub(crate) fn slot_prices(&self, tree: usize) -> [Price; DIST_SLOTS] {
        let mut prices = tree_prices(&self.dist_slot[tree], Price::ZERO);
        for slot in FIRST_FAR_SLOT..DIST_SLOTS as u32 {
            prices[slot as usize] += Price::bits(Distance::footer_bits_of(slot) - ALIGN_BITS);
        }
        prices
    }

    #[inline(always)]
    pub(crate) fn footer_price(&self, footer: usize) -> Price {
        let distance = Distance(footer as u32 + 1);
        match distance.footer_bits() {
            _ if distance.is_far() => {
                reverse_tree_price(&self.dist_align, distance.code(), ALIGN_BITS)
            }
            0 => Price::ZERO,
            bits => reverse_tree_price(
                &self.dist_special[(footer >> bits << bits) - 1..],
                distance.code(),
                bits,
            ),
        }
    }
}
