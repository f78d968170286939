//! Rough prices for the lazy parser, from counts of its own recent packets.
//!
//! Fixed prices suit text only. A literal costs two bits in a genome and nearly eight in a font,
//! and in a table of numbers a few distances are far cheaper than their size suggests.
//!
//! The constants come from a search, one at a time, for the smallest sizes on the benchmark's files.

use crate::encoder::emit::Distance;
use crate::model::{MAX_LEN, MIN_LEN};

/// A price or a saving, in 16ths of a bit.
pub(super) type Cost = i32;

const ONE_BIT: Cost = 16;
/// A copy's first bytes would otherwise be literals; its later ones, part of another copy.
const EARLY_BYTES: Cost = 6;
/// What a length costs. These are below the real prices, because the copy makes later reps possible.
const REP_LEN_COST: Cost = 2 * ONE_BIT;
const MATCH_LEN_COST: Cost = 3 * ONE_BIT / 2;
/// Copies are counted by kind: the four reps, then new distances by their count of bits, then the
/// bytes that could have been short reps.
const KINDS: usize = 4 + 32 + 1;
pub(super) const SHORT_REP: usize = KINDS - 1;
/// The count of packets after which prices are first renewed. It doubles up to the second value.
const FIRST_INTERVAL: u32 = 128;
const LAST_INTERVAL: u32 = 4096;

#[derive(Debug)]
pub(super) struct Costs {
    /// What a copy of each length saves, before its own cost. Below two bytes it is prohibitive.
    worth: [Cost; MAX_LEN + 1],
    /// What each further byte of a long copy saves: it would otherwise be part of another copy.
    pub(super) late_byte: Cost,
    pub(super) literal: Cost,
    /// How much more the next position must gain, to be worth a literal.
    pub(super) deferral: Cost,
    copies: [Cost; KINDS],
    literal_counts: [u32; 256],
    copy_counts: [u32; KINDS],
    /// The count of bytes in those copies.
    copied: u32,
    interval: u32,
    until_renewal: u32,
}

impl Costs {
    pub(super) fn new() -> Self {
        let mut costs = Self {
            worth: [0; MAX_LEN + 1],
            late_byte: 0,
            literal: 0,
            deferral: 0,
            copies: [0; KINDS],
            literal_counts: [0; 256],
            copy_counts: [0; KINDS],
            copied: 256,
            interval: FIRST_INTERVAL,
            until_renewal: FIRST_INTERVAL,
        };
        // As in text: literals of five bits, and one copy for every two of them.
        costs.literal_counts[..32].fill(3);
        costs.copy_counts[..4].copy_from_slice(&[6, 3, 2, 1]);
        costs.copy_counts[8..24].fill(2);
        costs.renew();
        costs
    }

    /// What a copy of `len` bytes saves, before its own cost.
    #[inline(always)]
    pub(super) fn worth(&self, len: usize) -> Cost {
        self.worth[len]
    }

    /// The kind of a match with a new distance. A rep's kind is its number.
    #[inline(always)]
    pub(super) fn kind_of(distance: Distance) -> usize {
        4 + (distance.0 | 1).ilog2() as usize
    }

    #[inline(always)]
    pub(super) fn of_copy(&self, kind: usize) -> Cost {
        self.copies[kind]
    }

    /// Counts a literal or a short rep.
    #[inline(always)]
    pub(super) fn count_byte(&mut self, byte: u8, could_be_short_rep: bool) {
        self.copy_counts[SHORT_REP] += u32::from(could_be_short_rep);
        self.literal_counts[usize::from(byte)] += 1;
        self.count_packet();
    }

    #[inline(always)]
    pub(super) fn count_copy(&mut self, kind: usize, len: usize) {
        self.copy_counts[kind] += 1;
        self.copied += len as u32;
        self.count_packet();
    }

    #[inline(always)]
    fn count_packet(&mut self) {
        self.until_renewal -= 1;
        if self.until_renewal == 0 {
            self.renew();
            self.interval = LAST_INTERVAL.min(2 * self.interval);
            self.until_renewal = self.interval;
            // Halving lets the counts follow the data.
            let counts = self
                .literal_counts
                .iter_mut()
                .chain(&mut self.copy_counts)
                .chain([&mut self.copied]);
            counts.for_each(|count| *count /= 2);
        }
    }

    /// Whether a literal costs nearly seven bits or more, as in fonts and sampled numbers.
    pub(super) fn are_literals_dear(&self) -> bool {
        self.literal >= 7 * ONE_BIT - 2
    }

    /// Whether the recent packets were less than eight bytes long on average.
    pub(super) fn are_packets_short(&self) -> bool {
        let literals = self.literal_counts.iter().sum::<u32>();
        literals + self.copied < 8 * (literals + self.copy_counts[..SHORT_REP].iter().sum::<u32>())
    }

    #[cold]
    #[inline(never)]
    fn renew(&mut self) {
        let literals = 1 + self.literal_counts.iter().sum::<u32>();
        let copies = 1 + self.copy_counts[..SHORT_REP].iter().sum::<u32>();
        let of_count = |count: u32| log2(literals + copies) - log2(count);
        let weighted_logs = self.literal_counts.iter().map(|&count| count as Cost * log2(count));
        let entropy = log2(literals) - weighted_logs.sum::<Cost>() / literals as Cost;
        // A literal's context saves about an eighth. Its flag bit grows cheaper as literals are
        // chosen.
        self.literal = entropy - entropy / 8 + of_count(literals).min(ONE_BIT);
        (self.late_byte, self.deferral) = (self.literal / 2, self.literal / 4);
        for (len, worth) in (0..).zip(&mut self.worth) {
            let early = len.min(EARLY_BYTES);
            *worth = early * self.literal + (len - early) * self.late_byte;
        }
        self.worth[..MIN_LEN].fill(-1000 * ONE_BIT);

        // A kind that has not been used must not seem so dear that it never is.
        let floor = 1 + (literals + copies) / 256;
        for (kind, cost) in self.copies.iter_mut().enumerate() {
            *cost = of_count(self.copy_counts[kind] + floor)
                + match kind {
                    ..4 => REP_LEN_COST,
                    SHORT_REP => 0,
                    _ => (kind - 4) as Cost * ONE_BIT + MATCH_LEN_COST,
                };
        }
    }
}

/// `log2(value)` in 16ths, with a straight line between the powers of two; zero for zero.
#[inline(always)]
fn log2(value: u32) -> Cost {
    let whole = (value | 1).ilog2();
    (16 * whole + ((value << 4 >> whole) & 15)) as Cost
}
