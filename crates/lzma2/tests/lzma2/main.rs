//! Tests of LZMA2.

mod decoder;
mod decoder_threads;
mod encoder;
