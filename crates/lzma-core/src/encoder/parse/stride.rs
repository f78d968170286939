//! A second parse to try on data that consists of records of one width.
//!
//! There the cheapest parse often copies each record from one fixed distance, the *stride*, and
//! codes only the bytes that differ. Several strides work, and a parser keeps the one that it met
//! first: its prices make that stride cheap and every other dear. On `seq 2000000` the best stride
//! gives a quarter of the size of a poor one. So a sample is coded with several, each from an empty
//! model.

use alloc::vec::Vec;
use core::ops::Range;

use lzmakit_arch::{Kernel, Simd, dispatch};
use lzmakit_matchfinder::Text;

use crate::encoder::config::Plan;
use crate::encoder::emit::{Coder, Distance, Packet, Reps};
use crate::encoder::price::{Meter, Price};
use crate::model::MAX_LEN;

/// The length of a sample. Its first half trains the model, and its second half is priced.
const SAMPLE_LEN: usize = 4096;
/// The first sample is taken after this many bytes.
const MIN_HISTORY: u64 = 16 << 10;
/// The farthest stride. Looking at each distance takes about a nanosecond.
const MAX_STRIDE: u32 = 1 << 20;
/// A stride must match this many of 64 bytes.
/// That allows one differing byte in a record of four.
const MIN_EQUAL: u32 = 48;

/// Only this many strides are tried, the farthest ones.
const MAX_ATTEMPTS: usize = 4;

/// A stride that codes a sample in no more bits than a parser did.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stride {
    distance: Distance,
    /// The count of packets that it needed for the sample.
    packet_count: usize,
}

impl Stride {
    /// Where in `indices` to take a sample: at the first place with enough text before it to hold
    /// a good stride. `None` if too little follows to be worth the time.
    pub(super) fn sample_in(text: Text<'_>, indices: Range<usize>) -> Option<Range<usize>> {
        let start =
            indices.start + MIN_HISTORY.saturating_sub(text.position(indices.start)) as usize;
        (start + 8 * SAMPLE_LEN <= indices.end).then_some(start..start + SAMPLE_LEN)
    }

    /// The cheapest stride for `sample`, unless a parser's `packets` for it are cheaper.
    pub(super) fn find(
        plan: &Plan,
        text: Text<'_>,
        sample: Range<usize>,
        packets: &[Packet],
    ) -> Option<Self> {
        if !mostly_uses_reps(packets) {
            return None;
        }
        let reach = text.position(sample.start).min(plan.dictionary_size.min(MAX_STRIDE).into());
        let (mut coder, mut attempt) = (Coder::new(), Vec::new());
        let mut price = |packets: &[Packet]| {
            coder.reset(plan.properties);
            price_of_second_half(&mut coder, text, &sample, packets)
        };
        let distances = dispatch!(FindStrides { text, index: sample.start, reach: reach as u32 });
        let attempts: Vec<_> = distances
            .into_iter()
            .map(|distance| {
                attempt.clear();
                parse_with_stride(text, sample.clone(), sample.end, distance, &mut attempt);
                (price(&attempt), distance, attempt.len())
            })
            .collect();
        let Price(cheapest) = attempts.iter().map(|&(price, ..)| price).min()?;
        // Of those that a sample cannot tell apart, the farthest is best: the bytes that differ at
        // it, such as a counter's high digits, change least often.
        let is_close = |&&(Price(price), ..): &&(Price, _, _)| price <= cheapest + cheapest / 8;
        let &(_, distance, packet_count) = attempts.iter().rfind(is_close)?;
        let Price(parsed) = price(packets);
        (cheapest <= parsed).then_some(Self { distance, packet_count })
    }

    /// Appends packets for `indices` for as long as the stride suits the data about as well as it
    /// did the sample. Returns the index at which they end.
    pub(super) fn parse(
        self,
        text: Text<'_>,
        indices: Range<usize>,
        packets: &mut Vec<Packet>,
    ) -> usize {
        let mut start = indices.start;
        while start < indices.end {
            let (piece, count) = (start..indices.end.min(start + SAMPLE_LEN), packets.len());
            let end = parse_with_stride(text, piece, indices.end, self.distance, packets);
            if packets.len() - count > self.packet_count + self.packet_count / 4 {
                packets.truncate(count);
                break;
            }
            start = end;
        }
        start
    }
}

/// Whether `packets` are many short copies, of which hardly any has a new distance.
fn mostly_uses_reps(packets: &[Packet]) -> bool {
    let (mut reps, mut copies, mut matches) = (Reps::INITIAL, 0, 0);
    for copy in packets.iter().filter(|packet| packet.len() > 1) {
        (copies, matches) = (copies + 1, matches + usize::from(!reps.contains(copy.distance())));
        reps = reps.after(copy.distance());
    }
    copies >= SAMPLE_LEN / 64 && matches * 8 <= copies
}

/// The price of the packets in the second half of `sample`, after those in the first.
#[inline(never)]
fn price_of_second_half(
    coder: &mut Coder,
    text: Text<'_>,
    sample: &Range<usize>,
    packets: &[Packet],
) -> Price {
    let (mut index, mut meter) = (sample.start, Meter::default());
    for &packet in packets {
        if index < sample.start + sample.len() / 2 {
            meter = Meter::default();
        }
        coder.packet(&mut meter, text.bytes(), index, packet);
        index += packet.len();
    }
    meter.0
}

/// Appends copies from `stride` wherever `piece` matches there, and literals elsewhere. The last
/// copy may go on as far as the index `limit`. Returns the index at which it ends.
fn parse_with_stride(
    text: Text<'_>,
    piece: Range<usize>,
    limit: usize,
    stride: Distance,
    packets: &mut Vec<Packet>,
) -> usize {
    let mut index = piece.start;
    while index < piece.end {
        let len = text.match_len(index, stride.0, MAX_LEN.min(limit - index));
        packets.push(if len > 0 { Packet::copy(len, stride) } else { Packet::LITERAL });
        index += len.max(1);
    }
    index
}

/// Finds, for each power of two, the distance below it at which most of the bytes at `index` match.
struct FindStrides<'a> {
    text: Text<'a>,
    index: usize,
    reach: u32,
}

impl Kernel for FindStrides<'_> {
    type Output = Vec<Distance>;

    #[inline(always)]
    fn run(self, simd: impl Simd) -> Vec<Distance> {
        let Self { text, index, reach } = self;
        let mut best = [(MIN_EQUAL - 1, None); MAX_STRIDE.ilog2() as usize + 1];
        for distance in 1..=reach {
            let first_half = text.equal_bytes(simd, index, distance).count_ones();
            if first_half < MIN_EQUAL / 2 {
                continue;
            }
            let equal = first_half + text.equal_bytes(simd, index + 32, distance).count_ones();
            let best = &mut best[distance.ilog2() as usize];
            if equal > best.0 {
                *best = (equal, Some(Distance(distance)));
            }
        }
        let strides: Vec<_> = best.into_iter().filter_map(|(_, stride)| stride).collect();
        strides[strides.len().saturating_sub(MAX_ATTEMPTS)..].into()
    }
}
