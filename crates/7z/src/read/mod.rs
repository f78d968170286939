//! Opening an archive and decoding its entries.

mod archive;
mod bcj2;
mod decoders;
mod entry;
mod exact;
mod folder_stream;
mod foreign;
mod locate;
mod options;
#[cfg(feature = "ppmd")]
mod ppmd;
#[cfg(feature = "threads")]
mod read_ahead;
mod source;

pub use archive::Archive;
pub(crate) use decoders::{Resources, memory_usage};
pub use entry::{Entry, EntryKind, EntryReader};
pub(crate) use folder_stream::FolderStream;
pub use options::ArchiveOptions;

/// The output of a pack or a coder.
type Stage = Box<dyn std::io::Read + Send>;

/// Large enough that calls cost nothing, small enough to stay in the cache.
const BUFFER_SIZE: usize = 128 << 10;

/// A buffer size for a stream of `size` bytes.
fn buffer_size(size: u64) -> usize {
    size.clamp(1, BUFFER_SIZE as u64) as usize
}
