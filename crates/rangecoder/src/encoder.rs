//! The range encoder.
//!
//! The output is one long number: the sum of the parts of the range that each bit leaves below
//! itself. The parts added between two shifts are gathered in one 32-bit *term*, and each term
//! weighs 256 times less than the one before. Coding a bit only adds to a term, with no branch;
//! terms become bytes, and carries spread, in a separate loop.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::hint::select_unpredictable;

use crate::{BitSink, Probability, RANGE_FLOOR};

const TERMS: usize = 256;
/// The bytes that a term spans beyond its own place.
const TERM_TAIL: usize = 3;

/// Turns modelled bits into bytes.
///
/// ```
/// use lzmakit_rangecoder::{BitSink, Probability, RangeEncoder};
///
/// let (mut encoder, mut probability) = (RangeEncoder::new(), Probability::EVEN);
/// for _ in 0..1000 {
///     encoder.writer().bit(&mut probability, true);
/// }
/// let mut bytes = Vec::new();
/// encoder.finish(&mut bytes);
/// assert!(bytes.len() < 16);
/// ```
#[derive(Clone, Debug)]
pub struct RangeEncoder {
    registers: Registers,
    sum: Box<Sum>,
}

#[derive(Clone, Copy, Debug)]
struct Registers {
    range: u32,
    /// The term being gathered. It cannot overflow: it stays below the range at its start.
    term: u32,
    /// The count of complete terms not yet added to the sum.
    waiting: usize,
}

#[derive(Clone, Debug)]
struct Sum {
    terms: [u32; TERMS],
    /// The sum's last bytes, to which later terms still add.
    low: u32,
    /// The sum's other bytes, which only a carry can change.
    bytes: Vec<u8>,
}

/// Codes bits into a [`RangeEncoder`], whose state it keeps in registers meanwhile.
#[derive(Debug)]
pub struct BitWriter<'a> {
    registers: Registers,
    home: &'a mut Registers,
    sum: &'a mut Sum,
}

impl RangeEncoder {
    /// An encoder at the start of a stream.
    pub fn new() -> Self {
        // Nothing carries into the first byte, which is why every stream starts with a zero.
        let sum = Sum { terms: [0; TERMS], low: 0, bytes: alloc::vec![0] };
        Self { registers: Registers::INITIAL, sum: Box::new(sum) }
    }

    /// The sink for bits.
    #[inline(always)]
    pub fn writer(&mut self) -> BitWriter<'_> {
        BitWriter { registers: self.registers, home: &mut self.registers, sum: &mut self.sum }
    }

    /// Moves the bytes that can no longer change to the end of `output`.
    pub fn take_settled(&mut self, output: &mut Vec<u8>) {
        self.sum.add_terms(core::mem::take(&mut self.registers.waiting));
        // A carry runs through 0xFF bytes, and stops in the byte before them.
        let settled = self.sum.bytes.iter().rposition(|&byte| byte != 0xFF).unwrap_or(0);
        output.extend(self.sum.bytes.drain(..settled));
    }

    /// Ends the stream, appends the rest of it to `output`, and starts a new one.
    pub fn finish(&mut self, output: &mut Vec<u8>) {
        self.sum.add_terms(self.registers.waiting);
        self.sum.terms[..=TERM_TAIL].copy_from_slice(&[self.registers.term, 0, 0, 0]);
        self.sum.add_terms(1 + TERM_TAIL);
        output.extend_from_slice(&self.sum.bytes);
        self.reset();
    }

    /// Discards the stream and starts a new one.
    pub fn reset(&mut self) {
        self.registers = Registers::INITIAL;
        self.sum.low = 0;
        self.sum.bytes.clear();
        self.sum.bytes.push(0);
    }
}

impl Default for RangeEncoder {
    fn default() -> Self {
        Self::new()
    }
}

impl Registers {
    const INITIAL: Self = Self { range: u32::MAX, term: 0, waiting: 0 };
}

impl Sum {
    /// Adds the first `count` terms, each of which completes one byte.
    #[cold]
    #[inline(never)]
    fn add_terms(&mut self, count: usize) {
        let start = self.bytes.len();
        self.bytes.resize(start + count, 0);
        let (mut low, bytes) = (self.low, self.bytes.as_mut_slice());
        for (place, &term) in (start..).zip(&self.terms[..count]) {
            let (sum, mut carry) = low.overflowing_add(term);
            bytes[place] = (sum >> 24) as u8;
            low = sum << 8;
            for byte in bytes[..place].iter_mut().rev() {
                (*byte, carry) = byte.overflowing_add(u8::from(carry));
                if !carry {
                    break;
                }
            }
        }
        self.low = low;
    }
}

impl BitWriter<'_> {
    /// The count of bytes that [`RangeEncoder::finish`] would give now.
    #[inline(always)]
    pub fn finished_len(&self) -> usize {
        self.sum.bytes.len() + self.registers.waiting + 1 + TERM_TAIL
    }

    /// A sink that does not check for room at each bit.
    #[doc(hidden)]
    #[inline(always)]
    pub fn burst(&mut self) -> Burst<'_> {
        if self.registers.waiting >= TERMS - Burst::MAX_BYTES {
            self.sum.add_terms(core::mem::take(&mut self.registers.waiting));
        }
        Burst { registers: &mut self.registers, terms: &mut self.sum.terms }
    }
}

impl BitSink for BitWriter<'_> {
    #[inline(always)]
    fn bit(&mut self, probability: &mut Probability, bit: bool) {
        self.burst().bit(probability, bit);
    }

    #[inline(always)]
    fn direct_bits(&mut self, value: u32, count: u32) {
        self.burst().direct_bits(value, count);
    }
}

/// Codes a few bits, which may add up to [`MAX_BYTES`](Self::MAX_BYTES) bytes to the output.
#[doc(hidden)]
#[derive(Debug)]
pub struct Burst<'a> {
    registers: &'a mut Registers,
    terms: &'a mut [u32; TERMS],
}

impl Burst<'_> {
    /// More than any packet of LZMA takes.
    pub const MAX_BYTES: usize = 24;

    /// Narrows the range to `range`, which starts `below` above the old one's start.
    #[inline(always)]
    fn narrow(&mut self, below: u32, range: u32) {
        let Registers { term, waiting, .. } = *self.registers;
        debug_assert!(waiting < TERMS);
        let term = term + below;
        self.terms[waiting % TERMS] = term;
        let shifts = range < RANGE_FLOOR;
        *self.registers = Registers {
            range: select_unpredictable(shifts, range << 8, range),
            term: select_unpredictable(shifts, 0, term),
            waiting: waiting + usize::from(shifts),
        };
    }
}

impl BitSink for Burst<'_> {
    #[inline(always)]
    fn bit(&mut self, probability: &mut Probability, bit: bool) {
        // A one keeps the range less the bound. Negating the probability, and not the product,
        // takes a step out of the chain that each bit waits for.
        let (range, ones) = (self.registers.range, u32::from(bit).wrapping_neg());
        let signed = (probability.of_zero() ^ ones).wrapping_sub(ones);
        let step = (range >> Probability::BITS).wrapping_mul(signed);
        *probability = probability.after(bit);
        self.narrow((step & ones).wrapping_neg(), (range & ones).wrapping_add(step));
    }

    #[inline(always)]
    fn direct_bits(&mut self, value: u32, mut count: u32) {
        // Each bit halves the range. All the halvings up to the next shift are done at once.
        // The first round may take only one, and the last none. Counting the rounds ahead spares a
        // branch that would wait for the range.
        for _ in 0..(count + 7).div_ceil(8) {
            let range = self.registers.range;
            let taken = count.min(8 - range.leading_zeros());
            count -= taken;
            let bits = ((value >> count) << (8 - taken)) as u8;
            self.narrow(sum_of_halvings(range, bits), range >> taken);
        }
    }
}

/// A [`Burst`] that branches on each bit. It gives the same bytes, and is quicker only if nearly
/// every bit is the likely one.
#[doc(hidden)]
#[derive(Debug)]
pub struct Predictable<'a>(pub Burst<'a>);

impl BitSink for Predictable<'_> {
    #[inline(always)]
    fn bit(&mut self, probability: &mut Probability, bit: bool) {
        let registers = &mut *self.0.registers;
        let bound = (registers.range >> Probability::BITS) * probability.of_zero();
        if bit {
            (registers.term, registers.range) = (registers.term + bound, registers.range - bound);
            *probability = probability.after_one();
        } else {
            (registers.range, *probability) = (bound, probability.after_zero());
        }
        if registers.range < RANGE_FLOOR {
            self.0.terms[registers.waiting % TERMS] = core::mem::take(&mut registers.term);
            (registers.range, registers.waiting) = (registers.range << 8, registers.waiting + 1);
        }
    }

    #[inline(always)]
    fn direct_bits(&mut self, value: u32, count: u32) {
        self.0.direct_bits(value, count);
    }
}

impl Drop for BitWriter<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.home = self.registers;
    }
}

/// The sum of `range >> i`, for each `i` from 1 to 8 whose bit is set, counted from the top.
#[inline(always)]
fn sum_of_halvings(range: u32, bits: u8) -> u32 {
    const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
    /// For each byte: its eight halvings, and its eight bits as masks, one to a byte.
    static SPREAD: [(u64, u64); 256] = {
        let mut spread = [(0, 0); 256];
        let mut index = 0;
        while index < 256 * 8 {
            let (byte, place) = (index / 8, index % 8);
            spread[byte].0 |= (byte as u64 >> (place + 1)) << (8 * place);
            spread[byte].1 |= ((byte as u64 >> (7 - place) & 1) * 0xFF) << (8 * place);
            index += 1;
        }
        spread
    };
    // Only the range's low byte loses bits in the halvings; the rest is a plain product.
    let halvings = SPREAD[usize::from(range as u8)].0 & SPREAD[usize::from(bits)].1;
    (range >> 8) * u32::from(bits) + (halvings.wrapping_mul(EACH_BYTE) >> 56) as u32
}
