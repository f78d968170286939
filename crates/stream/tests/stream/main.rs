//! The drivers, over a toy format.

mod bufs;
mod errors;
mod readers;
mod toy;
mod writers;
