//! Batched LZ77 match finders.

#![no_std]
#![forbid(unsafe_code)]
