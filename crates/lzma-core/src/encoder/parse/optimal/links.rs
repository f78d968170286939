//! The last step of the cheapest path to each visited position.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use lzmakit_arch::{OutOfMemory, make_room};
use lzmakit_matchfinder::{CandidateRows, Text};

use super::key::{
    LITERAL, MATCH, SHORT_REP, Source, TAIL, is_match, len_and_source, row_and_index,
};
use crate::encoder::emit::{Distance, Packet, Reps, Spelling};
use crate::encoder::price::PriceKey;
use crate::state::State;

/// More positions than the longest step spans.
const RING: usize = 512;
/// Matches up to this long are taken from the candidates unmeasured.
pub(super) const MAX_UNMEASURED: usize = 4;

/// The last step of the path to a position: a literal, a copy, or a copy with literals in it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub(super) distance: Distance,
    pub(super) len: u16,
    /// The count of bytes copied before the literals. Without literals, one for a match and else zero.
    pub(super) head_len: u8,
    /// The count of literals inside the copy.
    pub(super) gap: u8,
}

impl Step {
    const NONE: Self = Self { distance: Packet::LITERAL.distance(), len: 0, head_len: 0, gap: 0 };

    /// Appends its packets, last first.
    #[inline(always)]
    fn unpack(self, packets: &mut Vec<Packet>) {
        let (head_len, gap) = (usize::from(self.head_len), usize::from(self.gap));
        if gap == 0 {
            let spelling = if head_len == 0 { Spelling::RepIfPossible } else { Spelling::Match };
            packets.push(Packet::copy(self.len.into(), self.distance).with_spelling(spelling));
        } else {
            packets.push(Packet::copy(usize::from(self.len) - head_len - gap, self.distance));
            packets.extend(core::iter::repeat_n(Packet::LITERAL, gap));
            packets.extend((head_len > 0).then_some(Packet::copy(head_len, self.distance)));
        }
    }
}

/// What the coder would know at a position.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub(super) struct Node {
    pub(super) reps: Reps,
    pub(super) state: State,
    /// The low bits of the index that this node is for.
    index: u32,
    /// The price of starting a match here, in its [absolute](super::Frontier::absolute) form.
    match_base: PriceKey,
}

impl Node {
    const INITIAL: Self =
        Self { reps: Reps::INITIAL, state: State::INITIAL, index: 0, match_base: 0 };
}

/// For each source, the places among the old reps of the new ones.
static REP_ORDER: [[u8; 4]; 8] = {
    let mut orders = [[0, 1, 2, 3]; 8];
    (orders[1], orders[2], orders[3]) = ([1, 0, 2, 3], [2, 0, 1, 3], [3, 0, 1, 2]);
    orders[MATCH as usize] = orders[3];
    orders
};

/// For each state, the state after each source.
static NEXT_STATE: [[State; 8]; State::COUNT] = {
    let mut next = [[State::INITIAL; 8]; State::COUNT];
    let mut index = 0;
    while index < State::COUNT {
        let state = State::ALL[index];
        next[index] = [state.after_rep(); 8];
        next[index][LITERAL as usize] = state.after_literal();
        next[index][SHORT_REP as usize] = state.after_short_rep();
        next[index][MATCH as usize] = state.after_match();
        index += 1;
    }
    next
};

#[derive(Debug)]
pub(super) struct BackLinks {
    nodes: [Node; RING],
    /// For each position whose key is a tail, that step.
    tails: [Step; RING],
    /// For each visited position of the stretch, its step.
    steps: Vec<Step>,
    start: usize,
}

impl BackLinks {
    pub(super) const fn new() -> Self {
        Self {
            nodes: [Node::INITIAL; RING],
            tails: [Step::NONE; RING],
            steps: Vec::new(),
            start: 0,
        }
    }

    pub(super) fn make_room(&mut self, len: usize) -> Result<(), OutOfMemory> {
        make_room(&mut self.steps, len + 1)
    }

    pub(super) fn restart(&mut self, start: usize, end: usize, reps: Reps) {
        if self.steps.len() <= end - start {
            self.steps.resize(end - start + 1, Step::NONE);
        }
        // No index is zero, so no node counts as visited.
        self.nodes.fill(Node::INITIAL);
        self.nodes[start % RING].reps = reps;
        self.start = start;
    }

    #[inline(always)]
    pub(super) fn note_tail(&mut self, end: usize, step: Step) {
        self.tails[end % RING] = step;
    }

    /// Settles that `index` is reached by `key`. If that is a match, it starts at `match_start`.
    ///
    /// The kind of step is hard to predict, so this uses conditional moves and not branches.
    #[inline(always)]
    pub(super) fn arrive(
        &mut self,
        found_rows: &CandidateRows<'_>,
        index: usize,
        key: PriceKey,
        match_start: u32,
    ) -> (Reps, State) {
        let (len, source) = len_and_source(key);
        let len = select_unpredictable(
            is_match(key),
            (index as u32).wrapping_sub(match_start) as usize,
            len,
        );
        let source: Source = select_unpredictable(is_match(key), MATCH, source);
        if source == TAIL {
            let step = self.tails[index % RING];
            self.steps[index - self.start] = step;
            let before = &self.nodes[(index - usize::from(step.len)) % RING];
            return (before.reps.after(step.distance), State::LiteralRep);
        }
        let before = &self.nodes[index.wrapping_sub(len) % RING];
        let (order, mut reps) = (REP_ORDER[source as usize], Reps::INITIAL);
        for (rep, place) in reps.0.iter_mut().zip(order) {
            *rep = before.reps.0[usize::from(place) % 4];
        }
        let (row, found_at) = row_and_index(key, index);
        reps.0[0] = select_unpredictable(
            is_match(key),
            Distance(found_rows.distance_or_any(row, found_at)),
            reps.0[0],
        );
        let distance = select_unpredictable(source == LITERAL, Step::NONE.distance, reps.0[0]);
        self.steps[index - self.start] =
            Step { distance, len: len as u16, head_len: is_match(key).into(), gap: 0 };
        (reps, NEXT_STATE[before.state.index()][source as usize])
    }

    /// Records a visit, from which steps may now start.
    #[inline(always)]
    pub(super) fn depart(&mut self, index: usize, reps: Reps, state: State, match_base: PriceKey) {
        self.nodes[index % RING] = Node { reps, state, index: index as u32, match_base };
    }

    /// The price of starting a match at `index`, if it was visited.
    #[inline(always)]
    pub(super) fn match_base(&self, index: usize) -> Option<PriceKey> {
        let node = &self.nodes[index % RING];
        (node.index == index as u32).then_some(node.match_base)
    }

    /// Appends the packets that lead to `end`, last first, until one starts at or before `floor`.
    /// Returns where that one starts.
    #[inline(always)]
    pub(super) fn trace(&self, mut end: usize, floor: usize, packets: &mut Vec<Packet>) -> usize {
        while end > floor {
            let step = self.steps[end - self.start];
            step.unpack(packets);
            end -= usize::from(step.len);
        }
        end
    }

    /// Appends the packets of the whole stretch, in order. A short match that was a mere
    /// collision of hashes becomes literals.
    #[inline(always)]
    pub(super) fn finish(&self, text: Text<'_>, mut end: usize, packets: &mut Vec<Packet>) {
        let first = packets.len();
        while end > self.start {
            let step = self.steps[end - self.start];
            let len = usize::from(step.len);
            end -= len;
            let is_unmeasured = (len <= MAX_UNMEASURED) & (step.gap == 0);
            // Other steps are compared with themselves, which saves a branch and a cache miss.
            let distance = select_unpredictable(is_unmeasured, step.distance.0 as usize, 0);
            let differing =
                u32::from_le_bytes(*text.at(end)) ^ u32::from_le_bytes(*text.at(end - distance));
            if differing.trailing_zeros() as usize >= 8 * len.min(MAX_UNMEASURED) {
                step.unpack(packets);
            } else {
                packets.extend(core::iter::repeat_n(Packet::LITERAL, len));
            }
        }
        packets[first..].reverse();
    }
}
