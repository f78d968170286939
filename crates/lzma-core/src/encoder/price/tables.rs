//! A model's prices for everything but literals, in tables that a parser can add up directly.

use core::hint::select_unpredictable;
use core::marker::PhantomData;

use super::bits::{FOOTERS, KindPrices, LOW_AND_MID_LENS, Price};
use super::refresh::Stale;
use crate::encoder::emit::Distance;
use crate::model::{
    DIST_SLOTS, DIST_STATES, FIRST_FAR_DISTANCE, FIRST_HIGH_LEN, LengthModel, MIN_LEN, Model,
    POS_STATES,
};
use crate::state::State;

/// A price in a parser's own unit, perhaps with a label in its low bits. Smaller is cheaper.
pub(crate) type PriceKey = u32;

/// The key of a position that no packet reaches yet. It is dearer than any other.
pub(crate) const UNREACHED: PriceKey = PriceKey::MAX;

/// How a parser turns prices into keys.
pub(crate) trait Unit {
    fn key(price: Price) -> PriceKey;

    /// What to add to the key of a rep's length.
    fn rep_label(len: usize) -> PriceKey;
}

/// Keys are plain prices, with no label.
#[derive(Debug)]
pub(crate) struct Plain;

impl Unit for Plain {
    #[inline(always)]
    fn key(price: Price) -> PriceKey {
        price.0
    }

    #[inline(always)]
    fn rep_label(_: usize) -> PriceKey {
        0
    }
}

pub(crate) type PlainPrices = Prices<Plain>;

/// The price of each length.
#[derive(Debug)]
#[repr(align(64))]
pub(crate) struct LengthKeys {
    pub(crate) low_and_mid: [[[PriceKey; 8]; LOW_AND_MID_LENS / 8]; POS_STATES],
    /// Without `high_choice`.
    pub(crate) high: [[PriceKey; 8]; 256 / 8],
    pub(crate) high_choice: PriceKey,
}

impl LengthKeys {
    const EMPTY: Self = Self {
        low_and_mid: [[[0; 8]; LOW_AND_MID_LENS / 8]; POS_STATES],
        high: [[0; 8]; 256 / 8],
        high_choice: 0,
    };

    #[inline(always)]
    pub(crate) fn get(&self, pos_state: usize, len: usize) -> PriceKey {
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
        label: impl Fn(usize) -> PriceKey,
    ) {
        let fill = |keys: &mut [PriceKey], prices: &[Price], first_len: usize| {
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

/// The price of the flag bits that select each kind of packet.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(crate) struct KindKeys {
    pub(crate) reps: [PriceKey; 4],
    pub(crate) short_rep: PriceKey,
    pub(crate) new_distance: PriceKey,
    pub(crate) literal: Price,
}

#[derive(Debug)]
pub(crate) struct Prices<U> {
    pub(crate) kinds: [[KindKeys; State::COUNT]; POS_STATES],
    pub(crate) match_length: LengthKeys,
    pub(crate) rep_length: LengthKeys,
    slots: [[PriceKey; DIST_SLOTS]; DIST_STATES],
    footers: [PriceKey; FOOTERS],
    unit: PhantomData<U>,
}

impl<U: Unit> Prices<U> {
    pub(crate) fn new() -> Self {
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
    pub(crate) fn distance(&self, distance: Distance, len: usize) -> PriceKey {
        let tree = &self.slots[(len - MIN_LEN).min(DIST_STATES - 1)];
        tree[distance.slot() as usize % DIST_SLOTS] + self.footers[distance.footer()]
    }

    #[inline(always)]
    pub(crate) fn refresh(&mut self, model: &Model, pos_states: usize, stale: Stale) {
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
pub(crate) fn cutoff(count: usize) -> [&'static [PriceKey; 8]; 2] {
    static STEP: [PriceKey; 48] = {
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
