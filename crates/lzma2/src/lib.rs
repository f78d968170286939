//! LZMA2: chunk framing and resets over LZMA.

#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;

mod decoder;
mod dictionary_size;
#[cfg(feature = "encoder")]
mod encoder;

pub use decoder::*;
pub use dictionary_size::{dictionary_size_from_byte, dictionary_size_to_byte};
#[cfg(feature = "encoder")]
pub use encoder::Lzma2Encoder;
