//! Seeded data and coder drivers for lzmakit's tests.

#![forbid(unsafe_code)]

pub mod data;
mod drive;
mod moody;
mod rng;

pub use drive::{Decoded, Split, decode, encode, encode_with};
pub use moody::{Moody, read_patiently, unblocked, write_patiently};
pub use rng::{Rng, for_seeds};
