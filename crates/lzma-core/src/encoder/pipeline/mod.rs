//! Runs the slices through the stages, on one thread or several.

mod coding_stage;
mod engine;
mod memory;
#[cfg(feature = "threads")]
mod scheduler;
mod sizing;
mod snapshots;

pub use engine::Engine;
