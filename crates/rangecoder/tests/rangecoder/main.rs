//! Tests of the range coder.

#[cfg(all(feature = "encoder", feature = "fast"))]
mod decoder;
mod encoder;
