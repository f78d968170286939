//! Tests of LZMA2.

mod decoder;
