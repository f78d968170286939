//! What the example programs stand on: a board, and the format that a feature chooses.

#![no_std]
#![deny(unsafe_code)]

#[allow(unsafe_code)]
mod board;
mod format;

pub use board::{Board, Static, run};
pub use format::{FORMAT, Format};
