//! The index of a file as data, and what it makes possible: seeking, and blocks on their own.

mod block_decoder;
mod entry;
#[cfg(feature = "std")]
mod file;
mod joiner;
#[cfg(feature = "std")]
mod read;
#[cfg(feature = "std")]
mod seek;

pub use entry::BlockEntry;
pub use joiner::StreamJoiner;
#[cfg(feature = "std")]
pub use {
    file::{BlockDetails, Index, StreamEntry},
    seek::SeekDecoder,
};
