//! The cheapest known path to each position ahead.

use lzmakit_arch::Simd;

use super::key::{ONE_BIT, PRICE_MASK, eight};
use super::limits::SEGMENT;
use crate::encoder::price::{PriceKey, UNREACHED};
use crate::model::MAX_LEN;

/// A segment, and the positions that a step from it can reach.
const FRAME: usize = (SEGMENT + MAX_LEN + 8).next_multiple_of(8);
/// The price of the cheapest key at the start of a segment, so that subtractions cannot wrap.
pub(super) const FLOOR: PriceKey = 64 * ONE_BIT;
/// Dearer keys are cut to this between segments. A segment of the dearest literals, 55 bits each, and
/// one more step on top of it still fit in a key.
const CEILING: PriceKey = 512 * ONE_BIT;

/// Positions are given as offsets from the start of the segment.
///
/// Invariant: at the start of a segment, every key is `UNREACHED` or `FLOOR <= price <= CEILING`.
#[derive(Debug)]
#[repr(align(64))]
pub(super) struct Frontier {
    keys: [PriceKey; FRAME],
    /// Where the key is a match, the low bits of the index at which it starts.
    match_starts: [u32; FRAME],
    /// All that has been taken off the prices, wrapped.
    deducted: PriceKey,
}

impl Frontier {
    pub(super) const fn new() -> Self {
        Self { keys: [UNREACHED; FRAME], match_starts: [0; FRAME], deducted: 0 }
    }

    /// Forgets everything but that the first position is reached by `key`.
    #[inline(always)]
    pub(super) fn restart(&mut self, key: PriceKey) {
        self.keys.fill(UNREACHED);
        self.keys[0] = key;
    }

    #[inline(always)]
    pub(super) fn key(&self, offset: usize) -> PriceKey {
        self.keys[offset]
    }

    #[inline(always)]
    pub(super) fn match_start(&self, offset: usize) -> u32 {
        self.match_starts[offset]
    }

    /// `key` with all deductions added back, so that it can be kept from one segment to the next.
    #[inline(always)]
    pub(super) fn absolute(&self, key: PriceKey) -> PriceKey {
        key.wrapping_add(self.deducted)
    }

    /// The key for what [`absolute`](Self::absolute) gave, raised to the floor. One that has
    /// sunk below zero wraps, and looks dearer than any other.
    #[inline(always)]
    pub(super) fn current(&self, absolute: PriceKey) -> PriceKey {
        absolute.wrapping_sub(self.deducted).max(FLOOR)
    }

    /// Keeps `key` if it is the cheapest so far.
    #[inline(always)]
    pub(super) fn offer(&mut self, offset: usize, key: PriceKey) {
        self.keys[offset] = self.keys[offset].min(key);
    }

    /// As [`offer`](Self::offer), for eight positions.
    #[inline(always)]
    pub(super) fn offer_eight<S: Simd>(&mut self, simd: S, offset: usize, keys: S::Lanes) {
        let best = eight(&mut self.keys, offset);
        *best = simd.unload(simd.min(keys, simd.load(best)));
    }

    /// As [`offer_eight`](Self::offer_eight), for matches that all begin at the index `start`.
    #[inline(always)]
    pub(super) fn offer_matches<S: Simd>(
        &mut self,
        simd: S,
        offset: usize,
        keys: S::Lanes,
        start: usize,
    ) {
        let (best, starts) = (eight(&mut self.keys, offset), eight(&mut self.match_starts, offset));
        let cheaper = simd.min(keys, simd.load(best));
        *best = simd.unload(cheaper);
        *starts = simd.unload(simd.where_equal(
            cheaper,
            keys,
            simd.splat(start as u32),
            simd.load(starts),
        ));
    }

    /// The eight keys from `offset` on.
    #[inline(always)]
    pub(super) fn eight_keys<S: Simd>(&mut self, simd: S, offset: usize) -> S::Lanes {
        simd.load(eight(&mut self.keys, offset))
    }

    /// Drops the paths to the positions between `offset` and `offset + len`.
    #[inline(always)]
    pub(super) fn skip(&mut self, offset: usize, len: usize) {
        self.keys[offset + 1..offset + len].fill(UNREACHED);
    }

    /// Moves on to the next segment.
    #[inline(always)]
    pub(super) fn advance(&mut self) {
        let cheapest =
            self.keys[SEGMENT..].iter().fold(UNREACHED, |cheapest, &key| cheapest.min(key));
        let excess = (cheapest & PRICE_MASK) - FLOOR;
        for offset in 0..FRAME - SEGMENT {
            let key = self.keys[SEGMENT + offset];
            let lowered = (key - excess).min(CEILING | (key & !PRICE_MASK));
            self.keys[offset] = if key == UNREACHED { key } else { lowered };
            self.match_starts[offset] = self.match_starts[SEGMENT + offset];
        }
        self.keys[FRAME - SEGMENT..].fill(UNREACHED);
        debug_assert!(
            self.keys.iter().all(|&key| {
                key == UNREACHED || (FLOOR..=CEILING).contains(&(key & PRICE_MASK))
            })
        );
        self.deducted = self.deducted.wrapping_add(excess);
    }
}
