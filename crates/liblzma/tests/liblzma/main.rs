//! Makes the same seeded calls on this library and on the real liblzma, and compares what they do.

#[macro_use]
mod library;

mod allocator;
mod chains;
mod decoding;
mod encoding;
mod fields;
mod index;
mod misuse;
mod strings;
