//! The fast parser: the best match at hand, unless the next position has a better one.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use lzmakit_arch::{Kernel, Simd, dispatch, prefetch};

use super::Stretch;
use crate::encoder::packet::{Distance, Packet, Reps};
use crate::model::{MAX_LEN, MIN_LEN};

pub(super) fn parse(stretch: Stretch<'_>, packets: &mut Vec<Packet>) {
    match stretch.candidates.rows() {
        1 => dispatch(Lazy::<1> { stretch, packets }),
        2 => dispatch(Lazy::<2> { stretch, packets }),
        3 => dispatch(Lazy::<3> { stretch, packets }),
        4 => dispatch(Lazy::<4> { stretch, packets }),
        5 => dispatch(Lazy::<5> { stretch, packets }),
        _ => dispatch(Lazy::<6> { stretch, packets }),
    }
}

struct Lazy<'a, const ROWS: usize> {
    stretch: Stretch<'a>,
    packets: &'a mut Vec<Packet>,
}

#[derive(Clone, Copy)]
struct Choice {
    gain: i32,
    len: usize,
    distance: Distance,
}

impl<const ROWS: usize> Kernel for Lazy<'_, ROWS> {
    type Output = ();

    #[inline(always)]
    fn run(self, simd: impl Simd) {
        let Self { stretch, packets } = self;
        let Stretch { text, start, end, plan, candidates } = stretch;
        let (nice_len, k) = (plan.nice_len, [0_i32; 12]);
        let (rows, bytes) = (
            core::array::from_fn::<_, ROWS, _>(|row| {
                &candidates.row(row)[start - candidates.stretch().start..][..end - start + 32]
            }),
            text.bytes(),
        );
        let byte_gain = 20 + k[0];
        let (match_cost, rep_cost, lazy_cost) = (32 + k[1], 22 + k[2], 6 + k[3]);
        let first_packet = packets.len();

        let mut reps = Reps::INITIAL;
        let mut index = start;
        let mut held = Choice { gain: 0, len: 0, distance: Distance::ONE };
        while index < end {
            let limit = (end - index).min(MAX_LEN);
            let mut best = 0_i64;
            let mut offer = |distance: u32, cost: i32| {
                let mut len = text.equal_bytes(simd, index, distance).trailing_ones() as usize;
                if len == 32 {
                    len = text.wide_match_len(simd, index, distance, limit);
                }
                let len = len.min(limit);
                let gain = len as i32 * byte_gain - cost;
                let packed = i64::from(gain) << 48 | (len as i64) << 32 | i64::from(distance);
                best = select_unpredictable(packed > best, packed, best);
            };
            for (rep, distance) in reps.0.into_iter().enumerate() {
                offer(distance.0, rep_cost + rep as i32 * (4 + k[4]));
            }
            for row in rows {
                let distance = row[index - start].max(1);
                offer(distance, match_cost + 4 * (distance | 1).ilog2() as i32);
                prefetch(bytes, (index + 16).wrapping_sub(row[index - start + 16] as usize));
            }
            let here = Choice {
                gain: (best >> 48) as i32,
                len: (best >> 32) as u16 as usize,
                distance: Distance(best as u32),
            };

            let mut chosen = here;
            if held.len > 0 {
                if here.gain > held.gain + lazy_cost {
                    packets.push(Packet::LITERAL);
                    if here.len < nice_len && k[5] == 0 {
                        held = here;
                        index += 1;
                        continue;
                    }
                } else {
                    chosen = held;
                    index -= 1;
                }
                held.len = 0;
            } else if here.len < MIN_LEN {
                let last = reps.last();
                let repeats = bytes[index] == bytes[index - last.0 as usize] && k[6] == 1;
                packets.push(select_unpredictable(repeats, Packet::copy(1, last), Packet::LITERAL));
                index += 1;
                continue;
            } else if here.len < nice_len && index + 1 < end {
                held = here;
                index += 1;
                continue;
            }
            let Choice { mut len, distance, .. } = chosen;
            let next = index + len;
            while k[7] == 0
                && packets.len() > first_packet
                && packets[packets.len() - 1].len() == 1
                && len < MAX_LEN
                && text.position(index) > u64::from(distance.0)
                && bytes[index - 1] == bytes[index - 1 - distance.0 as usize]
            {
                packets.pop();
                index -= 1;
                len += 1;
            }
            packets.push(Packet::copy(len, distance));
            reps = reps.after(distance);
            index = next;
        }
    }
}
