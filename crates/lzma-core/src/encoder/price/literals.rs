//! The price of any literal in two look-ups, in place of eight.

use alloc::vec::Vec;

use super::bits::Price;
use super::refresh::Age;
use crate::Properties;
use crate::encoder::emit::Distance;
use crate::model::LiteralTable;
use crate::state::State;

/// The sums of bit prices along the paths of one [`LiteralTable`], indexed by tree node; the
/// leaves are at `0x100 | byte`.
#[derive(Clone, Debug)]
struct TreeSums {
    /// From the root of the plain tree.
    plain: [u16; 0x200],
    /// What it adds to the plain price if the path first departs from the match byte on
    /// entering this node. It may be negative.
    departure: [i16; 0x200],
    /// What it adds to a byte's plain price if it is the match byte.
    match_byte: [i16; 0x100],
    age: Age,
}

#[derive(Debug, Default)]
pub(crate) struct LiteralPrices(Vec<TreeSums>);

impl LiteralPrices {
    pub(crate) const fn memory_usage(contexts: usize) -> u64 {
        (contexts * size_of::<TreeSums>()) as u64
    }

    /// Starts with the prices of a model that knows nothing. Unless `age` is zero, they are all due.
    pub(crate) fn reset(&mut self, contexts: usize, mut age: Age) {
        if age == Age::default() {
            age.take_due(1);
        }
        let even = TreeSums {
            plain: [Price::bits(8).0 as u16; 0x200],
            departure: [0; 0x200],
            match_byte: [0; 0x100],
            age,
        };
        self.0.clear();
        self.0.resize(contexts, even);
    }

    /// The price of the byte at `index`, coded in `state` with `last` as the last distance.
    #[inline(always)]
    pub(crate) fn at(
        &self,
        properties: Properties,
        bytes: &[u8],
        index: usize,
        state: State,
        last: Distance,
    ) -> Price {
        let (byte, match_byte, follows_copy) =
            (bytes[index], bytes[index - last.0 as usize], !state.ends_in_literal());
        let (sums, leaf) = (
            &self.0[properties.literal_context(index, bytes[index - 1])],
            0x100 | usize::from(byte),
        );
        let departure = sums.departure[leaf >> ((byte ^ match_byte) | 1).ilog2()];
        let extra = core::hint::select_unpredictable(
            byte == match_byte,
            sums.match_byte[usize::from(byte)],
            departure,
        );
        let extra = core::hint::select_unpredictable(follows_copy, extra, 0);
        Price(u32::from(sums.plain[leaf].wrapping_add_signed(extra)))
    }

    #[inline(always)]
    pub(crate) fn count(&mut self, context: usize) {
        self.0[context].age.count(true);
    }

    /// Takes the sums again for each table that has coded `interval` literals.
    #[inline(always)]
    pub(crate) fn refresh(&mut self, tables: &[LiteralTable], interval: u32) {
        for (sums, table) in self.0.iter_mut().zip(tables) {
            if sums.age.take_due(interval) {
                sums.refresh(table);
            }
        }
    }
}

impl TreeSums {
    #[inline(never)]
    fn refresh(&mut self, table: &LiteralTable) {
        let price = |index: usize, bit| Price::of(table[index], bit).0 as u16;
        let mut agreeing = [0; 0x200];
        self.plain[1] = 0;
        for parent in 1..0x100 {
            for bit in [false, true] {
                let node = 2 * parent + usize::from(bit);
                let (same, other) = if bit { (0x200, 0x100) } else { (0x100, 0x200) };
                self.plain[node] = self.plain[parent] + price(parent, bit);
                agreeing[node] = agreeing[parent] + price(same + parent, bit);
                self.departure[node] = (agreeing[parent] + price(other + parent, bit))
                    .wrapping_sub(self.plain[node]) as i16;
            }
        }
        for (byte, extra) in self.match_byte.iter_mut().enumerate() {
            *extra = agreeing[0x100 + byte].wrapping_sub(self.plain[0x100 + byte]) as i16;
        }
    }
}
