use core::hint::select_unpredictable as select;

use crate::{Probability, RANGE_FLOOR, RangeDecoder};

/// A range decoder for hot loops: it lives in registers and cannot stop inside a symbol.
///
/// The caller makes sure that there is input enough; running out panics.
#[derive(Clone, Debug)]
pub struct UnrolledDecoder<'a> {
    range: u32,
    code: u32,
    input: core::slice::Iter<'a, u8>,
}

/// Repeats a statement with a counter, so that no loop is left to the optimiser's judgement.
macro_rules! unroll {
    ($counter:ident < $count:expr, $body:block) => {
        unroll!($counter < $count, $body, 0 1 2 3 4 5 6 7)
    };
    ($counter:ident < $count:expr, $body:block, $($value:literal)*) => {
        $({
            let $counter: u32 = $value;
            if $counter < $count $body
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

    #[inline(always)]
    fn settle(&mut self) {
        if self.range < RANGE_FLOOR {
            let byte = *self.input.next().expect("the caller left input enough");
            self.range <<= 8;
            self.code = self.code << 8 | u32::from(byte);
        }
    }

    /// Decodes a bit that the caller will branch on.
    #[inline(always)]
    pub fn flag(&mut self, probability: &mut Probability) -> bool {
        self.settle();
        let bound = (self.range >> Probability::BITS) * probability.of_zero();
        if self.code < bound {
            self.range = bound;
            *probability = probability.after(false);
            false
        } else {
            self.range -= bound;
            self.code -= bound;
            *probability = probability.after(true);
            true
        }
    }

    /// Decodes a bit without a branch on its value, which no predictor could guess.
    #[inline(always)]
    fn is_zero(&mut self, probability: Probability) -> bool {
        self.settle();
        let bound = (self.range >> Probability::BITS) * probability.of_zero();
        let (code_of_one, is_zero) = self.code.overflowing_sub(bound);
        self.range = select(is_zero, bound, self.range - bound);
        self.code = select(is_zero, self.code, code_of_one);
        is_zero
    }

    /// Decodes a tree of at most eight bits, highest first.
    #[inline(always)]
    pub fn tree<const NODES: usize>(&mut self, nodes: &mut [Probability; NODES]) -> usize {
        let bits = NODES.ilog2();
        let (mut node, mut probability) = (1, nodes[1]);
        unroll!(level < bits, {
            // Both children are on their way before the bit that picks one is known.
            let has_children = level + 1 < bits;
            let children = if has_children {
                [nodes[2 * node], nodes[2 * node + 1]]
            } else {
                [probability; 2]
            };
            let is_zero = self.is_zero(probability);
            nodes[node] = probability.after(!is_zero);
            node = 2 * node + 1 - usize::from(is_zero);
            probability = select(is_zero, children[0], children[1]);
        });
        let _ = probability;
        node - NODES
    }

    /// Decodes a tree of `bits` bits, lowest first.
    #[inline(always)]
    pub fn reverse_tree(&mut self, nodes: &mut [Probability], bits: u32) -> u32 {
        let (mut node, mut value) = (1, 0);
        for level in 0..bits {
            let is_zero = self.is_zero(nodes[node]);
            nodes[node] = nodes[node].after(!is_zero);
            node = 2 * node + 1 - usize::from(is_zero);
            value |= u32::from(!is_zero) << level;
        }
        value
    }

    /// Decodes a byte against a guess. While its bits agree with the guess, their probabilities
    /// come from the second tree where the guess has a zero next, and from the third for a one.
    #[inline(always)]
    pub fn guessed_byte(&mut self, trees: &mut [Probability; 0x300], guess: u8) -> u8 {
        let guess = usize::from(guess);
        let tree_at = |level: u32| 0x100 + (guess << (level + 1) & 0x100);
        let (mut node, mut tree) = (1, tree_at(0));
        let mut probability = trees[tree + node];
        unroll!(level < 8, {
            let next =
                [0x100, 0x200].map(|agreeing| select(tree == agreeing, tree_at(level + 1), 0));
            let children = if level < 7 {
                [trees[next[0] + 2 * node], trees[next[1] + 2 * node + 1]]
            } else {
                [probability; 2]
            };
            let is_zero = self.is_zero(probability);
            trees[tree + node] = probability.after(!is_zero);
            node = 2 * node + 1 - usize::from(is_zero);
            tree = select(is_zero, next[0], next[1]);
            probability = select(is_zero, children[0], children[1]);
        });
        let _ = (probability, tree);
        node as u8
    }

    /// Decodes 1 to 26 direct bits without a branch. `None`, with nothing decoded, if they leave
    /// the decoder [unsound](RangeDecoder::is_sound).
    #[inline(always)]
    pub fn direct_bits(&mut self, bits: u32) -> Option<u32> {
        self.settle();
        // Until the next byte comes in, each halving rounds down, so those bits go one by one.
        // There are at most eight; the steps before them compare with too much, and give zeros.
        let rounded = bits.min(8 - self.range.leading_zeros());
        let mut bound = u64::from(self.range) << (8 - rounded);
        let (mut code, mut high) = (u64::from(self.code), 0_u32);
        unroll!(_step < 8, {
            bound >>= 1;
            let (code_of_one, is_zero) = code.overflowing_sub(bound);
            code = select(is_zero, code, code_of_one);
            high = 2 * high + 1 - u32::from(is_zero);
        });
        if code >= bound {
            return None;
        }

        // From here on the halvings are exact, and together they are one long division.
        let exact = bits - rounded;
        let bytes = exact.div_ceil(8);
        let input = self.input.as_slice();
        let ahead = u32::from_be_bytes(*input.first_chunk().expect("the caller left input enough"));
        let dividend = (code << 32 | u64::from(ahead)) >> (32 - 8 * bytes);
        let range = bound << (8 * bytes - exact);
        self.input = input[bytes as usize..].iter();
        (self.range, self.code) = (range as u32, (dividend % range) as u32);
        Some(high << exact | (dividend / range) as u32)
    }
}
