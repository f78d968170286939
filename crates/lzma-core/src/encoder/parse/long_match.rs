//! Matches so long that their middle needs no parse.

use alloc::vec::Vec;
use core::ops::Range;

use lzmakit_matchfinder::{Repeat, Text};

use crate::encoder::emit::{Distance, Packet};
use crate::model::MAX_LEN;

/// The middle of a very long match. The parser is left both its ends.
pub(super) struct LongMatch {
    indices: Range<usize>,
    distance: Distance,
}

impl LongMatch {
    /// The one inside `repeat`, if that is long enough. It covers all that has no candidates.
    pub(super) fn inside(repeat: &Repeat) -> Option<Self> {
        let middle = repeat.middle()?;
        let indices = repeat.indices.start + MAX_LEN..repeat.indices.end - MAX_LEN;
        debug_assert!(indices.start <= middle.start && middle.end + MAX_LEN <= indices.end);
        Some(Self { indices, distance: Distance(repeat.distance) })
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
