//! Who owns the literal tables, of which a stream needs `1 << (lc + lp)`.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use lzmakit_rangecoder::Probability;

use crate::model::LiteralTable;

/// Room for literal tables.
pub trait Literals {
    /// Room that no stream has used.
    const EMPTY: Self;

    /// All the tables there are, after making `count` of them if that can be done.
    fn provide(&mut self, count: usize) -> &mut [LiteralTable];

    /// All the tables there are.
    fn tables(&mut self) -> &mut [LiteralTable];
}

/// `TABLES` literal tables inside the decoder itself.
#[derive(Clone, Debug)]
pub struct FixedLiterals<const TABLES: usize>([LiteralTable; TABLES]);

impl<const TABLES: usize> Literals for FixedLiterals<TABLES> {
    const EMPTY: Self = Self([[Probability::UNSET; 0x300]; TABLES]);

    fn provide(&mut self, _count: usize) -> &mut [LiteralTable] {
        &mut self.0
    }

    fn tables(&mut self) -> &mut [LiteralTable] {
        &mut self.0
    }
}

/// As many literal tables as a stream needs, on the heap.
#[cfg(feature = "alloc")]
#[derive(Clone, Debug)]
pub struct HeapLiterals(Vec<LiteralTable>);

#[cfg(feature = "alloc")]
impl Literals for HeapLiterals {
    const EMPTY: Self = Self(Vec::new());

    fn provide(&mut self, count: usize) -> &mut [LiteralTable] {
        if count > self.0.len() && self.0.try_reserve_exact(count - self.0.len()).is_ok() {
            self.0.resize(count, [Probability::UNSET; 0x300]);
        }
        &mut self.0
    }

    fn tables(&mut self) -> &mut [LiteralTable] {
        &mut self.0
    }
}
