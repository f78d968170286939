//! The adaptive binary range coder of LZMA: bits, bit trees and direct bits.
//!
//! Each bit is coded under a [`Probability`], which then adapts to it. The decoder must present the
//! same probabilities in the same order as the encoder did.
//!
//! Here each byte goes down one bit tree, which adapts to how common each byte is:
//!
//! ```
//! use lzmakit_rangecoder::{BitSink, Probability, RangeDecoder, RangeEncoder};
//!
//! let text = b"GATTACA".repeat(100);
//! let (mut encoder, mut tree) = (RangeEncoder::new(), [Probability::EVEN; 256]);
//! for &byte in &text {
//!     encoder.writer().tree(&mut tree, byte.into());
//! }
//! let mut packed = Vec::new();
//! encoder.finish(&mut packed);
//! assert!(packed.len() < text.len() / 2);
//!
//! let (mut decoder, mut tree) = (RangeDecoder::new(), [Probability::EVEN; 256]);
//! let mut input = &packed[..];
//! assert_eq!(decoder.start(&mut input), Some(true));
//! for &byte in &text {
//!     assert_eq!(decoder.tree(&mut tree, 8, &mut input), Some(byte.into()));
//! }
//! ```

#![cfg_attr(docsrs, feature(doc_cfg))]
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
#[cfg(feature = "encoder")]
#[doc(hidden)]
pub use encoder::{Burst, Predictable};
pub use probability::Probability;
#[cfg(feature = "encoder")]
pub use sink::BitSink;
#[cfg(feature = "fast")]
#[doc(hidden)]
pub use unrolled::UnrolledDecoder;

/// Below this the range has lost its top byte, and the coder shifts one byte in or out.
const RANGE_FLOOR: u32 = 1 << 24;
