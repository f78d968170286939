//! Rough prices for the lazy parser, from counts of its own recent packets.
//!
//! Fixed prices suit text only. A literal costs two bits in a genome and nearly eight in a font,
//! and in a table of numbers a few distances are far cheaper than their size suggests.
//!
//! The constants come from a search, one at a time, for the smallest sizes on the benchmark's files.

use core::hint::select_unpredictable;

use super::choice::Choice;
use crate::encoder::emit::{Distance, Reps};
use crate::model::{MAX_LEN, MIN_LEN};

/// A price or a saving, in 16ths of a bit.
pub(super) type Cost = i32;

/// The count of positions whose candidates are compared. Two give 0.4% more, and one 1.5%.
pub(super) const DELAYS: usize = 3;

const ONE_BIT: Cost = 16;
const PROHIBITIVE: Cost = 4000 * ONE_BIT;
/// A literal takes nine steps to code, however cheap it is. At its real price a genome is all
/// literals, which is 5% smaller and takes twice as long.
const MIN_LITERAL: Cost = 7 * ONE_BIT / 2;
/// A copy's first bytes would otherwise be literals; its later ones, part of another copy.
const EARLY_BYTES: Cost = 6;
/// What a length costs. These are below the real prices, because the copy makes later reps possible.
const REP_LEN_COST: Cost = 2 * ONE_BIT;
const MATCH_LEN_COST: Cost = ONE_BIT;
/// Copies are counted by kind: the four reps, then new distances by their count of bits, then the
/// bytes that could have been short reps. A distance of no bits is a missing candidate.
const NO_DISTANCE: usize = 4;
const SHORT_REP: usize = NO_DISTANCE + 33;
const KINDS: usize = SHORT_REP + 1;
/// A match of this many bytes gains at any distance.
const REACHES: usize = 17;
/// The count of packets after which prices are first renewed. It doubles up to the second value.
const FIRST_INTERVAL: i32 = 128;
const LAST_INTERVAL: i32 = 4096;

#[derive(Debug)]
pub(super) struct Costs {
    pub(super) literal: Cost,
    /// What each further byte of a long copy saves: it would otherwise be part of another copy.
    pub(super) late_byte: Cost,
    /// All ones if a short rep is cheaper than a literal, and zero if not.
    pub(super) short_rep_mask: u32,
    /// The count of bytes in a recent packet, on average.
    pub(super) mean_len: u32,
    /// For each count of literals before a copy, how much more that must gain.
    pub(super) delays: [Choice; DELAYS],
    /// What a copy of each length saves, before its own cost.
    lens: [Choice; MAX_LEN + 1],
    /// The same for the last distance, which can also copy one byte.
    last_distance_lens: [Choice; MAX_LEN + 1],
    kinds: [Choice; KINDS],
    copies: [Cost; KINDS],
    /// For each length, the farthest distance at which a match gains anything.
    reaches: [u32; REACHES],
    literal_counts: [u32; 256],
    copy_counts: [u32; KINDS],
    /// The count of bytes in those copies.
    copied: u32,
    interval: i32,
    until_renewal: i32,
}

impl Costs {
    pub(super) fn new() -> Self {
        let mut costs = Self {
            literal: 0,
            late_byte: 0,
            short_rep_mask: 0,
            mean_len: 0,
            delays: [Choice::ZERO; DELAYS],
            lens: [Choice::ZERO; MAX_LEN + 1],
            last_distance_lens: [Choice::ZERO; MAX_LEN + 1],
            kinds: [Choice::ZERO; KINDS],
            copies: [0; KINDS],
            reaches: [0; REACHES],
            literal_counts: [0; 256],
            copy_counts: [0; KINDS],
            copied: 256,
            interval: FIRST_INTERVAL,
            until_renewal: FIRST_INTERVAL,
        };
        // As in text: literals of five bits, and one copy for every two of them.
        costs.literal_counts[..32].fill(3);
        costs.copy_counts[..4].copy_from_slice(&[6, 3, 2, 1]);
        costs.copy_counts[9..25].fill(2);
        costs.renew();
        costs
    }

    /// The kind of a copy from `distance`.
    #[inline(always)]
    pub(super) fn kind(distance: Distance, reps: Reps) -> usize {
        (0..4).rfold(Self::match_kind(distance), |kind, rep| {
            select_unpredictable(reps.0[rep] == distance, rep, kind)
        })
    }

    #[inline(always)]
    fn match_kind(distance: Distance) -> usize {
        NO_DISTANCE + (32 - distance.0.leading_zeros()) as usize
    }

    #[inline(always)]
    pub(super) fn of_kind(&self, kind: usize) -> Cost {
        self.copies[kind]
    }

    /// The gain of a rep, with its length.
    #[inline(always)]
    pub(super) fn of_rep(&self, rep: usize, len: usize) -> Choice {
        if rep == 0 { self.last_distance_lens[len] } else { self.lens[len] + self.kinds[rep] }
    }

    /// The gain of a match, with its length.
    #[inline(always)]
    pub(super) fn of_match(&self, distance: Distance, len: usize) -> Choice {
        self.lens[len] + self.kinds[Self::match_kind(distance)]
    }

    /// The farthest distance at which a match of `len` bytes gains anything.
    #[inline(always)]
    pub(super) fn reach(&self, len: usize) -> u32 {
        self.reaches.get(len).copied().unwrap_or(u32::MAX)
    }

    /// Whether a literal costs nearly seven bits or more, as in fonts and sampled numbers.
    pub(super) fn are_literals_dear(&self) -> bool {
        self.literal >= 7 * ONE_BIT - 2
    }

    /// Counts the first `count` of `bytes` as literals or short reps. `equal` tells which of them
    /// match at the last distance. One byte stands for all, which spares a loop.
    #[inline(always)]
    pub(super) fn count_literals(&mut self, bytes: &[u8], count: usize, equal: u32) {
        self.literal_counts[usize::from(bytes[count / 2])] += count as u32;
        self.copy_counts[SHORT_REP] += (equal & !(u32::MAX << count)).count_ones();
    }

    /// Counts a copy, unless it is a single byte.
    #[inline(always)]
    pub(super) fn count_copy(&mut self, kind: usize, len: usize) {
        self.copy_counts[kind] += u32::from(len > 1);
        self.copied += len as u32;
    }

    /// Renews the prices if that is due after `count` more packets.
    #[inline(always)]
    pub(super) fn count_packets(&mut self, count: usize) {
        self.until_renewal -= count as i32;
        if self.until_renewal <= 0 {
            self.close_interval();
        }
    }

    #[cold]
    #[inline(never)]
    fn close_interval(&mut self) {
        self.renew();
        self.interval = LAST_INTERVAL.min(2 * self.interval);
        self.until_renewal = self.interval;
        // Halving lets the counts follow the data.
        self.literal_counts.iter_mut().for_each(|count| *count /= 2);
        self.copy_counts.iter_mut().for_each(|count| *count /= 2);
        self.copied /= 2;
    }

    fn renew(&mut self) {
        let literals = 1 + self.literal_counts.iter().sum::<u32>();
        let copies = 1 + self.copy_counts[..SHORT_REP].iter().sum::<u32>();
        let of_count = |count: u32| log2(literals + copies) - log2(count);
        let weighted_logs = self.literal_counts.iter().map(|&count| count as Cost * log2(count));
        let entropy = log2(literals) - weighted_logs.sum::<Cost>() / literals as Cost;
        // A literal's context saves about an eighth. Its flag bit grows cheaper as literals are
        // chosen.
        self.literal = (entropy - entropy / 8 + of_count(literals).min(ONE_BIT)).max(MIN_LITERAL);
        self.late_byte = self.literal / 2;
        self.mean_len = (literals + self.copied) / (literals + copies);

        // A kind that has not been used must not seem so dear that it never is.
        let floor = 1 + (literals + copies) / 256;
        for (kind, cost) in self.copies.iter_mut().enumerate() {
            *cost = of_count(self.copy_counts[kind] + floor)
                + match kind {
                    ..NO_DISTANCE => REP_LEN_COST,
                    NO_DISTANCE => PROHIBITIVE,
                    SHORT_REP => 0,
                    _ => (kind - NO_DISTANCE - 1) as Cost * ONE_BIT + MATCH_LEN_COST,
                };
        }
        self.fill_tables();
    }

    /// Works out from the prices what the parser looks up.
    fn fill_tables(&mut self) {
        let Self { literal, late_byte, copies, .. } = *self;
        let worth = |len: usize| {
            let early = (len as Cost).min(EARLY_BYTES);
            if len < MIN_LEN {
                -PROHIBITIVE
            } else {
                early * literal + (len as Cost - early) * late_byte
            }
        };
        self.kinds = copies.map(|cost| Choice::new(-cost, 0, 0));
        self.lens = core::array::from_fn(|len| Choice::new(worth(len), len, 0));
        self.last_distance_lens = self.lens.map(|len| len + self.kinds[0]);
        self.last_distance_lens[1] = Choice::new(literal - copies[SHORT_REP], 1, 0);
        self.short_rep_mask = if copies[SHORT_REP] < literal { u32::MAX } else { 0 };
        self.delays =
            core::array::from_fn(|delay| Choice::new(-(delay as Cost) * literal / 4, 0, delay));
        self.reaches = core::array::from_fn(|len| {
            let pays = |&cost: &Cost| cost < worth(len);
            let bits = copies[NO_DISTANCE..SHORT_REP].iter().rposition(pays).unwrap_or(0);
            u32::MAX.unbounded_shr(32 - bits as u32)
        });
    }
}

/// `log2(value)` in 16ths, with a straight line between the powers of two; zero for zero.
#[inline(always)]
fn log2(value: u32) -> Cost {
    let whole = (value | 1).ilog2();
    (16 * whole + ((value << 4 >> whole) & 15)) as Cost
}
