//! A model's prices for everything but literals, in tables that a parser can add up directly.

use core::hint::select_unpredictable;
use core::marker::PhantomData;

use super::tutor::Stale;
use crate::encoder::packet::Distance;
use crate::encoder::price::{FOOTERS, KindPrices, PHASED_LENS, Price};
use crate::model::{
    FIRST_FAR_DISTANCE, LONG_LEN, LengthModel, MIN_LEN, Model, PHASES, SLOT_TREES, SLOTS,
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
    pub(super) phased: [[[Key; 8]; PHASED_LENS / 8]; PHASES],
    /// Without `before_long`.
    pub(super) long: [[Key; 8]; 256 / 8],
    pub(super) before_long: Key,
}

impl LengthKeys {
    const EMPTY: Self = Self {
        phased: [[[0; 8]; PHASED_LENS / 8]; PHASES],
        long: [[0; 8]; 256 / 8],
        before_long: 0,
    };

    #[inline(always)]
    pub(super) fn get(&self, phase: usize, len: usize) -> Key {
        let phased = self.phased[phase].as_flattened()[len.wrapping_sub(MIN_LEN) % PHASED_LENS];
        let long = self.long.as_flattened()[len.wrapping_sub(LONG_LEN) % 256];
        select_unpredictable(len < LONG_LEN, phased, self.before_long + long)
    }

    #[inline(always)]
    fn refresh<U: Unit>(
        &mut self,
        model: &LengthModel,
        phases: usize,
        stale: Stale,
        label: impl Fn(usize) -> Key,
    ) {
        let fill = |keys: &mut [Key], prices: &[Price], first_len: usize| {
            for (len, (key, &price)) in (first_len..).zip(keys.iter_mut().zip(prices)) {
                *key = U::key(price) + label(len);
            }
        };
        if stale.common {
            for (phase, keys) in self.phased[..phases].iter_mut().enumerate() {
                fill(keys.as_flattened_mut(), &model.phased_prices(phase), MIN_LEN);
            }
            self.before_long = U::key(model.long_tier_price());
        }
        if stale.long_lens {
            fill(self.long.as_flattened_mut(), &model.long_prices(), LONG_LEN);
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
    pub(super) kinds: [[KindKeys; State::COUNT]; PHASES],
    pub(super) match_length: LengthKeys,
    pub(super) rep_length: LengthKeys,
    slots: [[Key; SLOTS]; SLOT_TREES],
    footers: [Key; FOOTERS],
    unit: PhantomData<U>,
}

impl<U: Unit> Prices<U> {
    pub(super) fn new() -> Self {
        Self {
            kinds: [[KindKeys::default(); State::COUNT]; PHASES],
            match_length: LengthKeys::EMPTY,
            rep_length: LengthKeys::EMPTY,
            slots: [[0; SLOTS]; SLOT_TREES],
            footers: [0; FOOTERS],
            unit: PhantomData,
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
        self.match_length.refresh::<U>(&model.match_length, phases, stale, |_| 0);
        self.rep_length.refresh::<U>(&model.rep_length, phases, stale, U::rep_label);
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
        for (phase, kinds) in self.kinds[..phases].iter_mut().enumerate() {
            for (state, keys) in kinds.iter_mut().enumerate() {
                let KindPrices { reps, short_rep, new_distance, literal } =
                    KindPrices::new(model, state, phase);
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
