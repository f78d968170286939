//! The adaptive binary range coder of LZMA: bits, bit trees and direct bits.
//!
//! Each bit is coded under a [`Probability`], which then adapts to it. The decoder must present the
//! same probabilities in the same order as the encoder did.

#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "encoder")]
extern crate alloc;

mod decoder;
#[cfg(feature = "encoder")]
mod encoder;
mod probability;
#[cfg(feature = "encoder")]
mod sink;
#[cfg(feature = "fast")]
mod unrolled;

pub use decoder::RangeDecoder;
#[cfg(feature = "encoder")]
pub use encoder::{BitWriter, RangeEncoder};
pub use probability::Probability;
#[cfg(feature = "encoder")]
pub use sink::BitSink;
#[cfg(feature = "fast")]
#[doc(hidden)]
pub use unrolled::UnrolledDecoder;

/// Below this the range has lost its top byte, and the coder shifts one byte in or out.
const RANGE_FLOOR: u32 = 1 << 24;
