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
    /// How far an interrupted call got: the bytes of `start`, or the node of a tree. Else zero.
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
            self.shift_in(input)?;
            if self.progress == 0 && self.code as u8 != 0 {
                return Some(false);
            }
            self.progress += 1;
        }
        self.progress = 0;
        self.range = u32::MAX;
        Some(self.is_sound())
    }

    /// Reads the byte that the last bit may have left owing. After that, the input stands where
    /// the encoder's output would end if it finished here.
    pub fn settle(&mut self, input: &mut &[u8]) -> Option<()> {
        if self.range < RANGE_FLOOR {
            self.shift_in(input)?;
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
    pub fn bit(&mut self, probability: &mut Probability, input: &mut &[u8]) -> Option<bool> {
        self.step(Some(probability), input)
    }

    /// Decodes `bits` bits, at most 31, highest first. `nodes` has `1 << bits` entries: the root
    /// is at 1, and from node `i` a one leads to `2 * i` and a zero to `2 * i + 1`.
    pub fn tree(&mut self, nodes: &mut [Probability], bits: u32, input: &mut &[u8]) -> Option<u32> {
        self.mapped_tree(nodes, bits, |node| node, input)
    }

    /// As [`tree`](Self::tree), lowest bit first.
    #[inline(always)] // One stack frame less in firmware.
    pub fn reverse_tree(
        &mut self,
        nodes: &mut [Probability],
        bits: u32,
        input: &mut &[u8],
    ) -> Option<u32> {
        Some(self.tree(nodes, bits, input)?.reverse_bits() >> 1 >> (u32::BITS - 1 - bits))
    }

    /// Decodes `bits` bits, at most 31, that have no model: zero and one are equally likely.
    pub fn direct_bits(&mut self, bits: u32, input: &mut &[u8]) -> Option<u32> {
        self.tree(&mut [], bits, input)
    }

    /// Decodes a byte, against the match byte if there is one.
    ///
    /// The last 256 entries of `table` are a plain tree. While all bits agree with the match byte,
    /// each is decoded with the entry numbered as the node that the match byte leads to next.
    #[doc(hidden)]
    pub fn byte(
        &mut self,
        table: &mut [Probability; 0x300],
        match_byte: Option<u8>,
        input: &mut &[u8],
    ) -> Option<u8> {
        let match_leaf = match_byte.map_or(0, |match_byte| 0x1FF - u32::from(match_byte));
        let place = |node: u32| {
            let match_child = match_leaf >> (node.leading_zeros() - 24);
            if match_child >> 1 == node { match_child } else { 0x200 + node }
        };
        Some(self.mapped_tree(table, 8, place, input)? as u8)
    }

    /// As [`tree`](Self::tree), with the probability of each node at `nodes[place(node)]`. Where
    /// there is no such entry the bit is direct.
    fn mapped_tree(
        &mut self,
        nodes: &mut [Probability],
        bits: u32,
        place: impl Fn(u32) -> u32,
        input: &mut &[u8],
    ) -> Option<u32> {
        let mut node = self.progress.max(1);
        while node >> bits == 0 {
            self.progress = node;
            let bit = self.step(nodes.get_mut(place(node) as usize), input)?;
            node = node << 1 | u32::from(!bit);
        }
        self.progress = 0;
        Some(!node & ((1 << bits) - 1))
    }

    fn step(&mut self, probability: Option<&mut Probability>, input: &mut &[u8]) -> Option<bool> {
        self.settle(input)?;
        let (bound, range_of_one);
        if let Some(probability) = probability {
            bound = (self.range >> Probability::BITS) * probability.of_zero();
            range_of_one = self.range - bound;
            *probability = probability.after(self.code >= bound);
        } else {
            bound = self.range >> 1;
            range_of_one = bound;
        }
        let bit = self.code >= bound;
        (self.range, self.code) =
            if bit { (range_of_one, self.code - bound) } else { (bound, self.code) };
        Some(bit)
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
