//! Writing archives.
//!
//! An entry's bytes pass through these modules in turn:
//!
//! | module | does |
//! |---|---|
//! | [`writer`] | reads the entry, and chooses its filter and its solid block |
//! | [`block`] | filters the block's data into one stream, or with BCJ2 into four |
//! | [`packer`] | cuts streams into slices, and passes them through the [`queue`] |
//! | [`compressor`] | runs each stream's [`chains`] of codecs, on the shared block encoder |
//! | [`output`] | encrypts and writes the results, which the format calls packs |

mod add_files;
mod block;
mod chains;
mod codec;
mod compressor;
mod copy;
mod entry;
mod executable;
mod foreign;
mod names;
mod options;
mod order;
mod output;
mod packer;
mod part_writer;
mod queue;
mod writer;

pub use codec::Codec;
pub use entry::{DiskEntry, NewEntry};
pub use options::{Filtering, Method, WriterOptions};
pub use writer::ArchiveWriter;

use crate::{Error, FormatErrorKind};

fn invalid_option(detail: &'static str) -> Error {
    Error::format(FormatErrorKind::InvalidOption, detail, 0)
}
