//! Estimates what a branch filter saves.
//!
//! The filter gains where calls to one target, from all over a program, become the same bytes. It
//! loses where two copies of some code become different bytes. Compressing a sample shows little of
//! either. So the filter is run, and each instruction that it changes, a *site*, is priced in both
//! forms by how recently the same bytes were seen.

use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;

use lzmakit_filters::{Architecture, Filter};

use crate::cells::{Bits, CELL, bytes_at, scramble};
use crate::repeats::Repeats;

const SAMPLE: usize = 2 << 10;
/// Samples lie this far apart, or closer where there would be fewer than `MIN_SAMPLES`.
const SAMPLE_SPACING: usize = 48 << 10;
const MIN_SAMPLES: usize = 8;
const MAX_CANDIDATES: usize = 3;
/// Fewer calls to known targets than this may be chance.
const MIN_SHARED: usize = 6;

const MAX_TABLE: usize = 1 << 15;
pub(crate) const TABLE_BYTES: u64 = 2 * (MAX_TABLE * size_of::<(u32, u32)>()) as u64 + CELL as u64;
/// What it costs to take up a match again after a byte that differs.
const RESUME_COST: Bits = 12;

/// An instruction that the filter changes.
struct Site {
    position: usize,
    plain: u32,
    filtered: u32,
}

/// Calls `visit` for each site in `data[start..][..len]`. `start` is aligned for every filter.
fn for_each_site(
    data: &[u8],
    start: usize,
    len: usize,
    architecture: Architecture,
    scratch: &mut Vec<u8>,
    mut visit: impl FnMut(Site),
) {
    let plain = &data[start..data.len().min(start + len)];
    scratch.clear();
    scratch.extend_from_slice(plain);
    let filter = Filter::Branch { architecture, start_offset: start as u32 };
    if filter.encode(scratch).is_err() {
        return;
    }
    // An IA-64 bundle is too long to be one site.
    let alignment =
        if architecture.alignment() > 4 { 1 } else { architecture.alignment() as usize };
    let mut offset = 0;
    while let Some((before, after)) = bytes_at(plain, offset).zip(bytes_at(scratch, offset)) {
        let change = u64::from_le_bytes(before) ^ u64::from_le_bytes(after);
        if change == 0 {
            offset += 8;
            continue;
        }
        offset = (offset + change.trailing_zeros() as usize / 8) & !(alignment - 1);
        let word = |bytes| u32::from_le_bytes(bytes_at(bytes, offset).unwrap_or_default());
        visit(Site { position: start + offset, plain: word(plain), filtered: word(scratch) });
        offset += 4;
    }
}

/// The architectures under whose filters samples of `data` have many calls to the same targets.
pub(crate) fn find_candidates(data: &[u8]) -> Vec<Architecture> {
    let spacing = (data.len() / MIN_SAMPLES).clamp(SAMPLE, SAMPLE_SPACING) / SAMPLE * SAMPLE;
    let mut scratch = Vec::new();
    let mut count_shared = |architecture| {
        let (mut targets, mut total) = ([(0, 0); 1 << 10], 0);
        for start in (0..data.len()).step_by(spacing) {
            let (mut sites, mut shared) = (0, 0);
            for_each_site(data, start, SAMPLE, architecture, &mut scratch, |site| {
                let slot = &mut targets[(scramble(site.filtered.into()) >> 54) as usize];
                let (filtered, plain) = core::mem::replace(slot, (site.filtered, site.plain));
                sites += 1;
                shared += usize::from(filtered == site.filtered && plain != site.plain);
            });
            total += if shared * 8 >= sites { shared } else { 0 };
        }
        total
    };
    let mut counts =
        Architecture::ALL.map(|architecture| (count_shared(architecture), architecture));
    counts.sort_by_key(|&(shared, _)| Reverse(shared));
    // One architecture's code gives the other filters a few chance hits.
    let least = MIN_SHARED.max(counts[0].0 / 64);
    let likely = counts.into_iter().take(MAX_CANDIDATES).filter(|&(shared, _)| shared >= least);
    likely.map(|(_, architecture)| architecture).collect()
}

/// The bits that the filter saves in each cell.
pub(crate) fn gains(data: &[u8], architecture: Architecture, repeats: &Repeats) -> Vec<Bits> {
    let table_len = (repeats.reach / 32).next_power_of_two().min(MAX_TABLE);
    let (mut plain, mut filtered) = (Seen::new(table_len), Seen::new(table_len));
    let (mut scratch, mut site_number) = (Vec::new(), 0);
    let gain_in_cell = |start| {
        let mut gain = 0;
        for_each_site(data, start, CELL, architecture, &mut scratch, |site| {
            site_number += 1;
            let changed =
                (site.plain ^ site.filtered).to_le_bytes().into_iter().filter(|&byte| byte != 0);
            // Where more than two bytes change, the top one is easy to predict, hence the cap.
            let fresh = (8 * changed.count() as Bits).min(20);
            let before = plain.price(site.plain, site_number, fresh);
            let after = filtered.price(site.filtered, site_number, fresh);
            // The filter changes this site but not its misaligned copy, which breaks their match.
            if repeats.has_misaligned_copy(data, site.position, architecture.alignment() as usize) {
                gain -= fresh + RESUME_COST;
            }
            gain += if repeats.is_in_copy(data, site.position) {
                -after - 2 * RESUME_COST
            } else if before < after {
                // The site was probably inside a longer match.
                before - after - RESUME_COST / 2
            } else {
                before - after
            };
        });
        gain
    };
    (0..data.len()).step_by(CELL).map(gain_in_cell).collect()
}

/// Recent words, each with the number of the site where it was last.
struct Seen(Vec<(u32, u32)>);

impl Seen {
    fn new(len: usize) -> Self {
        Self(vec![(0, 0); len])
    }

    /// The bits for a match to the word's last site, or `fresh` bits to code it as literals.
    fn price(&mut self, word: u32, site_number: u32, fresh: Bits) -> Bits {
        let slot = (scramble(word.into()) >> 40) as usize & (self.0.len() - 1);
        match core::mem::replace(&mut self.0[slot], (word, site_number)) {
            (known, then) if known == word => {
                fresh.min(Bits::from((site_number - then).ilog2()) + 4)
            }
            _ => fresh,
        }
    }
}
