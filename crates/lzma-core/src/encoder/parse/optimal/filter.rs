//! Which positions the parser visits.
//!
//! A visit takes most of the parser's time, and is of no use at a position inside a copy: a packet
//! that starts there can start a little later instead, at about the same price.

use lzmakit_arch::Simd;
use lzmakit_matchfinder::Candidates;

use super::frontier::Frontier;
use super::key::{ONE_BIT, PRICE_MASK};
use super::links::MAX_UNMEASURED;
use crate::encoder::config::Effort;
use crate::encoder::price::{PriceKey, UNREACHED};

/// How much dearer the position `cover_len` ahead may be. Three bits leave out a fifth of the visits
/// in prose and machine code, and cost less than 0.1%.
const COVER_SLACK: PriceKey = 3 * ONE_BIT;

/// Where the start of a copy matters: the `cover_len`, which is longer than most copies there, and
/// how much smaller `slack_bits` is. One bit in place of three costs prose up to 0.2%.
const CAREFUL_COVER_LEN: usize = 32;
const CAREFUL_BITS: i32 = 3;

/// In a repetitive slice, a position is passed over if any of this many after the next
/// `NEAR` is as cheap. That leaves a third of the visits, and costs 2% at most.
const FAR: usize = 64;
const NEAR: usize = 4;

/// How much of a slice its repeats cover.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Repeats {
    /// Less than a quarter.
    Little,
    Much,
    Most,
}

impl Repeats {
    pub(super) fn of(candidates: &Candidates) -> Self {
        let covered: usize = candidates.repeats().iter().map(|repeat| repeat.indices.len()).sum();
        match covered >= candidates.stretch().len() / 4 {
            _ if candidates.is_repetitive() => Self::Most,
            true => Self::Much,
            false => Self::Little,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct VisitFilter {
    slack: i32,
    cover_len: usize,
    repeats: Repeats,
}

impl VisitFilter {
    /// `is_nearly_all_copies` tells whether few of the recent bytes were literals. Without long
    /// repeats, that is prose or a table. There the model comes to prefer a few lengths, so it
    /// matters where a copy starts: passing over those positions made a table 3% larger.
    pub(super) fn new(effort: Effort, repeats: Repeats, is_nearly_all_copies: bool) -> Self {
        let (slack_bits, cover_len) = if is_nearly_all_copies && repeats == Repeats::Little {
            (effort.slack_bits - CAREFUL_BITS, CAREFUL_COVER_LEN)
        } else {
            (effort.slack_bits, effort.cover_len)
        };
        debug_assert!(cover_len >= MAX_UNMEASURED);
        Self { slack: slack_bits * ONE_BIT as i32, cover_len, repeats }
    }

    /// Whether to ask [`admits_eight`](Self::admits_eight) and not [`admits`](Self::admits).
    #[inline(always)]
    pub(super) fn looks_far(self) -> bool {
        self.repeats == Repeats::Most
    }

    #[inline(always)]
    pub(super) fn admits(self, frontier: &Frontier, offset: usize) -> bool {
        let price = frontier.key(offset) | !PRICE_MASK;
        (frontier.key(offset + 1).saturating_add_signed(-self.slack) > price)
            & (frontier.key(offset + self.cover_len).saturating_sub(COVER_SLACK) > price)
    }

    /// A bit for each of the eight positions from `offset` on that is admitted, by a stricter test.
    /// The bits after the first that is set hold only until the next offer.
    #[inline(always)]
    pub(super) fn admits_eight(
        self,
        simd: impl Simd,
        frontier: &mut Frontier,
        offset: usize,
    ) -> u8 {
        let mut far = simd.splat(UNREACHED);
        for group in 0..FAR / 8 {
            far = simd.min(far, frontier.eight_keys(simd, offset + 8 + NEAR + 8 * group));
        }
        let far = simd.splat(simd.unload(far).into_iter().fold(UNREACHED, PriceKey::min));
        let next = simd.sub(frontier.eight_keys(simd, offset + 1), simd.splat(self.slack as u32));
        let cover = frontier.eight_keys(simd, offset + self.cover_len);
        let bar = simd.min(simd.min(far, next), simd.sub(cover, simd.splat(COVER_SLACK)));
        let prices = simd.or(frontier.eight_keys(simd, offset), simd.splat(!PRICE_MASK));
        !simd.equal_lanes(simd.min(bar, prices), bar)
    }
}
