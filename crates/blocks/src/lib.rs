//! What the formats share to work on independent blocks: encoding and decoding them on several
//! threads, seeking among them, and recovering them from a damaged file.
//!
//! This crate is internal to lzmakit: its items are hidden, and may change in any release.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod cores;
#[doc(hidden)]
pub mod decode;
#[doc(hidden)]
pub mod encode;
#[cfg(feature = "threads")]
mod pool;
#[cfg(feature = "std")]
#[doc(hidden)]
pub mod recover;
#[cfg(feature = "std")]
#[doc(hidden)]
pub mod seek;

#[doc(hidden)]
pub use cores::{Core, Cores};
#[cfg(feature = "threads")]
#[doc(hidden)]
pub use pool::{Cancelled, OrderedPool};

/// No LZMA or LZMA2 stream decodes to more than this many times its size. The best case is a repeat
/// of 273 bytes for 14 coded bits of 0.022 bits each.
#[doc(hidden)]
pub const MAX_RATIO: u64 = 7100;
