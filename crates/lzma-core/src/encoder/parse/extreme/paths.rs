//! The tree of all the paths that were followed.

use alloc::vec::Vec;

use lzmakit_arch::{OutOfMemory, make_room};

use super::arrivals::{ALTERNATIVES, Arrival, PathId};
use crate::encoder::emit::{Distance, Packet, Reps};
use crate::model::MAX_LEN;
use crate::state::State;

/// On average no more paths than this are kept for each position, which bounds time and memory.
const PATHS_PER_POSITION: usize = 7;
/// More paths than lie within a packet's span.
const RING: usize = (MAX_LEN * (ALTERNATIVES + 1)).next_power_of_two();

#[derive(Clone, Copy, Debug)]
struct Link {
    from: PathId,
    /// The offset that the path leads to.
    end: u32,
    distance: Distance,
}

#[derive(Debug)]
pub(super) struct PathTree {
    links: Vec<Link>,
    /// What the coder would know at the end of each recent path.
    contexts: Vec<(Reps, State)>,
}

impl PathTree {
    /// The path that has no packets.
    pub(super) const ROOT: PathId = PathId(0);

    pub(super) fn new() -> Self {
        Self { links: Vec::new(), contexts: alloc::vec![(Reps::INITIAL, State::INITIAL); RING] }
    }

    pub(super) const fn memory_usage(len: usize) -> u64 {
        (Self::capacity(len) * size_of::<Link>() + RING * size_of::<(Reps, State)>()) as u64
    }

    const fn capacity(offset: usize) -> usize {
        RING + offset * PATHS_PER_POSITION
    }

    pub(super) fn make_room(&mut self, len: usize) -> Result<(), OutOfMemory> {
        make_room(&mut self.links, Self::capacity(len + 1))
    }

    pub(super) fn restart(&mut self, reps: Reps) {
        self.links.clear();
        self.links.push(Link { from: Self::ROOT, end: 0, distance: Distance::ONE });
        self.contexts[0] = (reps, State::INITIAL);
    }

    /// What the coder would know at the start, before any other path is added.
    #[inline(always)]
    pub(super) fn first_context(&self) -> (Reps, State) {
        self.contexts[0]
    }

    /// Whether `offset` may have one more path than its cheapest.
    #[inline(always)]
    pub(super) fn has_room(&self, offset: usize) -> bool {
        self.links.len() < Self::capacity(offset)
    }

    /// What the coder would know after `arrival`, which ends at `offset`.
    #[inline(always)]
    pub(super) fn context_after(&self, arrival: Arrival, offset: usize) -> (Reps, State) {
        let from = arrival.from.0 as usize;
        let (reps, state) = self.contexts[from % RING];
        if arrival.distance == Packet::LITERAL.distance() {
            (reps, state.after_literal())
        } else if offset - self.links[from].end as usize == 1 {
            (reps, state.after_short_rep())
        } else {
            let state = if reps.contains(arrival.distance) {
                state.after_rep()
            } else {
                state.after_match()
            };
            (reps.after(arrival.distance), state)
        }
    }

    #[inline(always)]
    pub(super) fn add(
        &mut self,
        arrival: Arrival,
        offset: usize,
        context: (Reps, State),
    ) -> PathId {
        let id = self.links.len();
        self.links.push(Link {
            from: arrival.from,
            end: offset as u32,
            distance: arrival.distance,
        });
        self.contexts[id % RING] = context;
        PathId(id as u32)
    }

    /// Appends the packets of `path`, last first, until one starts at or before the offset `floor`.
    /// Returns where that one starts.
    pub(super) fn trace(&self, path: PathId, floor: usize, packets: &mut Vec<Packet>) -> usize {
        let mut link = self.links[path.0 as usize];
        while link.end as usize > floor {
            let before = self.links[link.from.0 as usize];
            packets.push(Packet::copy((link.end - before.end) as usize, link.distance));
            link = before;
        }
        link.end as usize
    }
}
