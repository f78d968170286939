//! Filter chains, and coders that run one with no container around it.

mod decoder;
#[cfg(feature = "encoder")]
mod encoder;
#[cfg(feature = "encoder")]
mod filter_chain;

pub use decoder::{ChainDecoder, ChainDecoderOptions};
#[cfg(feature = "encoder")]
pub use {
    encoder::{ChainEncoder, Compression},
    filter_chain::FilterChain,
};
