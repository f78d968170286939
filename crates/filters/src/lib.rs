//! The filters that make machine code and sampled data compress better.
//!
//! A filter rewrites bytes without changing their count. A branch filter turns the relative
//! targets of calls into absolute ones, so that calls to one function look alike; the delta filter
//! replaces each byte by its difference from an earlier one.
//!
//! | to filter | use |
//! |---|---|
//! | one buffer, in place | [`Filter::encode`], [`Filter::decode`] |
//! | piece by piece, in place | [`Convert`], on a [`Chain`] or on one filter such as [`X86`] |
//! | around a compressor | `FilteredEncoder`, [`FilteredDecoder`] |
//!
//! Decoding needs neither std nor an allocator, cannot panic, and links only the filters whose
//! types are named.

#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[cfg(feature = "bcj2")]
mod bcj2;
mod branch;
mod chain;
mod choice;
mod convert;
mod decoder;
mod delta;
#[cfg(feature = "encoder")]
mod encoder;
mod filter;
mod stored;
mod swap;

#[cfg(feature = "bcj2")]
pub use bcj2::*;
pub use branch::{Arm, Arm64, ArmThumb, Ia64, PowerPc, RiscV, Sparc, X86};
pub use chain::Chain;
pub use choice::{Either, NoFilter, Optional};
pub use convert::Convert;
#[doc(hidden)]
pub use decoder::Carry;
pub use decoder::FilteredDecoder;
pub use delta::Delta;
#[cfg(feature = "encoder")]
pub use encoder::FilteredEncoder;
pub use filter::{Architecture, Filter};
pub use stored::Stored;
pub use swap::ByteSwap;
