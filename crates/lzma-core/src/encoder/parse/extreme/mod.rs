//! x
use super::Stretch;
use super::tutor::{Stale, Tutor};
use crate::encoder::packet::{Distance, Packet, Reps};
use crate::encoder::price::*;
use crate::model::*;
use crate::state::State;
use alloc::vec::Vec;
use lzmakit_arch::{Kernel, Simd, dispatch};
use lzmakit_matchfinder::{Field, Sightings};

const N: usize = 16;
const RING: usize = 512;

#[derive(Clone, Copy, Debug, Default)]
struct Step {
    distance: u32,
    len: u16,
    slot: u8,
}
#[derive(Clone, Copy, Debug)]
struct Way {
    reps: Reps,
    state: State,
    step: Step,
}
#[derive(Clone, Copy, Debug)]
struct Spot {
    prices: [u32; N],
    sigs: [u32; N],
    ways: [Way; N],
}
#[derive(Clone, Copy, Debug)]
struct Live {
    start: usize,
    end: usize,
    distance: Distance,
    prices: [u32; 4],
    recurs: bool,
}

#[derive(Debug)]
pub(super) struct Parser {
    spots: Vec<Spot>,
    best: [u32; RING],
    bar: [u32; RING],
    steps: Vec<[Step; N]>,
    sightings: Sightings,
    n: usize,
    margin: u32,
}
impl Default for Parser {
    fn default() -> Self {
        Self {
            spots: alloc::vec![Spot { prices: [!0; N], sigs: [0; N], ways: [Way { reps: Reps::INITIAL, state: State::INITIAL, step: Step::default() }; N] }; RING],
            best: [!0; RING],
            bar: [!0; RING],
            steps: Vec::new(),
            sightings: Sightings::new(),
            n: 0,
            margin: 0,
        }
    }
}
impl Parser {
    pub(super) const fn memory_usage(slice_len: usize) -> u64 {
        (slice_len * 8 * N) as u64
    }
    pub(super) fn parse(
        &mut self,
        stretch: Stretch<'_>,
        tutor: &mut Tutor,
        packets: &mut Vec<Packet>,
    ) {
        dispatch(Job { p: self, stretch, tutor, packets })
    }

    #[inline(always)]
    fn offer(&mut self, index: usize, price: u32, sig: u32, way: Way) {
        let at = index % RING;
        if price >= self.bar[at] {
            return;
        }
        let spot = &mut self.spots[at];
        let n = self.n;
        let slot = match spot.sigs[..n].iter().position(|&s| s == sig) {
            Some(slot) => {
                if spot.prices[slot] <= price {
                    return;
                }
                slot
            }
            None => {
                let worst = *spot.prices[..n].iter().max().unwrap();
                spot.prices.iter().position(|&p| p == worst).unwrap()
            }
        };
        spot.prices[slot] = price;
        spot.sigs[slot] = sig;
        spot.ways[slot] = way;
        self.best[at] = self.best[at].min(price);
        self.bar[at] = (*spot.prices[..n].iter().max().unwrap()).min(self.best[at] + self.margin);
    }
    fn trace(
        &self,
        start: usize,
        mut end: usize,
        mut slot: usize,
        floor: usize,
        out: &mut Vec<Packet>,
    ) -> usize {
        while end > floor {
            let s = self.steps[end - start][slot];
            out.push(Packet::copy(s.len as usize, Distance(s.distance)));
            end -= s.len as usize;
            slot = s.slot as usize;
        }
        end
    }
}
struct Job<'a> {
    p: &'a mut Parser,
    stretch: Stretch<'a>,
    tutor: &'a mut Tutor,
    packets: &'a mut Vec<Packet>,
}

impl Kernel for Job<'_> {
    type Output = ();
    #[inline(always)]
    fn run(self, simd: impl Simd) {
        let Self { p, stretch: Stretch { text, candidates, start, end, plan }, tutor, packets } =
            self;
        p.n = (8_i32) as usize;
        p.margin = (16_i32) as u32 * 256;
        let (depth, launchers, heads, interval, every, unsettled, surcharge, side) = (
            (4_i32) as usize,
            (2_i32) as usize,
            (1_i32),
            (16_i32) as u32,
            (32_i32) as usize,
            (32_i32) as usize,
            (2_i32) as u32 * 32,
            (4_i32) as u32 * 256,
        );
        let (all_ends, statesig, deep) = ((0_i32) == 1, (1_i32) as u32, (32_i32) as usize);
        let signature = |reps: Reps, state: State| {
            let mut h = if statesig == 2 {
                state.index() as u32
            } else {
                u32::from(state.ends_in_literal()) * statesig
            };
            for r in &reps.0[..depth] {
                h = (h.rotate_left(13) ^ r.0).wrapping_mul(0x9E3779B1);
            }
            h | 1
        };
        let field = Field::new(text, candidates);
        let bytes = text.bytes();
        let props = tutor.coder.properties;
        if p.steps.len() <= end - start {
            p.steps = alloc::vec![[Step::default(); N]; end - start + 1];
        }
        for s in &mut p.spots {
            s.prices = [!0; N];
            s.sigs = [0; N];
        }
        p.best = [!0; RING];
        p.bar = [!0; RING];
        p.offer(
            start,
            0,
            1,
            Way { reps: Reps::INITIAL, state: State::INITIAL, step: Step::default() },
        );
        tutor.begin(start);
        let mut lens = alloc::vec![[[0u32; 274]; 2]; 16];
        let mut longs = [[Price(0); 256]; 2];
        let (mut slots, mut footers) = ([[Price(0); 64]; 4], [Price(0); FOOTERS]);
        let mut kinds = [[KindPrices::default(); 12]; 16];
        let mut stale = Stale::ALL;
        let (mut waiting, mut live): (Vec<Live>, Vec<Live>) = (Vec::new(), Vec::new());
        p.sightings.gather(simd, &field, 0..candidates.rows(), start..end);
        let (mut last, mut last_slot, mut resume) = (start, 0, 0);
        for index in start..=end {
            if (index - start) % every == 0 {
                if index > start {
                    let from = p.trace(start, last, last_slot, tutor.taught, &mut tutor.lesson);
                    tutor.learn(text, from, last.saturating_sub(unsettled));
                    stale = tutor.refresh(interval);
                }
                let model = &tutor.coder.model;
                if stale.long_lens {
                    longs = [model.match_length.long_prices(), model.rep_length.long_prices()];
                }
                if stale.near_footers {
                    for f in 0..128 {
                        footers[f] = model.footer_price(f);
                    }
                }
                if stale.common {
                    for f in 128..FOOTERS {
                        footers[f] = model.footer_price(f);
                    }
                    for t in 0..4 {
                        slots[t] = model.slot_prices(t);
                    }
                    for phase in 0..1 << props.pb() {
                        for s in 0..12 {
                            kinds[phase][s] = KindPrices::new(model, s, phase);
                        }
                        for (j, m) in
                            [&model.match_length, &model.rep_length].into_iter().enumerate()
                        {
                            for (l, v) in m.phased_prices(phase).into_iter().enumerate() {
                                lens[phase][j][l + 2] = v.0;
                            }
                            let b = m.long_tier_price().0;
                            for l in 0..256 {
                                lens[phase][j][l + 18] = b + longs[j][l].0;
                            }
                        }
                    }
                }
            }
            while p.sightings.indices().start < end.min(index + 65) {
                for &place in p.sightings.places() {
                    let run = p.sightings.measure(simd, &field, place, &(index..end));
                    if run.len < 2 {
                        continue;
                    }
                    let (distance, e) = (Distance(run.distance), run.start + run.len);
                    let after = text.equal_bytes(simd, e, run.distance)
                        & ((1u64 << (end - e).min(32)) - 1) as u32;
                    let l = Live {
                        start: run.start,
                        end: e,
                        distance,
                        prices: [0; 4],
                        recurs: all_ends || after & (after >> 1) != 0,
                    };
                    waiting.push(l);
                    if heads > 0
                        && run.len >= 4
                        && run.start >= index + 32
                        && run.start >= text.first_index() + 32 + run.distance as usize
                    {
                        let mut before =
                            u64::from(text.equal_bytes(simd, run.start - 32, run.distance));
                        before &= (before >> 1) | (before << 1);
                        while before != 0 {
                            let s = before.trailing_zeros() as usize;
                            let n = (before >> s).trailing_ones() as usize;
                            before &= !0 << (s + n);
                            if n >= heads as usize + 1 {
                                waiting.push(Live {
                                    start: run.start - 32 + s,
                                    end: run.start - 32 + s + n,
                                    recurs: true,
                                    ..l
                                });
                            }
                        }
                    }
                }
                waiting
                    .sort_unstable_by_key(|l| core::cmp::Reverse((l.start, l.distance.0, l.end)));
                p.sightings.gather(
                    simd,
                    &field,
                    0..candidates.rows(),
                    p.sightings.indices().end..end,
                );
            }
            while let Some(mut l) = waiting.pop_if(|l| l.start <= index) {
                if let Some(o) =
                    live.iter_mut().find(|o| o.distance == l.distance && o.end >= l.start)
                {
                    if l.end > o.end {
                        o.end = l.end;
                        o.recurs = l.recurs;
                    }
                    continue;
                }
                for t in 0..4 {
                    l.prices[t] = slots[t][l.distance.slot() as usize % 64].0
                        + footers[l.distance.footer()].0;
                }
                let at = live.partition_point(|o| o.prices[3] <= l.prices[3]);
                live.insert(at, l);
            }
            live.retain(|l| l.end >= index + 2);
            let at = index % RING;
            let (best, bar) = (p.best[at], p.bar[at]);
            let prices = core::mem::replace(&mut p.spots[at].prices, [!0; N]);
            p.spots[at].sigs = [0; N];
            p.best[at] = !0;
            p.bar[at] = !0;
            if best == !0
                || index < resume
                || (index < end
                    && p.best[(index + deep) % RING] <= best + 4 * 256
                    && p.best[(index + 1) % RING] <= best + 128)
            {
                continue;
            }
            let mut order = [0u32; N];
            let mut count = 0;
            for s in 0..p.n {
                if prices[s] <= bar {
                    order[count] = (prices[s] - best) << 8 | s as u32;
                    count += 1;
                    p.steps[index - start][s] = p.spots[at].ways[s].step;
                }
            }
            order[..count].sort_unstable();
            (last, last_slot) = (index, order[0] as usize & 255);
            if index == end {
                break;
            }
            let phase = props.phase(index);
            let limit = (end - index).min(MAX_LEN);
            let mut longest = 0;
            for (rank, o) in order[..count].iter().enumerate() {
                let slot = (o & 255) as usize;
                let price = prices[slot];
                let Way { reps, state, .. } = p.spots[at].ways[slot];
                let k = kinds[phase][state.index()];
                let step = |len: usize, d: Distance| Step {
                    distance: d.0,
                    len: len as u16,
                    slot: slot as u8,
                };
                let s = state.after_literal();
                p.offer(
                    index + 1,
                    price
                        + k.literal.0
                        + tutor.literals.at(props, bytes, index, state, reps.last()).0,
                    signature(reps, s),
                    Way { reps, state: s, step: step(1, Distance(0)) },
                );
                if bytes[index] == bytes[index - reps.last().0 as usize] {
                    let s = state.after_short_rep();
                    p.offer(
                        index + 1,
                        price + k.short_rep.0,
                        signature(reps, s),
                        Way { reps, state: s, step: step(1, reps.last()) },
                    );
                }
                for r in 0..4 {
                    let d = reps.0[r];
                    if text.at::<2>(index) != text.at::<2>(index - d.0 as usize)
                        || limit < 2
                        || reps.0[..r].contains(&d)
                    {
                        continue;
                    }
                    let len = text.wide_match_len(simd, index, d.0, limit);
                    let (nr, s) = (reps.after(d), state.after_rep());
                    let sig = signature(nr, s);
                    let base = price + k.reps[r].0;
                    p.offer(
                        index + len,
                        base + lens[phase][1][len],
                        sig,
                        Way { reps: nr, state: s, step: step(len, d) },
                    );
                    for l in 2..len {
                        let v = base + lens[phase][1][l];
                        if v < p.best[(index + l) % RING].saturating_add(if l < 18 {
                            side
                        } else {
                            0
                        }) {
                            p.offer(
                                index + l,
                                v,
                                sig,
                                Way { reps: nr, state: s, step: step(l, d) },
                            );
                        }
                    }
                    if rank == 0 {
                        longest = longest.max(len);
                    }
                }
                if rank >= launchers {
                    continue;
                }
                let (base, s) = (price + k.new_distance.0 + surcharge, state.after_match());
                let mut covered = 4;
                let mut short = [!0u32; 3];
                for l in &live {
                    let len = (l.end - index).min(MAX_LEN);
                    if reps.contains(l.distance) {
                        continue;
                    }
                    let nr = reps.after(l.distance);
                    let sig = signature(nr, s);
                    let cost = |n: usize| base + l.prices[(n - 2).min(3)] + lens[phase][0][n];
                    if l.recurs || len > covered {
                        p.offer(
                            index + len,
                            cost(len),
                            sig,
                            Way { reps: nr, state: s, step: step(len, l.distance) },
                        );
                    }
                    for n in 2..=len.min(4) {
                        if l.prices[n - 2] < short[n - 2] {
                            short[n - 2] = l.prices[n - 2];
                            let v = cost(n);
                            if n == len || v < p.best[(index + n) % RING].saturating_add(side) {
                                p.offer(
                                    index + n,
                                    v,
                                    sig,
                                    Way { reps: nr, state: s, step: step(n, l.distance) },
                                );
                            }
                        }
                    }
                    for n in covered + 1..len {
                        let v = cost(n);
                        if v < p.best[(index + n) % RING].saturating_add(if n < 18 {
                            side
                        } else {
                            0
                        }) {
                            p.offer(
                                index + n,
                                v,
                                sig,
                                Way { reps: nr, state: s, step: step(n, l.distance) },
                            );
                        }
                    }
                    covered = covered.max(len);
                }
            }
            if longest >= plan.nice_len {
                resume = index + longest;
            }
        }
        let first = packets.len();
        p.trace(start, end, last_slot, start, packets);
        packets[first..].reverse();
    }
}
