//! Prefetch, huge pages and CPU dispatch, behind safe signatures.
//!
//! This is the only lzmakit library that contains `unsafe`. Everything here has a portable twin
//! that gives the same results.

#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;
