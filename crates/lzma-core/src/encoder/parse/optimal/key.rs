//! Ways to reach a position, packed so that eight are compared at once.

use lzmakit_matchfinder::{Sightings, Window};

use crate::encoder::parse::prices::Unit;
pub(super) use crate::encoder::parse::prices::{Key, UNREACHED, cutoff};
use crate::encoder::price::Price;

/// This parser's [`Key`]: a price in 32nds of a bit, above a label that tells which step was taken. The cheaper of two
/// keys is the smaller number, and the parts of a key combine by addition.
///
/// A match's label is the place of its distance among the candidates: a row, and the low bits of
/// an index. Every other label is a length and a [`Source`].
#[derive(Debug)]
pub(super) struct Labelled;

pub(super) type Prices = crate::encoder::parse::prices::Prices<Labelled>;

impl Unit for Labelled {
    #[inline(always)]
    fn key(price: Price) -> Key {
        price_key(price)
    }

    #[inline(always)]
    fn rep_label(len: usize) -> Key {
        len_label(len)
    }
}

pub(super) const LABEL_BITS: u32 = 14;
pub(super) const PRICE_MASK: Key = Key::MAX << LABEL_BITS;
pub(super) const ONE_BIT: Key = 32 << LABEL_BITS;

const IS_MATCH: Key = 1 << (LABEL_BITS - 1);
const INDICES: usize = 512;
pub(super) const MAX_ROWS: usize = IS_MATCH as usize / INDICES;
const SOURCES: Key = 8;

const _: () = assert!(Sightings::MAX_BACK + Sightings::MAX_AHEAD < INDICES);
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
pub(super) const fn price_key(price: Price) -> Key {
    (price.0 * (ONE_BIT >> Price::FRACTION_BITS) + (1 << (LABEL_BITS - 1))) & PRICE_MASK
}

#[inline(always)]
pub(super) const fn len_label(len: usize) -> Key {
    len as Key * SOURCES
}

#[inline(always)]
pub(super) const fn match_label(row: usize, index: usize) -> Key {
    IS_MATCH + (row * INDICES + index % INDICES) as Key
}

#[inline(always)]
pub(super) const fn is_match(key: Key) -> bool {
    key & IS_MATCH != 0
}

/// The length and the source of a step that is not a match.
#[inline(always)]
pub(super) const fn len_and_source(key: Key) -> (usize, Source) {
    ((key % IS_MATCH / SOURCES) as usize, key % SOURCES)
}

/// The row and the index at which a match that ends at `end` was sighted.
#[inline(always)]
pub(super) const fn row_and_index(key: Key, end: usize) -> (usize, usize) {
    let latest = end + Sightings::MAX_BACK;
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
