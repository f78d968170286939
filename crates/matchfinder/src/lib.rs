//! Batched LZ77 match finders over a sliding window.
//!
//! A [`Finder`] scans a stretch of a [`Window`] and fills [`Candidates`]: for each position, a few
//! distances at which the same bytes are likely to stand. It reports no lengths. The reader
//! measures the candidates it wants with [`Text::match_len`], so a stale table entry or a hash
//! collision can cost compression, but never a wrong byte.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod candidates;
mod chain;
mod classic;
mod finder;
mod hash;
mod marks;
mod rung;
mod runs;
mod table;
mod tree;
mod window;

pub use candidates::Candidates;
pub use classic::{Classic, Structure};
#[doc(hidden)]
pub use finder::Stage;
pub use finder::{Finder, Method};
pub use lzmakit_arch::OutOfMemory;
pub use rung::Rung;
#[doc(hidden)]
pub use runs::{Field, Run, Sightings};
pub use window::{Text, Window};
