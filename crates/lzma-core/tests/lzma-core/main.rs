//! Tests of raw LZMA.

mod decoder;
mod encoder;
