//! The one .xz parser. It needs no allocator, and every decoder in this crate drives it.
//!
//! [`StreamParser`] reads everything but the compressed data, a byte at a time. [`Container`] runs it
//! in turn with a [`Payload`] and a check. [`XzMachine`] is that with the caller's memory.

mod container;
mod field;
mod lent;
mod stream_parser;
mod verify;

pub(crate) use container::{Container, Payload};
pub use lent::XzMachine;
pub(crate) use stream_parser::StreamParser;
pub use verify::{AnyCheck, Verify};
