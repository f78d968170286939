//! The cheapest known way to reach each position ahead.

use lzmakit_arch::Simd;

use super::BLOCK;
use super::key::{Key, ONE_BIT, PRICE_MASK, UNREACHED, eight};
use crate::model::MAX_LEN;

/// A block, and the positions that a step from it can reach.
const FRAME: usize = (BLOCK + MAX_LEN + 8).next_multiple_of(8);
/// The price of the cheapest key at the start of a block, so that subtractions cannot wrap.
pub(super) const FLOOR: Key = 64 * ONE_BIT;
/// Dearer keys are cut to this between blocks. A block of the dearest literals, 55 bits each, and
/// one more step on top of it still fit in a key.
const CEILING: Key = 512 * ONE_BIT;

/// Positions are given as offsets from the start of the block.
#[derive(Debug)]
#[repr(align(64))]
pub(super) struct Frontier {
    keys: [Key; FRAME],
    /// Where the key is a match, the low bits of the index at which it starts.
    match_starts: [u32; FRAME],
    /// All that has been taken off the prices, wrapped.
    deducted: Key,
}

impl Frontier {
    pub(super) const fn new() -> Self {
        Self { keys: [UNREACHED; FRAME], match_starts: [0; FRAME], deducted: 0 }
    }

    /// Forgets everything but that the first position is reached by `key`.
    #[inline(always)]
    pub(super) fn restart(&mut self, key: Key) {
        self.keys.fill(UNREACHED);
        self.keys[0] = key;
    }

    #[inline(always)]
    pub(super) fn key(&self, offset: usize) -> Key {
        self.keys[offset]
    }

    #[inline(always)]
    pub(super) fn match_start(&self, offset: usize) -> u32 {
        self.match_starts[offset]
    }

    /// A form of `key` that stays valid from block to block.
    #[inline(always)]
    pub(super) fn lasting(&self, key: Key) -> Key {
        key.wrapping_add(self.deducted)
    }

    /// The key for what [`lasting`](Self::lasting) gave, raised to the floor. One that has
    /// sunk below zero wraps, and looks dearer than any other.
    #[inline(always)]
    pub(super) fn current(&self, lasting: Key) -> Key {
        lasting.wrapping_sub(self.deducted).max(FLOOR)
    }

    /// Keeps `key` if it is the cheapest so far.
    #[inline(always)]
    pub(super) fn offer(&mut self, offset: usize, key: Key) {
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

    /// Gives up on the positions between `offset` and `offset + len`.
    #[inline(always)]
    pub(super) fn leap(&mut self, offset: usize, len: usize) {
        self.keys[offset + 1..offset + len].fill(UNREACHED);
    }

    /// Moves on to the next block.
    #[inline(always)]
    pub(super) fn advance(&mut self) {
        let cheapest =
            self.keys[BLOCK..].iter().fold(UNREACHED, |cheapest, &key| cheapest.min(key));
        let excess = (cheapest & PRICE_MASK) - FLOOR;
        for offset in 0..FRAME - BLOCK {
            let key = self.keys[BLOCK + offset];
            let lowered = (key - excess).min(CEILING | (key & !PRICE_MASK));
            self.keys[offset] = if key == UNREACHED { key } else { lowered };
            self.match_starts[offset] = self.match_starts[BLOCK + offset];
        }
        self.keys[FRAME - BLOCK..].fill(UNREACHED);
        self.deducted = self.deducted.wrapping_add(excess);
    }
}
