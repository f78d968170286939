//! Finds matches so long that their middle needs no parse.

use alloc::vec::Vec;
use core::ops::Range;

use lzmakit_matchfinder::{Candidates, Text};

use crate::encoder::emit::{Distance, Packet};
use crate::model::MAX_LEN;

/// Stopping and starting a parser takes time, and costs a byte or two of output.
const MIN_LEN: usize = 4096;
/// The step between the positions that are tried.
const STRIDE: usize = 1024;

/// The middle of a very long match. The parser is left both its ends.
pub(super) struct LongMatch {
    indices: Range<usize>,
    distance: Distance,
}

impl LongMatch {
    /// The first in `stretch`.
    pub(super) fn find(
        text: Text<'_>,
        candidates: &Candidates,
        stretch: Range<usize>,
    ) -> Option<Self> {
        stretch.clone().step_by(STRIDE).find_map(|index| {
            let distance = candidates.at(index).last()?;
            let len = text.match_len(index, distance, stretch.end - index);
            (len >= MIN_LEN).then(|| Self {
                indices: index + MAX_LEN..index + len - MAX_LEN,
                distance: Distance(distance),
            })
        })
    }

    pub(super) fn start(&self) -> usize {
        self.indices.start
    }

    /// Continues `packets`, which lead to its start, with copies of the greatest length. Returns
    /// the index at which they end.
    pub(super) fn run(self, text: Text<'_>, packets: &mut Vec<Packet>) -> usize {
        let Self { mut indices, mut distance } = self;
        // The parser had to cut its last copy short. If that goes all the way, it is the one to use.
        let goes_on = |last: &mut Packet| {
            last.len() > 1
                && text.match_len(indices.start, last.distance().0, indices.len()) == indices.len()
        };
        if let Some(last) = packets.pop_if(goes_on) {
            (indices.start, distance) = (indices.start - last.len(), last.distance());
        }
        let count = indices.len() / MAX_LEN;
        packets.extend(core::iter::repeat_n(Packet::copy(MAX_LEN, distance), count));
        indices.start + count * MAX_LEN
    }
}
