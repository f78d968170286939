//! The drivers, over a toy format, and the parts that the other crates build on.

mod bufs;
mod errors;
#[cfg(feature = "threads")]
mod parallel;
mod pool;
mod readers;
mod toy;
mod writers;
