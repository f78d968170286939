//! Raw LZMA: the probability model, the packet decoder, and the encoder with its parsers.

#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod decoder;
#[cfg(feature = "encoder")]
mod encoder;
mod model;
mod properties;
mod state;

pub use decoder::*;
#[cfg(feature = "encoder")]
pub use encoder::*;
pub use properties::Properties;
