use core::hint::black_box;

use crate::{Probability, RANGE_FLOOR};

/// A range decoder that can stop at any input byte and carry on later.
///
/// Each method takes bytes from the front of `input` and returns `None` if it runs out. Nothing
/// is lost then: repeat the same call with more input.
///
/// ```
/// use lzmakit_rangecoder::{Probability, RangeDecoder};
///
/// let mut input = &[0, 0xA0, 0, 0, 0, 0][..];
/// let mut decoder = RangeDecoder::new();
/// assert_eq!(decoder.start(&mut input), Some(true));
/// assert_eq!(decoder.tree(&mut [Probability::EVEN; 8], 3, &mut input), Some(0b101));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RangeDecoder {
    /// Zero until [`start`](Self::start) has read all its bytes.
    pub(crate) range: u32,
    /// Below `range` in every stream that an encoder wrote.
    pub(crate) code: u32,
    /// How far an interrupted call got: the count of bytes in `start`, or the count of nodes
    /// before the current one in a tree. Zero after a call that succeeds.
    progress: u32,
}

impl RangeDecoder {
    /// The count of bytes that [`start`](Self::start) reads.
    const START_BYTES: u32 = 5;

    /// A decoder that has read nothing. All its bits are zero.
    pub const fn new() -> Self {
        Self { range: 0, code: 0, progress: 0 }
    }

    /// Reads the five bytes that open a stream, and tells whether an encoder could have written
    /// them. It must succeed before anything is decoded.
    pub fn start(&mut self, input: &mut &[u8]) -> Option<bool> {
        while self.progress < Self::START_BYTES {
            self.refill(input)?;
            if self.progress == 0 && self.code as u8 != 0 {
                return Some(false);
            }
            self.progress += 1;
        }
        self.progress = 0;
        self.range = u32::MAX;
        Some(self.is_sound())
    }

    /// Normalizes: reads a byte if the last bit has made the range too narrow. After that, the
    /// input stands where the encoder's output would end if it finished here.
    #[inline(always)]
    pub fn settle(&mut self, input: &mut &[u8]) -> Option<()> {
        if self.range < RANGE_FLOOR {
            self.refill(input)?;
        }
        Some(())
    }

    /// Whether a [settled](Self::settle) stream may end here.
    pub const fn can_finish(&self) -> bool {
        self.code == 0
    }

    /// Whether an encoder could have written the bits so far. Only direct bits can break this.
    pub const fn is_sound(&self) -> bool {
        self.code < self.range
    }

    /// Decodes one bit, and adapts `probability` to it.
    #[cfg_attr(feature = "balanced", inline(always))]
    pub fn bit(&mut self, probability: &mut Probability, input: &mut &[u8]) -> Option<bool> {
        self.settle(input)?;
        Some(self.modelled_bit(probability, false, true))
    }

    /// Decodes `bits` bits, at most 31, highest first. `nodes` has `1 << bits` entries: the root
    /// is at 1, and from node `i` a one leads to `2 * i` and a zero to `2 * i + 1`.
    pub fn tree(&mut self, nodes: &mut [Probability], bits: u32, input: &mut &[u8]) -> Option<u32> {
        match nodes.get_mut(1..1 << bits) {
            Some(nodes) => self.symbol(nodes, input),
            None => self.direct_bits(bits, input),
        }
    }

    /// As [`tree`](Self::tree), lowest bit first.
    pub fn reverse_tree(
        &mut self,
        nodes: &mut [Probability],
        bits: u32,
        input: &mut &[u8],
    ) -> Option<u32> {
        Some(self.tree(nodes, bits, input)?.reverse_bits() >> 1 >> (u32::BITS - 1 - bits))
    }

    /// Decodes `bits` bits, at most 31, that have no model: zero and one are equally likely.
    #[inline(always)]
    pub fn direct_bits(&mut self, bits: u32, input: &mut &[u8]) -> Option<u32> {
        let mut node = self.progress + 1;
        while node >> bits == 0 {
            if self.settle(input).is_none() {
                self.progress = node - 1;
                return None;
            }
            self.range >>= 1;
            let is_zero = self.code < self.range;
            if !is_zero {
                self.code -= self.range;
            }
            node = 2 * node + u32::from(is_zero);
        }
        self.progress = 0;
        Some(!node & ((1 << bits) - 1))
    }

    /// As [`tree`](Self::tree), given exactly the nodes from the root on. A single bit is a tree
    /// of one node. Firmware spends most of its time here.
    #[doc(hidden)]
    #[inline(never)]
    pub fn symbol(&mut self, nodes: &mut [Probability], input: &mut &[u8]) -> Option<u32> {
        // A copy stays in registers.
        let mut coder = *self;
        // The loop tests at its end, which a build for size would not arrange by itself.
        if let Some(mut probability) = nodes.get_mut(coder.progress as usize) {
            loop {
                macro_rules! descend {
                    () => {
                        // `black_box` keeps the input in memory. Thumb has too few registers for it.
                        if coder.range < RANGE_FLOOR
                            && coder.shift_in(black_box(&mut *input)).is_none()
                        {
                            *self = coder;
                            return None;
                        }
                        let first_child = 2 * coder.progress + 1;
                        coder.progress =
                            coder.modelled_bit(probability, first_child + 1, first_child);
                        let Some(child) = nodes.get_mut(coder.progress as usize) else { break };
                        probability = child;
                    };
                }
                descend!();
                // Two steps can take turns with the registers, which saves moves between them.
                #[cfg(feature = "balanced")]
                descend!();
            }
        }
        *self = Self { progress: 0, ..coder };
        Some(2 * nodes.len() as u32 - coder.progress)
    }

    /// Decodes a literal, against a match byte if there is one.
    ///
    /// The last 256 entries of `table` are a plain tree. While all bits agree with the match byte,
    /// each is decoded with the entry numbered as the node to which the match byte leads next.
    #[doc(hidden)]
    #[inline(always)]
    pub fn byte(
        &mut self,
        table: &mut [Probability; 0x300],
        match_byte: Option<u8>,
        input: &mut &[u8],
    ) -> Option<u8> {
        let (matched, plain) = table.split_first_chunk_mut()?;
        if let Some(match_byte) = match_byte {
            self.follow_match_byte(matched, match_byte, input)?;
        }
        Some(self.symbol(&mut plain[1..], input)? as u8)
    }

    /// Goes down a literal's tree for as long as its bits agree with `match_byte`, and one bit
    /// more.
    #[inline(always)]
    fn follow_match_byte(
        &mut self,
        matched: &mut [Probability; 0x200],
        match_byte: u8,
        input: &mut &[u8],
    ) -> Option<()> {
        // The number of each node on the way to the match byte's leaf is a prefix of this.
        let leaf = 0x1FF - u32::from(match_byte);
        let mut node = self.progress + 1;
        let leaf_at_top = leaf << 23;
        if leaf_at_top >> node.leading_zeros() != node {
            // The call is a repeat, and the bits had already parted.
            return Some(());
        }
        let mut rest = leaf_at_top << (u32::BITS - node.leading_zeros());
        loop {
            let child = 2 * node + (rest >> 31);
            let Some(probability) = matched.get_mut(child as usize) else { break };
            if self.settle(input).is_none() {
                self.progress = node - 1;
                return None;
            }
            node = self.modelled_bit(probability, 2 * node + 1, 2 * node);
            rest <<= 1;
            if node != child {
                break;
            }
        }
        self.progress = node - 1;
        Some(())
    }

    /// Returns `zero` or `one` from within the branch, which spares the caller a second one.
    #[inline(always)]
    fn modelled_bit<T>(&mut self, probability: &mut Probability, zero: T, one: T) -> T {
        let bound = (self.range >> Probability::BITS) * probability.of_zero();
        if self.code < bound {
            self.range = bound;
            *probability = probability.after_zero();
            zero
        } else {
            self.range -= bound;
            self.code -= bound;
            *probability = probability.after_one();
            one
        }
    }

    /// One copy of [`shift_in`](Self::shift_in) for all but the hottest loop.
    #[cfg_attr(feature = "balanced", inline(always))]
    #[cfg_attr(not(feature = "balanced"), inline(never))]
    fn refill(&mut self, input: &mut &[u8]) -> Option<()> {
        self.shift_in(input)
    }

    #[inline(always)]
    fn shift_in(&mut self, input: &mut &[u8]) -> Option<()> {
        let (&byte, rest) = input.split_first()?;
        *input = rest;
        self.range <<= 8;
        self.code = self.code << 8 | u32::from(byte);
        Some(())
    }
}
