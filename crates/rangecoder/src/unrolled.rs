use core::hint::select_unpredictable as select;

use lzmakit_arch::{Descent, direct_step, tree_step};

use crate::{Probability, RANGE_FLOOR, RangeDecoder};

/// A range decoder for hot loops: it lives in registers and cannot stop inside a symbol.
///
/// The caller makes sure that there is input enough; running out panics. Trees are laid out as
/// for [`RangeDecoder`].
#[derive(Clone, Debug)]
pub struct UnrolledDecoder<'a> {
    range: u32,
    code: u32,
    input: core::slice::Iter<'a, u8>,
}

/// A loop of at most eight rounds, written out. Every bounds check in it then folds away.
macro_rules! unroll {
    (for $round:ident in 0..$count:tt $body:block) => {
        unroll!($round, $count, $body, 0 1 2 3 4 5 6 7)
    };
    ($round:ident, $count:tt, $body:block, $($value:literal)*) => {
        $(if $value < $count {
            let $round: u32 = $value;
            $body
        })*
    };
}

impl<'a> UnrolledDecoder<'a> {
    /// Takes over from a decoder that stands between two symbols.
    #[inline(always)]
    pub fn resume(decoder: &RangeDecoder, input: &'a [u8]) -> Self {
        Self { range: decoder.range, code: decoder.code, input: input.iter() }
    }

    /// Hands back to `decoder`, and returns the input that is left.
    #[inline(always)]
    pub fn suspend(self, decoder: &mut RangeDecoder) -> &'a [u8] {
        (decoder.range, decoder.code) = (self.range, self.code);
        self.input.as_slice()
    }

    /// The count of input bytes left.
    #[inline(always)]
    pub fn input_len(&self) -> usize {
        self.input.len()
    }

    /// Decodes a bit that the caller will branch on.
    #[inline(always)]
    pub fn flag(&mut self, probability: &mut Probability) -> bool {
        let known = *probability;
        self.settle();
        let bound = (self.range >> Probability::BITS) * known.of_zero();
        if self.code < bound {
            self.range = bound;
            *probability = known.after(false);
            false
        } else {
            self.range -= bound;
            self.code -= bound;
            *probability = known.after_one();
            true
        }
    }

    /// Decodes a tree of at most eight bits, highest first, with no branch on their values.
    #[inline(always)]
    pub fn tree<const NODES: usize>(&mut self, nodes: &mut [Probability; NODES]) -> usize {
        let bits = NODES.ilog2();
        let mut at = Place::root(nodes[1]);
        unroll!(for level in 0..bits {
            self.descend(nodes, &mut at, level, level + 1 < bits);
        });
        2 * NODES - 1 - at.node
    }

    /// Decodes a tree of `bits` bits, lowest first. `nodes` may be those of a deeper one.
    #[inline(always)]
    pub fn reverse_tree<const NODES: usize>(
        &mut self,
        nodes: &mut [Probability; NODES],
        bits: u32,
    ) -> u32 {
        let most_bits = NODES.ilog2();
        let mut at = Place::root(nodes[1]);
        let mut value = 0;
        unroll!(for level in 0..most_bits {
            self.descend(nodes, &mut at, level, level + 1 < most_bits);
            value |= (!at.node as u32 & 1) << level;
            if level + 1 == bits {
                return value;
            }
        });
        value
    }

    /// Decodes a byte as [`RangeDecoder::byte`] does with a match byte.
    #[inline(always)]
    pub fn matched_byte(&mut self, table: &mut [Probability; 0x300], match_byte: u8) -> u8 {
        let match_leaf = 0x1FF - usize::from(match_byte);
        let mut entry = match_leaf >> 7;
        let mut at = Place::root(table[entry]);
        unroll!(for level in 0..7 {
            let children = [table[0x200 + 2 * at.node], table[0x201 + 2 * at.node]];
            table[entry] = self.step(&mut at, level, Some(children));
            // Where the match byte leads is known in advance, so neither choice waits for a load.
            let agrees = at.node == match_leaf >> (7 - level);
            let match_entry = match_leaf >> 6_u32.saturating_sub(level);
            at.probability = select(agrees, table[match_entry].of_zero(), at.probability);
            entry = select(agrees, match_entry, 0x200 + at.node);
        });
        table[entry] = self.step(&mut at, 7, None);
        !at.node as u8
    }

    /// Decodes 1 to 26 direct bits without a loop. `None`, with nothing decoded, if they would
    /// leave the decoder [unsound](RangeDecoder::is_sound).
    #[inline(always)]
    pub fn direct_bits(&mut self, bits: u32) -> Option<u32> {
        self.settle();
        // Until the next byte comes in each halving rounds down, so those bits go one by one.
        // They are padded to eight with idle steps, whose bound is too large for any code.
        let idle = self.range.leading_zeros().max(8_u32.saturating_sub(bits));
        let (mut code, mut bound) = (u64::from(self.code), u64::from(self.range) << idle);
        let mut zeros = 0;
        unroll!(for _step in 0..8 {
            bound >>= 1;
            direct_step(&mut code, bound, &mut zeros);
        });
        if code >= bound {
            return None;
        }

        // From here on the halvings are exact, and together they are one long division.
        let exact = bits + idle - 8;
        let input = self.input.as_slice();
        let ahead = u32::from_be_bytes(*input.first_chunk().expect("the caller left input enough"));
        let (dividend, unit) = (code << 32 | u64::from(ahead), bound << (32 - exact));
        let unread_bits = (32 - exact) & !7;
        self.input = input[4 - unread_bits as usize / 8..].iter();
        self.range = (unit >> unread_bits) as u32;
        self.code = ((dividend % unit) >> unread_bits) as u32;
        Some((zeros ^ 0xFF) << exact | (dividend / unit) as u32)
    }

    /// Goes one level down a tree. Both children are loaded before the bit that picks one is
    /// known, which takes the load out of the chain from bit to bit.
    #[inline(always)]
    fn descend(&mut self, nodes: &mut [Probability], at: &mut Place, level: u32, goes_on: bool) {
        let node = at.node;
        let children = if goes_on { Some([nodes[2 * node], nodes[2 * node + 1]]) } else { None };
        nodes[node] = self.step(at, level, children);
    }

    #[inline(always)]
    fn step(
        &mut self,
        at: &mut Place,
        level: u32,
        children: Option<[Probability; 2]>,
    ) -> Probability {
        let children = children.map(|[one, zero]| [one.of_zero(), zero.of_zero()]);
        self.settle();
        let (Self { range, code, .. }, Place { node, probability }) = (&*self, *at);
        let mut descent = Descent { range: *range, code: *code, node, probability };
        let adapted = tree_step(&mut descent, level, children);
        (self.range, self.code) = (descent.range, descent.code);
        *at = Place { node: descent.node, probability: descent.probability };
        Probability(adapted)
    }

    #[inline(always)]
    fn settle(&mut self) {
        if self.range < RANGE_FLOOR {
            let byte = *self.input.next().expect("the caller left input enough");
            self.range <<= 8;
            self.code = self.code << 8 | u32::from(byte);
        }
    }
}

/// A node of a tree, with its probability already loaded.
#[derive(Clone, Copy)]
struct Place {
    node: usize,
    probability: u32,
}

impl Place {
    #[inline(always)]
    fn root(probability: Probability) -> Self {
        Self { node: 1, probability: probability.of_zero() }
    }
}
