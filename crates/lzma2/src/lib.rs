//! LZMA2: chunk framing and resets over LZMA.

#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;
