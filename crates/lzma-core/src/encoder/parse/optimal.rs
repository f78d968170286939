//! The optimal parser.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use lzmakit_arch::{Kernel, Simd, dispatch, prefetch};

use super::Stretch;
use super::keys::*;
use crate::Properties;
use crate::encoder::coder::Coder;
use crate::encoder::packet::{Distance, Packet, Reps};
use crate::encoder::price::Trainer;
use crate::model::{LONG_LEN, MAX_LEN, MIN_LEN};
use crate::state::State;

const BLOCK: usize = 256;
const AHEAD: usize = 320;
const NODES: usize = 512;
const LITERAL: u32 = 12;
const SHORT_REP: u32 = 13;
const TAIL: u32 = 14;

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Node {
    distances: [u32; 12],
    state: State,
}

#[derive(Clone, Copy, Debug, Default)]
struct Tail {
    source: u8,
    gap: u8,
    head_len: u16,
}

#[derive(Clone, Copy, Debug, Default)]
struct Step {
    distance: u32,
    len: u16,
    head_len: u8,
    gap: u8,
}

#[derive(Debug)]
pub(super) struct Parser {
    coder: Coder,
    keys: Keys,
    best: [Key; BLOCK + AHEAD],
    tails: [Tail; NODES],
    nodes: [Node; NODES],
    steps: Vec<Step>,
    lesson: Vec<Packet>,
}

impl Default for Parser {
    fn default() -> Self {
        Self {
            coder: Coder::new(),
            keys: Keys::new(),
            best: [UNREACHED; _],
            tails: [Tail::default(); _],
            nodes: [Node { distances: [1; 12], state: State::INITIAL }; _],
            steps: Vec::new(),
            lesson: Vec::new(),
        }
    }
}

static ORDER: [[u8; 4]; 16] = {
    let mut order = [[0, 1, 2, 3]; 16];
    order[1] = [1, 0, 2, 3];
    order[2] = [2, 0, 1, 3];
    order[3] = [3, 0, 1, 2];
    let mut source = 4;
    while source < 12 {
        order[source] = [source as u8, 0, 1, 2];
        source += 1;
    }
    order
};

static NEXT: [[State; 16]; 12] = {
    use State::*;
    let all = [
        Literals,
        MatchLiteralLiteral,
        RepLiteralLiteral,
        ShortRepLiteralLiteral,
        MatchLiteral,
        RepLiteral,
        ShortRepLiteral,
        LiteralMatch,
        LiteralRep,
        LiteralShortRep,
        CopyMatch,
        CopyRep,
    ];
    let mut next = [[Literals; 16]; 12];
    let mut i = 0;
    while i < 12 * 16 {
        let s = all[i / 16];
        next[i / 16][i % 16] = match i % 16 {
            0..4 => s.after_rep(),
            4..12 => s.after_match(),
            13 => s.after_short_rep(),
            _ => s.after_literal(),
        };
        i += 1;
    }
    next
};

/// Lane `i` of the 16 at `33 - len` is all ones if `MIN_LEN + i > len`.
static CUTOFF: [u32; 64] = {
    let mut cutoff = [0; 64];
    let mut i = 32;
    while i < 64 {
        cutoff[i] = !0;
        i += 1;
    }
    cutoff
};

impl Parser {
    pub(super) fn parse(
        &mut self,
        mut stretch: Stretch<'_>,
        properties: Properties,
        packets: &mut Vec<Packet>,
    ) {
        if stretch.k[0] >= 0 || self.coder.literals.is_empty() {
            self.coder.reset(properties);
        }
        if stretch.k[0] > 0 {
            let end = stretch.end;
            stretch.end = end.min(stretch.start + 1024 * stretch.k[0] as usize);
            let n = packets.len();
            self.go(stretch, packets);
            packets.truncate(n);
            stretch.end = end;
        }
        self.go(stretch, packets);
    }

    fn go(&mut self, stretch: Stretch<'_>, packets: &mut Vec<Packet>) {
        self.coder.reps = Reps::INITIAL;
        let parser = self;
        match stretch.candidates.rows() {
            2 => dispatch(Run::<2> { parser, stretch, packets }),
            3 => dispatch(Run::<3> { parser, stretch, packets }),
            4 => dispatch(Run::<4> { parser, stretch, packets }),
            5 => dispatch(Run::<5> { parser, stretch, packets }),
            6 => dispatch(Run::<6> { parser, stretch, packets }),
            7 => dispatch(Run::<7> { parser, stretch, packets }),
            _ => dispatch(Run::<8> { parser, stretch, packets }),
        }
    }
}

struct Run<'a, const ROWS: usize> {
    parser: &'a mut Parser,
    stretch: Stretch<'a>,
    packets: &'a mut Vec<Packet>,
}

#[inline(always)]
fn trace(steps: &[Step], mut at: usize, floor: usize, out: &mut Vec<Packet>) -> usize {
    while at > floor {
        let step = steps[at];
        let len = usize::from(step.len);
        if step.gap > 0 {
            let head = usize::from(step.head_len);
            out.push(Packet::copy(len - head - usize::from(step.gap), Distance(step.distance)));
            for _ in 0..step.gap {
                out.push(Packet::LITERAL);
            }
            if head > 0 {
                out.push(Packet::copy(head, Distance(step.distance)));
            }
        } else {
            out.push(Packet::copy(len, Distance(step.distance)));
        }
        at -= len;
    }
    at
}

impl<const ROWS: usize> Kernel for Run<'_, ROWS> {
    type Output = ();

    #[inline(always)]
    fn run(self, simd: impl Simd) {
        let Self { parser, stretch, packets } = self;
        let Parser { coder, keys, best, tails, nodes, steps, lesson } = parser;
        let Stretch { text, start, end, nice_len, k, .. } = stretch;
        let (rows, bytes) = (stretch.rows::<ROWS>(), text.bytes());
        let total = end - start;
        if steps.len() <= total {
            steps.resize(total + 1, Step::default());
        }
        let properties = coder.properties;
        let phases = 1 << properties.pb();
        let slack = (k[1] * (ONE_BIT as i32 / 4)) as i64;
        let max_gap = 1 + k[2] as u32;
        let tails_on = k[2] >= 0;

        best.fill(UNREACHED);
        best[0] = LITERAL;
        nodes[0] = Node { distances: [1; 12], state: State::INITIAL };
        let (mut block, mut at, mut taught) = (0, 0, 0);
        let mut last_visited = 0;
        let (mut since, mut since_long, mut since_footers) = (1000, 1000, 1000);
        loop {
            if since >= 32 + k[3] {
                keys.refresh_kinds(&coder.model, phases);
                keys.match_length.refresh_phased(&coder.model.match_length, phases);
                keys.rep_length.refresh_phased(&coder.model.rep_length, phases);
                keys.refresh_slots(&coder.model);
                keys.refresh_footers(
                    &coder.model,
                    if since_footers >= 256 {
                        since_footers = 0;
                        0
                    } else {
                        128
                    },
                );
                since = 0;
                if since_long >= 32 {
                    keys.match_length.refresh_long(&coder.model.match_length);
                    keys.rep_length.refresh_long(&coder.model.rep_length);
                    since_long = 0;
                }
            }
            let block_end = (block + BLOCK).min(total + 1);
            while at < block_end {
                let offset = (at - block) % BLOCK;
                let index = start + at;
                for row in &rows[1..] {
                    prefetch(bytes, (index + 12).wrapping_sub(row[at + 12] as usize));
                }
                let key = best[offset];
                if i64::from(best[offset + 1] | !PRICE_MASK) <= i64::from(key | !PRICE_MASK) + slack
                    && best[offset + 1] != UNREACHED
                {
                    at += 1;
                    continue;
                }
                last_visited = at;
                let mut source = key % 16;
                let len = (key >> SOURCE_BITS) as usize % 512;
                let from = &nodes[(at - len) % NODES];
                let mut state = NEXT[from.state.index()][source as usize];
                let mut step = Step { distance: 0, len: len as u16, head_len: 0, gap: 0 };
                if source == TAIL {
                    let tail = tails[at % NODES];
                    source = u32::from(tail.source);
                    (step.head_len, step.gap) = (tail.head_len as u8, tail.gap);
                    state = State::LiteralRep;
                }
                let reps =
                    ORDER[source as usize % 16].map(|place| from.distances[usize::from(place)]);
                step.distance = select_unpredictable(source == LITERAL, 0, reps[0]);
                steps[at] = step;
                if at == total {
                    at += 1;
                    break;
                }
                let node = &mut nodes[at % NODES];
                node.state = state;
                node.distances[..4].copy_from_slice(&reps);
                for row in 0..ROWS {
                    node.distances[4 + row] = rows[row][at];
                }
                if k[4] > 0 {
                    node.distances[4 + k[5] as usize] = rows[k[6] as usize][at + k[4] as usize]
                        .min(text.position(index).min(1 << 30) as u32);
                }
                let distances = node.distances;

                let base = key & PRICE_MASK;
                let phase = properties.phase(index);
                let kinds = keys.kinds[phase][state.index()];
                let limit = (total - at).min(MAX_LEN);
                let valid = ((1u64 << limit.min(32)) - 1) as u32;
                let mut masks = [0u32; 12];
                let (mut long, mut tailed) = (0u32, 0u32);

                let unreached = simd.splat(UNREACHED);
                let (mut low, mut high) = (unreached, unreached);
                let [rep_low, rep_high] = &keys.rep_length.phased[phase];
                let [match_low, match_high] = &keys.match_length.phased[phase];
                let (rep_low, rep_high, match_low, match_high) = (
                    simd.load(rep_low),
                    simd.load(rep_high),
                    simd.load(match_low),
                    simd.load(match_high),
                );
                for source in 0..4 + ROWS {
                    let equal = text.equal_bytes(simd, index, distances[source]) & valid;
                    masks[source] = equal;
                    let len = equal.trailing_ones() as usize;
                    let cutoff: &[u32; 16] = CUTOFF[33 - len..].first_chunk().unwrap();
                    let (cutoff, _) = cutoff.as_chunks::<8>();
                    let (l, h);
                    if source < 4 {
                        let head = simd.splat(base + kinds.reps[source] + source as u32);
                        (l, h) = (simd.add(rep_low, head), simd.add(rep_high, head));
                    } else {
                        let (slots, footer) = keys.distance(Distance(distances[source]));
                        let head = simd.splat(base + kinds.new_distance + footer + source as u32);
                        l = simd.add(simd.add(match_low, head), simd.load(slots));
                        h = simd.add(simd.add(match_high, head), simd.splat(slots[7]));
                    }
                    low = simd.min(low, simd.or(l, simd.load(&cutoff[0])));
                    high = simd.min(high, simd.or(h, simd.load(&cutoff[1])));
                    long |= u32::from(len >= LONG_LEN) << source;
                    let after = (u64::from(equal) >> (len + 1)) as u32;
                    let fresh = source == 0 || distances[source] != distances[source - 1];
                    tailed |= u32::from(
                        (after & (after >> 1) & ((1 << max_gap) - 1) != 0)
                            & ((len >= 2) | (source == 0) & (len == 0))
                            & fresh,
                    ) << source;
                }
                let (targets, _) = best[offset + MIN_LEN..][..16].as_chunks_mut::<8>();
                targets[0] = simd.unload(simd.min(low, simd.load(&targets[0])));
                targets[1] = simd.unload(simd.min(high, simd.load(&targets[1])));

                let short_rep = select_unpredictable(
                    masks[0] & 1 == 1,
                    base + kinds.short_rep + len_key(1) + SHORT_REP,
                    UNREACHED,
                );
                let literal = base
                    + price_key(coder.literal_price(bytes, index, state, Distance(reps[0])))
                    + len_key(1)
                    + LITERAL;
                best[offset + 1] = best[offset + 1].min(literal).min(short_rep);

                let mut longest = 0;
                if long | tailed != 0 {
                    let mut todo = long | if tails_on { tailed } else { 0 };
                    let mut done = 0;
                    while todo != 0 {
                        let source = todo.trailing_zeros() as usize % 12;
                        todo &= todo - 1;
                        let distance = distances[source];
                        if distance == done
                            || (source >= 4
                                && Reps(reps.map(Distance)).contains(Distance(distance)))
                        {
                            continue;
                        }
                        done = distance;
                        let mut len = masks[source].trailing_ones() as usize;
                        if len == 32 {
                            len = text.wide_match_len(simd, index, distance, limit);
                        }
                        let (lengths, head) = if source < 4 {
                            (&keys.rep_length, base + kinds.reps[source])
                        } else {
                            let (slots, footer) = keys.distance(Distance(distance));
                            (
                                &keys.match_length,
                                base + kinds.new_distance
                                    + footer
                                    + slots[len.wrapping_sub(2).min(7)],
                            )
                        };
                        if len >= LONG_LEN {
                            let head = simd.splat(head + source as u32);
                            let (targets, _) =
                                best[offset + LONG_LEN..][..256].as_chunks_mut::<8>();
                            let (whole, part) = ((len - LONG_LEN) / 8 % 32, (len - LONG_LEN) % 8);
                            for group in 0..whole {
                                targets[group] = simd.unload(simd.min(
                                    simd.add(head, simd.load(&lengths.long[group])),
                                    simd.load(&targets[group]),
                                ));
                            }
                            let cutoff = simd.load(CUTOFF[31 - part..].first_chunk().unwrap());
                            targets[whole] = simd.unload(simd.min(
                                simd.or(simd.add(head, simd.load(&lengths.long[whole])), cutoff),
                                simd.load(&targets[whole]),
                            ));
                            longest = longest.max(len);
                        }
                        if !tails_on || len + 3 > limit || len > 255 {
                            continue;
                        }
                        let after = text.equal_bytes(simd, index + len + 1, distance);
                        let gap = 1 + (after & (after >> 1)).trailing_zeros() as usize;
                        if gap > max_gap as usize || len + gap + 2 > limit {
                            continue;
                        }
                        let tail_len = text.wide_match_len(
                            simd,
                            index + len + gap,
                            distance,
                            limit - len - gap,
                        );
                        let (mut key, mut state) = if len == 0 {
                            (base, state)
                        } else {
                            (
                                (head + lengths.get(phase, len)) & PRICE_MASK,
                                NEXT[state.index()][source],
                            )
                        };
                        let whole = len + gap + tail_len;
                        for i in 0..gap {
                            key += price_key(coder.literal_price(
                                bytes,
                                index + len + i,
                                state,
                                Distance(distance),
                            ));
                            state = state.after_literal();
                        }
                        let phase = properties.phase(index + len + gap);
                        key += keys.kinds[phase][state.index()].reps[0]
                            + keys.rep_length.get(phase, tail_len)
                            + len_key(len + gap)
                            + TAIL;
                        if key < best[offset + whole] {
                            best[offset + whole] = key;
                            tails[(at + whole) % NODES] =
                                Tail { source: source as u8, gap: gap as u8, head_len: len as u16 };
                        }
                    }
                }
                at += if longest >= nice_len { longest } else { 1 };
            }
            if at > total {
                break;
            }

            // Teach.
            lesson.clear();
            let mut from = trace(steps, last_visited, taught, lesson);
            for &packet in lesson.iter().rev() {
                if from + packet.len() + k[7] as usize > last_visited {
                    break;
                }
                if from + packet.len() > taught {
                    if coder.reps.last().0 as u64 > text.position(start + from) {
                        coder.reps = Reps::INITIAL;
                    }
                    coder.packet(&mut Trainer, bytes, start + from, packet);
                    since += i32::from(packet.len() > 1);
                    since_footers += i32::from(packet.len() > 1);
                    since_long += i32::from(packet.len() >= LONG_LEN);
                    taught = from + packet.len();
                }
                from += packet.len();
            }
            if block < 4096 {
                since += 16;
                since_long += 4;
                since_footers += 32;
            }
            if since_footers >= 256 {
                since_long += 1;
            }

            let shift = at - block;
            let kept = best.len() - shift;
            best.copy_within(shift.., 0);
            best[kept..].fill(UNREACHED);
            let floor = best.iter().copied().min().unwrap_or(0) & PRICE_MASK;
            for key in &mut best[..AHEAD] {
                *key = if *key == UNREACHED {
                    UNREACHED
                } else {
                    (*key - floor).min(1024 * ONE_BIT | (*key & !PRICE_MASK))
                };
            }
            block = at;
        }
        let first = packets.len();
        trace(steps, total, 0, packets);
        packets[first..].reverse();
    }
}
