//! How large the tables and the slices are, given what is known of the input.
//!
//! xz's memory grows with the input, by nine bytes for each byte, and by as much of its hash table
//! as the input's bytes lead to. A short input must not take much more here.

use core::ops::RangeInclusive;

use lzmakit_matchfinder::Text;

use crate::encoder::config::{Parse, Plan};

/// Shorter slices could not hold a piece that is tested for randomness.
const MIN_SLICE_LEN: usize = 64 << 10;
/// The count of bytes that are looked at.
const SAMPLES: usize = 2048;
/// With this many different bytes among them, xz touches about all of its hash table.
const MANY_BYTES: u64 = 80;

pub(super) struct Sizing {
    /// The bounds on the length of input that the tables are sized for.
    pub(super) table_lens: RangeInclusive<u64>,
    pub(super) slice_len: usize,
}

impl Sizing {
    /// The sizes for a stream that has been gathered up to the index `end`.
    pub(super) fn new(plan: &Plan, text: Text<'_>, end: usize) -> Self {
        let (len, opening_len) = (text.position(end), plan.opening_len.into());
        // How much is gathered beyond the opening depends on the count of threads.
        if len >= opening_len {
            return Self { table_lens: opening_len..=u64::MAX, slice_len: plan.slice_len };
        }
        // `-e` is asked for the smallest output, and shorter slices or smaller tables cost up to 1%.
        if plan.parse == Parse::Extreme {
            return Self { table_lens: len..=u64::MAX, slice_len: plan.slice_len };
        }
        // Both the length and a fixed part count for more as the bytes are more varied.
        let variety =
            different_bytes(&text.bytes()[text.first_index()..end]).min(MANY_BYTES).pow(2);
        let extra = (len * 9 / 20 + (opening_len / 10).min(4 << 20)) * variety / MANY_BYTES.pow(2);
        let table_len = len * 11 / 20 + extra + MIN_SLICE_LEN as u64;
        let slice_len =
            (1 << ((table_len + 2 * extra) / 8).ilog2()).max(MIN_SLICE_LEN).min(plan.slice_len);
        Self { table_lens: table_len..=table_len, slice_len }
    }
}

fn different_bytes(bytes: &[u8]) -> u64 {
    let mut is_seen = [false; 256];
    // An odd step meets every column of most fixed-size records.
    for &byte in bytes.iter().step_by((bytes.len() / SAMPLES) | 1) {
        is_seen[usize::from(byte)] = true;
    }
    is_seen.iter().map(|&is_seen| u64::from(is_seen)).sum()
}
