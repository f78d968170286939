//! The encoders.

mod alone;
mod block;
pub(crate) mod buffer;
mod frame;
mod raw;
mod recipe;
mod stream;
mod threaded;

pub(crate) use alone::{AloneEncoder, MicroEncoder};
pub(crate) use block::BlockEncoder;
pub(crate) use raw::RawEncoder;
pub(crate) use recipe::Recipe;
pub(crate) use stream::StreamEncoder;
pub(crate) use threaded::{ThreadedEncoder, ThreadedPlan, default_block_size};
