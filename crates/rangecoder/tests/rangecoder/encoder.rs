use lzmakit_rangecoder::{BitSink, Predictable, Probability, RangeDecoder, RangeEncoder};
use lzmakit_testkit::{Rng, for_seeds};

#[derive(Clone, Copy)]
enum Symbol {
    Bit(usize, bool),
    Tree(u32),
    ReverseTree(u32),
    Direct(u32, u32),
}

type Model = [[Probability; 64]; 3];
const FRESH: Model = [[Probability::EVEN; 64]; 3];

fn symbols(rng: &mut Rng) -> Vec<Symbol> {
    // Long stretches of ones fill the output with 0xFF bytes, for a carry to run through.
    let rarity = rng.size(500);
    let value = |rng: &mut Rng| if rng.one_in(rarity) { rng.bits() as u32 } else { u32::MAX };
    let symbol = |rng: &mut Rng| match rng.within(0..=3) {
        0 => Symbol::Bit(rng.within(0..=3), value(rng) & 1 == 1),
        1 => Symbol::Tree(value(rng) % 64),
        2 => Symbol::ReverseTree(value(rng) % 32),
        _ => Symbol::Direct(value(rng), rng.within(1..=26) as u32),
    };
    (0..rng.size(5000)).map(|_| symbol(rng)).collect()
}

fn put(sink: &mut impl BitSink, model: &mut Model, symbol: Symbol) {
    match symbol {
        Symbol::Bit(context, bit) => sink.bit(&mut model[0][context], bit),
        Symbol::Tree(value) => sink.tree(&mut model[1], value),
        Symbol::ReverseTree(value) => sink.reverse_tree(&mut model[2], value, 5),
        Symbol::Direct(value, count) => sink.direct_bits(value, count),
    }
}

/// The definition: one long number, to which each bit adds at its last four bytes.
struct LongAddition {
    digits: Vec<u8>,
    range: u32,
}

impl LongAddition {
    fn narrow(&mut self, below: u32, range: u32) {
        let mut carry = u64::from(below);
        for digit in self.digits.iter_mut().rev() {
            carry += u64::from(*digit);
            (*digit, carry) = (carry as u8, carry >> 8);
            if carry == 0 {
                break;
            }
        }
        self.range = range;
        if range < 1 << 24 {
            self.range <<= 8;
            self.digits.push(0);
        }
    }
}

impl BitSink for LongAddition {
    fn bit(&mut self, probability: &mut Probability, bit: bool) {
        let bound = (self.range >> 11) * probability.of_zero();
        if bit {
            self.narrow(bound, self.range - bound)
        } else {
            self.narrow(0, bound)
        }
        *probability = probability.after(bit);
    }

    fn direct_bits(&mut self, value: u32, count: u32) {
        for place in (0..count).rev() {
            self.narrow((value >> place & 1) * (self.range / 2), self.range / 2);
        }
    }
}

fn encode(rng: &mut Rng, symbols: &[Symbol]) -> Vec<u8> {
    let (mut encoder, mut model, mut stream) = (RangeEncoder::new(), FRESH, Vec::new());
    let drains_one_in = rng.size(10_000);
    for &symbol in symbols {
        match rng.within(0..=2) {
            0 => put(&mut encoder.writer(), &mut model, symbol),
            1 => put(&mut encoder.writer().burst(), &mut model, symbol),
            _ => put(&mut Predictable(encoder.writer().burst()), &mut model, symbol),
        }
        if rng.one_in(drains_one_in) {
            encoder.take_settled(&mut stream);
        }
    }
    let promised = stream.len() + encoder.writer().finished_len();
    encoder.finish(&mut stream);
    assert_eq!(stream.len(), promised);
    stream
}

#[test]
fn the_bytes_are_those_of_long_addition() {
    for_seeds(300, |rng| {
        let symbols = symbols(rng);
        let (mut sum, mut model) = (LongAddition { digits: vec![0; 5], range: u32::MAX }, FRESH);
        symbols.iter().for_each(|&symbol| put(&mut sum, &mut model, symbol));
        assert_eq!(encode(rng, &symbols), sum.digits);
    });
}

#[test]
fn a_carry_runs_through_bytes_that_were_waiting() {
    // Each bit keeps the range astride 0x80_00.., so the digits are 0x7F_FF.. until the last.
    let (mut encoder, mut stream) = (RangeEncoder::new(), Vec::new());
    let mut goal = &[[0, 0x80].as_slice(), &[0; 3000]].concat()[..];
    let mut decoder = RangeDecoder::new();
    decoder.start(&mut goal).unwrap();
    let (mut reading, mut writing) = (Probability::EVEN, Probability::EVEN);
    while goal.len() > 8 {
        encoder.writer().bit(&mut writing, decoder.bit(&mut reading, &mut goal).unwrap());
        encoder.take_settled(&mut stream);
    }
    assert_eq!(stream, [0]);
    encoder.writer().direct_bits(u32::MAX, 26);
    encoder.finish(&mut stream);
    assert_eq!(stream[..2900], [[0, 0x80].as_slice(), &[0; 2898]].concat());
}

#[test]
fn the_decoder_reads_it_back() {
    for_seeds(300, |rng| {
        let symbols = symbols(rng);
        let stream = encode(rng, &symbols);
        let (mut decoder, mut model, input) = (RangeDecoder::new(), FRESH, &mut &stream[..]);
        assert_eq!(decoder.start(input), Some(true));
        for symbol in symbols {
            match symbol {
                Symbol::Bit(context, bit) => {
                    assert_eq!(decoder.bit(&mut model[0][context], input), Some(bit))
                }
                Symbol::Tree(value) => {
                    assert_eq!(decoder.tree(&mut model[1], 6, input), Some(value))
                }
                Symbol::ReverseTree(value) => {
                    assert_eq!(decoder.reverse_tree(&mut model[2][..32], 5, input), Some(value))
                }
                Symbol::Direct(value, count) => {
                    assert_eq!(decoder.direct_bits(count, input), Some(value % (1 << count)))
                }
            }
        }
        decoder.settle(input).unwrap();
        assert!(decoder.can_finish() && input.is_empty());
    });
}
