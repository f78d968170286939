//! What the formats share to work on independent blocks: encoding and decoding them on several
//! threads, and seeking among them.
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
pub mod seek;

#[doc(hidden)]
pub use cores::{Core, Cores};
#[cfg(feature = "threads")]
#[doc(hidden)]
pub use pool::{Cancelled, OrderedPool};
