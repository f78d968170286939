//! A model's prices for everything but literals, in tables that a parser can add up directly.

use core::hint::select_unpredictable;
use core::marker::PhantomData;

use super::tutor::Stale;
use crate::encoder::packet::Distance;
use crate::encoder::price::{FOOTERS, KindPrices, LOW_AND_MID_LENS, Price};
use crate::model::{
    DIST_SLOTS, DIST_STATES, FIRST_FAR_DISTANCE, FIRST_HIGH_LEN, LengthModel, MIN_LEN, Model,
    POS_STATES,
};
use crate::state::State;

/// A price as a parser counts it.
pub(super) type Key = u32;

/// A price that no step has.
pub(super) const UNREACHED: Key = Key::MAX;

/// How a parser turns prices into keys.
pub(super) trait Unit {
    fn key(price: Price) -> Key;

    /// What to add to the key of a rep's length.
    fn rep_label(len: usize) -> Key;
}

/// The price of each length.
#[derive(Debug)]
#[repr(align(64))]
pub(super) struct LengthKeys {
    pub(super) low_and_mid: [[[Key; 8]; LOW_AND_MID_LENS / 8]; POS_STATES],
    /// Without `high_choice`.
    pub(super) high: [[Key; 8]; 256 / 8],
    pub(super) high_choice: Key,
}

impl LengthKeys {
    const EMPTY: Self = Self {
        low_and_mid: [[[0; 8]; LOW_AND_MID_LENS / 8]; POS_STATES],
        high: [[0; 8]; 256 / 8],
        high_choice: 0,
    };

    #[inline(always)]
    pub(super) fn get(&self, pos_state: usize, len: usize) -> Key {
        let low_and_mid = self.low_and_mid[pos_state].as_flattened()
            [len.wrapping_sub(MIN_LEN) % LOW_AND_MID_LENS];
        let long = self.high.as_flattened()[len.wrapping_sub(FIRST_HIGH_LEN) % 256];
        select_unpredictable(len < FIRST_HIGH_LEN, low_and_mid, self.high_choice + long)
    }

    #[inline(always)]
    fn refresh<U: Unit>(
        &mut self,
        model: &LengthModel,
        pos_states: usize,
        stale: Stale,
        label: impl Fn(usize) -> Key,
    ) {
        let fill = |keys: &mut [Key], prices: &[Price], first_len: usize| {
            for (len, (key, &price)) in (first_len..).zip(keys.iter_mut().zip(prices)) {
                *key = U::key(price) + label(len);
            }
        };
        if stale.common {
            for (pos_state, keys) in self.low_and_mid[..pos_states].iter_mut().enumerate() {
                fill(keys.as_flattened_mut(), &model.low_and_mid_prices(pos_state), MIN_LEN);
            }
            self.high_choice = U::key(model.high_choice_price());
        }
        if stale.high_lens {
            fill(self.high.as_flattened_mut(), &model.high_prices(), FIRST_HIGH_LEN);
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
pub(super) struct Prices<U> {
    pub(super) kinds: [[KindKeys; State::COUNT]; POS_STATES],
    pub(super) match_length: LengthKeys,
    pub(super) rep_length: LengthKeys,
    slots: [[Key; DIST_SLOTS]; DIST_STATES],
    footers: [Key; FOOTERS],
    unit: PhantomData<U>,
}

impl<U: Unit> Prices<U> {
    pub(super) fn new() -> Self {
        Self {
            kinds: [[KindKeys::default(); State::COUNT]; POS_STATES],
            match_length: LengthKeys::EMPTY,
            rep_length: LengthKeys::EMPTY,
            slots: [[0; DIST_SLOTS]; DIST_STATES],
            footers: [0; FOOTERS],
            unit: PhantomData,
        }
    }

    /// The price of `distance` in a match of `len` bytes.
    #[inline(always)]
    pub(super) fn distance(&self, distance: Distance, len: usize) -> Key {
        let tree = &self.slots[(len - MIN_LEN).min(DIST_STATES - 1)];
        tree[distance.slot() as usize % DIST_SLOTS] + self.footers[distance.footer()]
    }

    #[inline(always)]
    pub(super) fn refresh(&mut self, model: &Model, pos_states: usize, stale: Stale) {
        self.match_length.refresh::<U>(&model.match_length, pos_states, stale, |_| 0);
        self.rep_length.refresh::<U>(&model.rep_length, pos_states, stale, U::rep_label);
        if stale.near_footers {
            for (footer, key) in self.footers[..FIRST_FAR_DISTANCE].iter_mut().enumerate() {
                *key = U::key(model.footer_price(footer));
            }
        }
        if !stale.common {
            return;
        }
        for (footer, key) in self.footers.iter_mut().enumerate().skip(FIRST_FAR_DISTANCE) {
            *key = U::key(model.footer_price(footer));
        }
        for (tree, keys) in self.slots.iter_mut().enumerate() {
            for (key, &price) in keys.iter_mut().zip(&model.slot_prices(tree)) {
                *key = U::key(price);
            }
        }
        for (pos_state, kinds) in self.kinds[..pos_states].iter_mut().enumerate() {
            for (state, keys) in kinds.iter_mut().enumerate() {
                let KindPrices { reps, short_rep, new_distance, literal } =
                    KindPrices::new(model, state, pos_state);
                for (key, price) in keys.reps.iter_mut().zip(reps) {
                    *key = U::key(price);
                }
                (keys.short_rep, keys.new_distance, keys.literal) =
                    (U::key(short_rep), U::key(new_distance), literal);
            }
        }
    }
}

/// Eight keys, of which the first `count` are zero and the others [`UNREACHED`]; then eight more
/// that continue them. `count` is at most 32.
#[inline(always)]
pub(super) fn cutoff(count: usize) -> [&'static [Key; 8]; 2] {
    static STEP: [Key; 48] = {
        let mut step = [0; 48];
        let mut index = 32;
        while index < 48 {
            step[index] = UNREACHED;
            index += 1;
        }
        step
    };
    let (halves, _) = STEP[32 - count..][..16].as_chunks();
    [&halves[0], &halves[1]]
}
