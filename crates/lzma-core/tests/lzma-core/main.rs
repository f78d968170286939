//! Tests of raw LZMA.

mod decoder;
