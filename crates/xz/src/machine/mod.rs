//! The one .xz parser. It needs no allocator, and every decoder in this crate drives it.
//!
//! [`Framing`] reads everything but the compressed data, a byte at a time. [`Container`] runs it
//! in turn with a [`Payload`] and a check. [`XzMachine`] is that with the caller's memory.

mod container;
mod field;
mod framing;
mod lent;
mod verify;

pub(crate) use container::{Container, Payload};
pub(crate) use framing::Framing;
pub use lent::XzMachine;
pub use verify::{AnyCheck, Verify};
