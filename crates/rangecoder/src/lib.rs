//! The adaptive binary range coder of LZMA: bits, bit trees and direct bits.

#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "encoder")]
extern crate alloc;

mod decoder;
mod probability;

pub use decoder::RangeDecoder;
pub use probability::Probability;

/// Below this the range has lost its top byte, and the coder shifts one byte in or out.
const RANGE_FLOOR: u32 = 1 << 24;
