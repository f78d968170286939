//! Paths to a position, packed so that eight are compared at once.

use lzmakit_matchfinder::{NewCandidates, Window};

use crate::encoder::price::{self, Price, PriceKey, Unit};

/// This parser's [`PriceKey`]: a price in 32nds of a bit, above a label that tells which step was
/// taken. The cheaper of two keys is the smaller number, and the parts of a key combine by
/// addition.
///
/// A match's label is the place of its distance among the candidates: a row, and the low bits of
/// an index. Every other label is a length and a [`Source`].
#[derive(Debug)]
pub(super) struct Labelled;

pub(super) type Prices = price::Prices<Labelled>;

impl Unit for Labelled {
    #[inline(always)]
    fn key(price: Price) -> PriceKey {
        price_key(price)
    }

    #[inline(always)]
    fn rep_label(len: usize) -> PriceKey {
        len_label(len)
    }
}

/// A match's label needs a flag, four bits for its row and nine for its index.
pub(super) const LABEL_BITS: u32 = 14;
pub(super) const PRICE_MASK: PriceKey = PriceKey::MAX << LABEL_BITS;
pub(super) const ONE_BIT: PriceKey = 32 << LABEL_BITS;

const IS_MATCH: PriceKey = 1 << (LABEL_BITS - 1);
/// More indices than a match spans, so that their low bits tell them apart.
const INDICES: usize = 512;
pub(super) const MAX_ROWS: usize = IS_MATCH as usize / INDICES;
const SOURCES: PriceKey = 8;

const _: () = assert!(NewCandidates::MAX_BACK + NewCandidates::MAX_AHEAD < INDICES);
// Labels break ties, and when the window slides depends on the count of threads.
const _: () = assert!(Window::ALIGNMENT.is_multiple_of(INDICES));

/// Where a step's bytes come from. Zero to three are the reps.
pub(super) type Source = u32;
pub(super) const LITERAL: Source = 4;
pub(super) const SHORT_REP: Source = 5;
/// A copy, a few literals, and more from the same distance.
pub(super) const TAIL: Source = 6;
pub(super) const MATCH: Source = 7;

#[inline(always)]
pub(super) const fn price_key(price: Price) -> PriceKey {
    (price.0 * (ONE_BIT >> Price::FRACTION_BITS) + (1 << (LABEL_BITS - 1))) & PRICE_MASK
}

#[inline(always)]
pub(super) const fn len_label(len: usize) -> PriceKey {
    len as PriceKey * SOURCES
}

#[inline(always)]
pub(super) const fn match_label(row: usize, index: usize) -> PriceKey {
    IS_MATCH + (row * INDICES + index % INDICES) as PriceKey
}

#[inline(always)]
pub(super) const fn is_match(key: PriceKey) -> bool {
    key & IS_MATCH != 0
}

/// The length and the source of a step that is not a match.
#[inline(always)]
pub(super) const fn len_and_source(key: PriceKey) -> (usize, Source) {
    ((key % IS_MATCH / SOURCES) as usize, key % SOURCES)
}

/// The row and the index at which a match that ends at `end` was found.
#[inline(always)]
pub(super) const fn row_and_index(key: PriceKey, end: usize) -> (usize, usize) {
    let latest = end + NewCandidates::MAX_BACK;
    (
        (key % IS_MATCH) as usize / INDICES,
        latest.wrapping_sub(latest.wrapping_sub(key as usize) % INDICES),
    )
}

/// The eight keys from `start` on.
#[inline(always)]
pub(super) fn eight<const N: usize>(keys: &mut [u32; N], start: usize) -> &mut [u32; 8] {
    keys[start..].first_chunk_mut().expect("a frame has room for the longest step")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::MAX_LEN;

    #[test]
    fn every_length_and_source_comes_back_from_its_label() {
        for (len, source) in (0..=MAX_LEN).flat_map(|len| (0..=TAIL).map(move |it| (len, it))) {
            let key = price_key(Price::bits(700)) + len_label(len) + source;
            assert_eq!(key & PRICE_MASK, 700 * ONE_BIT);
            assert!(!is_match(key));
            assert_eq!(len_and_source(key), (len, source));
        }
    }

    #[test]
    fn a_match_label_gives_its_row_and_index_from_every_end_of_the_match() {
        for (row, found_at) in (0..MAX_ROWS).zip((1000..).step_by(97)) {
            let key = price_key(Price::bits(700)) + match_label(row, found_at);
            assert_eq!(key & PRICE_MASK, 700 * ONE_BIT);
            assert!(is_match(key));
            for end in found_at - NewCandidates::MAX_BACK..=found_at + NewCandidates::MAX_AHEAD {
                assert_eq!(row_and_index(key, end), (row, found_at));
            }
        }
    }

    #[test]
    fn the_price_decides_before_the_label_and_is_rounded_to_the_nearest() {
        let largest_label = match_label(MAX_ROWS - 1, INDICES - 1);
        assert!(price_key(Price(8)) + largest_label < price_key(Price(16)));
        let step = ONE_BIT / 32;
        assert_eq!([3, 4, 11, 12].map(|it| price_key(Price(it))), [0, step, step, 2 * step]);
    }
}
