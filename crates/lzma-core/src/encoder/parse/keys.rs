//! Prices in the form that the optimal parser compares eight at a time.

use crate::encoder::packet::Distance;
use crate::encoder::price::{FOOTERS, KindPrices, PHASED_LENS, Price};
use crate::model::{LONG_LEN, LengthModel, MIN_LEN, Model, PHASES, SLOT_TREES, SLOTS};
use crate::state::State;

/// A way to reach a position, packed so that the cheaper of two is the smaller number: the price
/// in 32nds of a bit, then the last step's length, then its source.
pub(super) type Key = u32;

pub(super) const UNREACHED: Key = Key::MAX;
pub(super) const SOURCE_BITS: u32 = 4;
pub(super) const LEN_BITS: u32 = 9;
pub(super) const PRICE_SHIFT: u32 = SOURCE_BITS + LEN_BITS;
pub(super) const PRICE_MASK: Key = Key::MAX << PRICE_SHIFT;
pub(super) const ONE_BIT: Key = 32 << PRICE_SHIFT;

#[inline(always)]
pub(super) const fn price_key(price: Price) -> Key {
    (price.0 * (ONE_BIT >> Price::FRACTION_BITS) + (1 << (PRICE_SHIFT - 1))) & PRICE_MASK
}

#[inline(always)]
pub(super) const fn len_key(len: usize) -> Key {
    (len as Key) << SOURCE_BITS
}

/// Each length's price, with the length.
#[derive(Debug)]
pub(super) struct LengthKeys {
    pub(super) phased: [[[Key; 8]; PHASED_LENS / 8]; PHASES],
    pub(super) long: [[Key; 8]; 256 / 8],
}

impl LengthKeys {
    const EMPTY: Self = Self { phased: [[[0; 8]; _]; _], long: [[0; 8]; _] };

    #[inline(always)]
    pub(super) fn get(&self, phase: usize, len: usize) -> Key {
        let phased = self.phased[phase].as_flattened()[(len - MIN_LEN) % PHASED_LENS];
        let long = self.long.as_flattened()[len.wrapping_sub(LONG_LEN) % 256];
        core::hint::select_unpredictable(len < LONG_LEN, phased, long)
    }

    #[inline(always)]
    pub(super) fn refresh_phased(&mut self, model: &LengthModel, phases: usize) {
        for (phase, keys) in self.phased[..phases].iter_mut().enumerate() {
            fill(keys.as_flattened_mut(), &model.phased_prices(phase), MIN_LEN);
        }
    }

    #[inline(always)]
    pub(super) fn refresh_long(&mut self, model: &LengthModel) {
        fill(self.long.as_flattened_mut(), &model.long_prices(), LONG_LEN);
    }
}

#[inline(always)]
fn fill(keys: &mut [Key], prices: &[Price], first_len: usize) {
    for (index, (key, &price)) in keys.iter_mut().zip(prices).enumerate() {
        *key = price_key(price) | len_key(first_len + index);
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct KindKeys {
    pub(super) reps: [Key; 4],
    pub(super) short_rep: Key,
    pub(super) new_distance: Key,
}

/// The prices of everything but literals, as they were at the last refresh.
#[derive(Debug)]
pub(super) struct Keys {
    pub(super) kinds: [[KindKeys; State::COUNT]; PHASES],
    pub(super) match_length: LengthKeys,
    pub(super) rep_length: LengthKeys,
    /// For each slot, its price with each of the first eight lengths.
    slots: [[Key; 8]; SLOTS],
    footers: [Key; FOOTERS],
}

impl Keys {
    pub(super) fn new() -> Self {
        Self {
            kinds: [[KindKeys::default(); _]; _],
            match_length: LengthKeys::EMPTY,
            rep_length: LengthKeys::EMPTY,
            slots: [[0; 8]; _],
            footers: [0; _],
        }
    }

    /// The price of a distance: its slot with each of the first eight lengths, and its footer.
    #[inline(always)]
    pub(super) fn distance(&self, distance: Distance) -> (&[Key; 8], Key) {
        (&self.slots[distance.slot() as usize % SLOTS], self.footers[distance.footer()])
    }

    #[inline(always)]
    pub(super) fn refresh_kinds(&mut self, model: &Model, phases: usize) {
        for (phase, kinds) in self.kinds[..phases].iter_mut().enumerate() {
            for (state, keys) in kinds.iter_mut().enumerate() {
                let KindPrices { reps, short_rep, new_distance } =
                    KindPrices::new(model, state, phase);
                *keys = KindKeys {
                    reps: reps.map(price_key),
                    short_rep: price_key(short_rep),
                    new_distance: price_key(new_distance),
                };
            }
        }
    }

    #[inline(always)]
    pub(super) fn refresh_slots(&mut self, model: &Model) {
        for tree in 0..SLOT_TREES {
            for (keys, price) in self.slots.iter_mut().zip(model.slot_prices(tree)) {
                keys[tree..].fill(price_key(price));
            }
        }
    }

    #[inline(always)]
    pub(super) fn refresh_footers(&mut self, model: &Model, from: usize) {
        for (footer, key) in self.footers.iter_mut().enumerate().skip(from) {
            *key = price_key(model.footer_price(footer));
        }
    }
}
