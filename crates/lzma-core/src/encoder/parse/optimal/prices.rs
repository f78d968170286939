//! The model's prices, as keys.

use core::hint::select_unpredictable;

use super::key::{Key, len_label, price_key};
use crate::encoder::packet::Distance;
use crate::encoder::parse::tutor::Stale;
use crate::encoder::price::{FOOTERS, KindPrices, PHASED_LENS, Price};
use crate::model::{
    FIRST_FAR_DISTANCE, LONG_LEN, LengthModel, MIN_LEN, Model, PHASES, SLOT_TREES, SLOTS,
};
use crate::state::State;

/// The price of each length. Those of reps carry the length's label too.
#[derive(Debug)]
#[repr(align(64))]
pub(super) struct LengthKeys<const LABELLED: bool> {
    pub(super) phased: [[[Key; 8]; PHASED_LENS / 8]; PHASES],
    /// Without `before_long`.
    pub(super) long: [[Key; 8]; 256 / 8],
    pub(super) before_long: Key,
}

impl<const LABELLED: bool> LengthKeys<LABELLED> {
    const EMPTY: Self = Self { phased: [[[0; 8]; _]; _], long: [[0; 8]; _], before_long: 0 };

    #[inline(always)]
    pub(super) fn get(&self, phase: usize, len: usize) -> Key {
        let phased = self.phased[phase].as_flattened()[len.wrapping_sub(MIN_LEN) % PHASED_LENS];
        let long = self.long.as_flattened()[len.wrapping_sub(LONG_LEN) % 256];
        select_unpredictable(len < LONG_LEN, phased, self.before_long + long)
    }

    #[inline(always)]
    fn refresh(&mut self, model: &LengthModel, phases: usize, stale: Stale) {
        if stale.common {
            for (phase, keys) in self.phased[..phases].iter_mut().enumerate() {
                Self::fill(keys.as_flattened_mut(), &model.phased_prices(phase), MIN_LEN);
            }
            self.before_long = price_key(model.long_tier_price());
        }
        if stale.long_lens {
            Self::fill(self.long.as_flattened_mut(), &model.long_prices(), LONG_LEN);
        }
    }

    #[inline(always)]
    fn fill(keys: &mut [Key], prices: &[Price], first_len: usize) {
        for (index, (key, &price)) in keys.iter_mut().zip(prices).enumerate() {
            *key = price_key(price) + if LABELLED { len_label(first_len + index) } else { 0 };
        }
    }
}

/// The price of announcing each kind of packet.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(super) struct KindKeys {
    pub(super) reps: [Key; 4],
    pub(super) short_rep: Key,
    pub(super) new_distance: Key,
    pub(super) literal: Price,
}

#[derive(Debug)]
pub(super) struct Prices {
    pub(super) kinds: [[KindKeys; State::COUNT]; PHASES],
    pub(super) match_length: LengthKeys<false>,
    pub(super) rep_length: LengthKeys<true>,
    slots: [[Key; SLOTS]; SLOT_TREES],
    footers: [Key; FOOTERS],
}

impl Prices {
    pub(super) fn new() -> Self {
        Self {
            kinds: [[KindKeys::default(); _]; _],
            match_length: LengthKeys::EMPTY,
            rep_length: LengthKeys::EMPTY,
            slots: [[0; _]; _],
            footers: [0; _],
        }
    }

    /// The price of `distance` in a match of `len` bytes.
    #[inline(always)]
    pub(super) fn distance(&self, distance: Distance, len: usize) -> Key {
        let tree = &self.slots[(len - MIN_LEN).min(SLOT_TREES - 1)];
        tree[distance.slot() as usize % SLOTS] + self.footers[distance.footer()]
    }

    #[inline(always)]
    pub(super) fn refresh(&mut self, model: &Model, phases: usize, stale: Stale) {
        self.match_length.refresh(&model.match_length, phases, stale);
        self.rep_length.refresh(&model.rep_length, phases, stale);
        if stale.near_footers {
            for (footer, key) in self.footers[..FIRST_FAR_DISTANCE].iter_mut().enumerate() {
                *key = price_key(model.footer_price(footer));
            }
        }
        if !stale.common {
            return;
        }
        for (footer, key) in self.footers.iter_mut().enumerate().skip(FIRST_FAR_DISTANCE) {
            *key = price_key(model.footer_price(footer));
        }
        for (tree, keys) in self.slots.iter_mut().enumerate() {
            for (key, &price) in keys.iter_mut().zip(&model.slot_prices(tree)) {
                *key = price_key(price);
            }
        }
        for (phase, kinds) in self.kinds[..phases].iter_mut().enumerate() {
            for (state, keys) in kinds.iter_mut().enumerate() {
                let KindPrices { reps, short_rep, new_distance, literal } =
                    KindPrices::new(model, state, phase);
                for (key, price) in keys.reps.iter_mut().zip(reps) {
                    *key = price_key(price);
                }
                (keys.short_rep, keys.new_distance, keys.literal) =
                    (price_key(short_rep), price_key(new_distance), literal);
            }
        }
    }
}
