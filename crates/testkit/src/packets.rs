//! Writes LZMA streams packet by packet, also those that no real encoder would write.
//!
//! It shares no code with the coders under test: each probability is looked up by name.

use std::collections::HashMap;

use crate::Rng;

/// One packet of an LZMA stream.
#[derive(Clone, Copy, Debug)]
pub enum Packet {
    /// One byte.
    Literal(u8),
    /// `len` bytes from `distance + 1` bytes back; a marker if `distance` is `u32::MAX`.
    #[allow(missing_docs)]
    Match { distance: u32, len: usize },
    /// `len` bytes from the `index`th last distance. A `len` of 1 needs an `index` of 0.
    #[allow(missing_docs)]
    Rep { index: usize, len: usize },
}

impl Packet {
    /// The end of a stream.
    pub const END_MARKER: Self = Self::Match { distance: u32::MAX, len: 2 };
    /// lzip's restart of the range coder.
    pub const SYNC_FLUSH: Self = Self::Match { distance: u32::MAX, len: 3 };
}

type Context = (&'static str, usize, usize);

/// A slow LZMA encoder that is told every packet.
#[derive(Clone, Debug)]
pub struct PacketWriter {
    /// What the packets so far decode to. A byte from out of reach counts as zero.
    pub plain: Vec<u8>,
    dictionary_start: usize,
    lc_lp_pb: [u32; 3],
    probabilities: HashMap<(Context, u32), u32>,
    state: usize,
    reps: [u32; 4],
    /// The low end of the range, as one long big-endian number.
    low: Vec<u8>,
    range: u32,
}

impl PacketWriter {
    /// A writer for a stream with these properties.
    pub fn new(lc_lp_pb: [u32; 3]) -> Self {
        Self {
            plain: Vec::new(),
            dictionary_start: 0,
            lc_lp_pb,
            probabilities: HashMap::new(),
            state: 0,
            reps: [0; 4],
            low: vec![0; 5],
            range: u32::MAX,
        }
    }

    /// Starts the model afresh.
    pub fn reset_model(&mut self, lc_lp_pb: [u32; 3]) {
        let plain = std::mem::take(&mut self.plain);
        *self = Self { plain, dictionary_start: self.dictionary_start, ..Self::new(lc_lp_pb) };
    }

    /// Puts all bytes so far out of reach.
    pub fn reset_dictionary(&mut self) {
        self.dictionary_start = self.plain.len();
    }

    /// Returns the bytes of the range coder, and starts a new one.
    pub fn finish(&mut self) -> Vec<u8> {
        self.range = u32::MAX;
        std::mem::replace(&mut self.low, vec![0; 5])
    }

    /// Writes `count` valid packets of all kinds.
    pub fn push_random(&mut self, rng: &mut Rng, count: usize, dictionary_size: usize) {
        let (copy_rate, alphabet) = (rng.size(8) + 1, rng.size(256));
        for _ in 0..count {
            let reach = (self.plain.len() - self.dictionary_start).min(dictionary_size);
            let len = rng.size(272) + 1;
            self.push(match rng.within(0..=7) {
                _ if reach == 0 || !rng.one_in(copy_rate) => {
                    Packet::Literal(rng.within(0..=alphabet - 1) as u8)
                }
                0 => Packet::Rep { index: 0, len: 1 },
                1 | 2 => Packet::Rep { index: rng.within(0..=3), len },
                3 => Packet::Match { distance: (reach - rng.size(reach)) as u32, len },
                _ => Packet::Match { distance: rng.size(reach) as u32 - 1, len },
            });
        }
    }

    /// Writes one packet.
    pub fn push(&mut self, packet: Packet) {
        let (state, phase) = (self.state, self.plain.len() % (1 << self.lc_lp_pb[2]));
        self.bit(("is copy", state, phase), 0, !matches!(packet, Packet::Literal(_)));
        let (len, next_states) = match packet {
            Packet::Literal(byte) => return self.literal(byte),
            Packet::Match { distance, len } => {
                self.bit(("is rep", state, 0), 0, false);
                self.length("match length", phase, len);
                self.distance(distance, len);
                if distance == u32::MAX {
                    return;
                }
                self.reps = [distance, self.reps[0], self.reps[1], self.reps[2]];
                (len, [7, 10])
            }
            Packet::Rep { index, len } => {
                self.bit(("is rep", state, 0), 0, true);
                for passed in 0..=index.min(2) {
                    self.bit(("is past rep", state, passed), 0, index > passed);
                }
                if index == 0 {
                    self.bit(("is long rep", state, phase), 0, len > 1);
                }
                if len > 1 {
                    self.length("rep length", phase, len);
                }
                self.reps[..=index].rotate_right(1);
                (len, [if len > 1 { 8 } else { 9 }, 11])
            }
        };
        self.state = next_states[usize::from(state >= 7)];
        for _ in 0..len {
            self.plain.push(self.byte_at(self.reps[0]));
        }
    }

    fn byte_at(&self, distance: u32) -> u8 {
        let mut backwards = self.plain[self.dictionary_start..].iter().rev();
        backwards.nth(distance as usize).copied().unwrap_or(0)
    }

    fn literal(&mut self, byte: u8) {
        let [lc, lp, _] = self.lc_lp_pb;
        let table = (self.plain.len() % (1 << lp), usize::from(self.byte_at(0)) >> (8 - lc));
        let (guess, mut agrees) = (self.byte_at(self.reps[0]), self.state >= 7);
        for place in (0..8).rev() {
            let (bit, guessed) = (byte >> place & 1, guess >> place & 1);
            let name = if agrees { ["guess 0", "guess 1"][usize::from(guessed)] } else { "plain" };
            self.bit((name, table.0, table.1), (0x100 | u32::from(byte)) >> (place + 1), bit == 1);
            agrees &= bit == guessed;
        }
        self.state = [0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 4, 5][self.state];
        self.plain.push(byte);
    }

    fn length(&mut self, name: &'static str, phase: usize, len: usize) {
        self.bit((name, 0, 0), 0, len >= 10);
        if len >= 10 {
            self.bit((name, 1, 0), 0, len >= 18);
        }
        match len as u32 {
            len @ ..10 => self.tree((name, 2, phase), 3, len - 2),
            len @ ..18 => self.tree((name, 3, phase), 3, len - 10),
            len => self.tree((name, 4, 0), 8, len - 18),
        }
    }

    fn distance(&mut self, distance: u32, len: usize) {
        let low_bits = distance.max(2).ilog2() - 1;
        let slot = 2 * low_bits + (distance >> low_bits);
        self.tree(("slot", len.min(5), 0), 6, slot);
        let reversed = |bits: u32| distance.reverse_bits() >> (32 - bits);
        if slot >= 14 {
            for place in (4..low_bits).rev() {
                self.range >>= 1;
                self.narrow(self.range * (distance >> place & 1), self.range);
            }
            self.tree(("align", 0, 0), 4, reversed(4));
        } else if slot >= 4 {
            self.tree(("near", slot as usize, 0), low_bits, reversed(low_bits));
        }
    }

    fn tree(&mut self, context: Context, bits: u32, value: u32) {
        for place in (0..bits).rev() {
            self.bit(context, (1 << bits | value) >> (place + 1), value >> place & 1 == 1);
        }
    }

    fn bit(&mut self, context: Context, node: u32, bit: bool) {
        let of_zero = self.probabilities.entry((context, node)).or_insert(1024);
        let bound = (self.range >> 11) * *of_zero;
        if bit {
            *of_zero -= *of_zero >> 5;
            self.narrow(bound, self.range - bound);
        } else {
            *of_zero += (2048 - *of_zero) >> 5;
            self.narrow(0, bound);
        }
    }

    fn narrow(&mut self, skipped: u32, range: u32) {
        let mut carry = u64::from(skipped);
        for byte in self.low.iter_mut().rev() {
            if carry == 0 {
                break;
            }
            carry += u64::from(*byte);
            *byte = carry as u8;
            carry >>= 8;
        }
        self.range = range;
        if range < 1 << 24 {
            self.range <<= 8;
            self.low.push(0);
        }
    }
}
