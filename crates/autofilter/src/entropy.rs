use crate::cells::Bits;

const FRACTION_BITS: u32 = 8;

/// The entropy of bytes taken one by one, in 256ths of a bit for each byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Entropy(u32);

impl Entropy {
    pub(crate) fn of(bytes: impl Iterator<Item = u8>) -> Self {
        let mut counts = [0_u32; 256];
        bytes.for_each(|byte| counts[usize::from(byte)] += 1);
        Self::of_counts(&counts)
    }

    pub(crate) fn of_counts(counts: &[u32; 256]) -> Self {
        let total = counts.iter().sum::<u32>().max(1);
        let weighted: u32 = counts.iter().map(|&count| count * log2(count.max(1))).sum();
        Self(log2(total).saturating_sub(weighted / total))
    }

    /// What `len` such bytes cost with no matches and no context.
    pub(crate) fn cost(self, len: usize) -> Bits {
        (Bits::from(self.0) * len as Bits) >> FRACTION_BITS
    }

    /// A guess, on the high side, at what `len` such bytes cost under LZMA: the lower the
    /// entropy, the more LZMA also gains from matches and context.
    pub(crate) fn packed_cost(self, len: usize) -> Bits {
        (self.cost(len) * Bits::from(self.0) / 8) >> FRACTION_BITS
    }
}

/// The logarithm with [`FRACTION_BITS`], to within a hundredth of a bit.
fn log2(value: u32) -> u32 {
    let whole = value.ilog2();
    let fraction = (value << FRACTION_BITS >> whole) - (1 << FRACTION_BITS);
    // log2(1 + x) is close to x + 0.345 x (1 - x).
    (whole << FRACTION_BITS) + fraction + ((fraction * (256 - fraction) * 88) >> 16)
}

#[cfg(test)]
mod tests {
    use super::Entropy;

    #[test]
    fn even_alphabets_cost_their_logarithm() {
        for (symbols, bits) in [(1, 0), (2, 1000), (3, 1585), (10, 3322), (256, 8000)] {
            let entropy = Entropy::of((0..7680).map(|index| (index % symbols) as u8));
            assert!((entropy.cost(1000) - bits).abs() <= 20, "{symbols} symbols: {entropy:?}");
        }
    }
}
