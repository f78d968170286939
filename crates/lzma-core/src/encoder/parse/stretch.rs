//! What every parser is given.

use lzmakit_matchfinder::{Candidates, Text};

use crate::encoder::config::Plan;
use crate::encoder::emit::{Distance, Reps};

/// A stretch to parse. It is not empty, and does not hold the stream's first byte.
#[derive(Clone, Copy)]
pub(super) struct Stretch<'a> {
    pub(super) text: Text<'a>,
    pub(super) candidates: &'a Candidates,
    pub(super) start: usize,
    pub(super) end: usize,
    /// What the coder's reps are likely to be at the start.
    pub(super) reps: Reps,
    pub(super) plan: &'a Plan,
}

/// Bit `i` is set if rep `i` matches the two bytes at `index`.
#[inline(always)]
pub(super) fn usable_reps(text: Text<'_>, index: usize, reps: &[Distance]) -> u32 {
    let pair = |index| u16::from_ne_bytes(*text.at(index));
    let mut usable = 0;
    for distance in reps.iter().rev() {
        usable = 2 * usable + u32::from(pair(index - distance.0 as usize) == pair(index));
    }
    usable
}
