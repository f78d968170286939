//! Finds the stretches that no parse would shrink, so that none is tried.

use alloc::vec::Vec;
use core::ops::Range;

use lzmakit_matchfinder::{Candidates, Text};

use crate::encoder::emit::Packet;

/// Data is tested in pieces of this size. A shorter stretch saves less by being stored than the
/// model loses by the reset that follows.
const PIECE: usize = 64 << 10;
/// A match this long does not happen by chance.
const SIGNIFICANT_LEN: usize = 6;
/// The matched bytes in a piece that would pay for coding the others as literals, which makes
/// them about 1.3% longer. Half of that, to be safe.
const SIGNIFICANT_TOTAL: usize = PIECE / 150;

/// Marks the pieces of the candidates' stretch whose bytes look random.
pub(super) fn mark_random(text: Text<'_>, candidates: &mut Candidates) {
    let stretch = candidates.stretch();
    for piece in stretch.clone().step_by(PIECE).map(|start| start..start + PIECE) {
        if piece.end <= stretch.end && looks_random(&text.bytes()[piece.clone()]) {
            candidates.mark_random(piece);
        }
    }
}

/// Appends the random-looking pieces that have few matches to `stored`. The rows before `first_row`
/// have keys so short that they hold mostly chance matches.
pub(super) fn find(
    text: Text<'_>,
    candidates: &Candidates,
    first_row: usize,
    stored: &mut Vec<Range<usize>>,
) {
    for piece in candidates
        .random()
        .iter()
        .filter(|&piece| !repeats(text, candidates, first_row, piece.clone()))
    {
        append(stored, piece);
    }
}

/// Whether the `packets` of a random-looking piece copy too few bytes to be worth coding.
pub(super) fn saves_too_little(packets: &[Packet]) -> bool {
    packets.iter().map(|packet| significant_bytes(packet.len())).sum::<usize>() < SIGNIFICANT_TOTAL
}

/// Adds `piece` to `stored`, as part of the last entry if the two meet.
pub(super) fn append(stored: &mut Vec<Range<usize>>, piece: &Range<usize>) {
    match stored.last_mut() {
        Some(last) if last.end == piece.start => last.end = piece.end,
        _ => stored.push(piece.clone()),
    }
}

/// About how many bytes a match of `len` saves in random data.
fn significant_bytes(len: usize) -> usize {
    if len >= SIGNIFICANT_LEN { len - 3 } else { 0 }
}

/// Whether all bytes are about equally likely, also given the byte before or the position.
fn looks_random(piece: &[u8]) -> bool {
    // Nearly all data is far from random, and a few hundred bytes show it.
    excess_pairs::<256>(piece.iter().step_by(PIECE / 256 - 1).map(|&byte| usize::from(byte))) < 100
        && excess_pairs::<4096>(
            piece.windows(2).map(|pair| usize::from(pair[0] >> 4) << 8 | usize::from(pair[1])),
        ) < 4
        && excess_pairs::<1024>(
            piece.iter().enumerate().map(|(index, &byte)| (index % 4) << 8 | usize::from(byte)),
        ) < 4
}

/// How many percent more pairs of equal symbols there are than chance gives. Each percent is
/// worth about a thousandth of the size, and adaptive coding wastes thirteen thousandths.
fn excess_pairs<const SYMBOLS: usize>(symbols: impl Iterator<Item = usize>) -> u64 {
    let mut counts = [0_u32; SYMBOLS];
    symbols.for_each(|symbol| counts[symbol % SYMBOLS] += 1);
    let pairs = |count: u64| count * count.saturating_sub(1);
    let found: u64 = counts.iter().map(|&count| pairs(count.into())).sum();
    let possible = pairs(counts.iter().map(|&count| u64::from(count)).sum());
    (found * SYMBOLS as u64 * 100 / possible).saturating_sub(100)
}

fn repeats(text: Text<'_>, candidates: &Candidates, first_row: usize, piece: Range<usize>) -> bool {
    let first = candidates.stretch().start;
    // The rows are not written in the middle of a very long repeat.
    let mut very_long = candidates.repeats().iter().filter(|repeat| repeat.middle().is_some());
    very_long.any(|repeat| repeat.indices.start < piece.end && piece.start < repeat.indices.end)
        || (first_row..candidates.rows()).any(|row| {
            let row = &candidates.row(row)[..piece.end - first];
            let mut index = piece.start;
            let mut total = 0;
            while index < piece.end && total < SIGNIFICANT_TOTAL {
                if row[index - first..].first_chunk() == Some(&[0; 8]) {
                    index += 8;
                    continue;
                }
                let distance = row[index - first];
                let len = if distance == 0 {
                    0
                } else {
                    text.match_len(index, distance, piece.end - index)
                };
                total += significant_bytes(len);
                index += len.max(1);
            }
            total >= SIGNIFICANT_TOTAL
        })
}
