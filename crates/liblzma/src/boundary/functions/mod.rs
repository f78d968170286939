//! The C functions, in one file for each of liblzma's headers or for a few small ones.

mod base;
mod block;
mod container;
mod fields;
mod filter;
mod index;
mod system;

pub use base::*;
pub use block::*;
pub use container::*;
pub use fields::*;
pub use filter::*;
pub use index::*;
pub use system::*;
