//! Tests of LZMA2.

mod decoder;
mod decoder_threads;
mod encoder;
mod kinds_of_data;
