//! Which positions the parser visits.
//!
//! A visit takes most of the parser's time, and is of no use at a position inside a copy: a packet
//! that starts there can start a little later instead, at about the same price.

use lzmakit_matchfinder::Candidates;

use super::frontier::Frontier;
use super::key::{ONE_BIT, PRICE_MASK};
use super::links::MAX_UNMEASURED;
use crate::encoder::config::Effort;
use crate::encoder::price::PriceKey;

/// How much dearer the position `cover_len` ahead may be. Three bits leave out a fifth of the visits
/// in prose and machine code, and cost less than 0.1%.
const COVER_SLACK: PriceKey = 3 * ONE_BIT;

/// The `cover_len` where the start of a copy matters. It is longer than most copies there.
const CAREFUL_COVER_LEN: usize = 32;

#[derive(Clone, Copy, Debug)]
pub(super) struct VisitFilter {
    slack: i32,
    cover_len: usize,
}

impl VisitFilter {
    /// `is_nearly_all_copies` tells whether few of the recent bytes were literals. Without long
    /// repeats, that is prose or a table. There the model comes to prefer a few lengths, so it
    /// matters where a copy starts: passing over those positions made a table 3% larger.
    pub(super) fn new(effort: Effort, has_long_repeats: bool, is_nearly_all_copies: bool) -> Self {
        let (slack_bits, cover_len) = if is_nearly_all_copies && !has_long_repeats {
            (effort.slack_bits - 1, CAREFUL_COVER_LEN)
        } else {
            (effort.slack_bits, effort.cover_len)
        };
        debug_assert!(cover_len >= MAX_UNMEASURED);
        Self { slack: slack_bits * ONE_BIT as i32, cover_len }
    }

    #[inline(always)]
    pub(super) fn admits(self, frontier: &Frontier, offset: usize) -> bool {
        let price = frontier.key(offset) | !PRICE_MASK;
        (frontier.key(offset + 1).saturating_add_signed(-self.slack) > price)
            & (frontier.key(offset + self.cover_len).saturating_sub(COVER_SLACK) > price)
    }
}

/// Whether repeats cover a quarter of the slice or more.
pub(super) fn has_long_repeats(candidates: &Candidates) -> bool {
    let covered: usize = candidates.repeats().iter().map(|repeat| repeat.indices.len()).sum();
    covered >= candidates.stretch().len() / 4
}
