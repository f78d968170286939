//! Writing archives.
//!
//! An entry's bytes pass through [`block`], which filters them and ends solid blocks; [`packer`],
//! which encrypts and writes streams in order; and between the two [`lanes`], which compress.

mod add_files;
mod block;
mod compressor;
mod copy;
mod entry;
mod executable;
mod lanes;
mod options;
mod order;
mod packer;
mod writer;

pub use entry::{DiskEntry, NewEntry};
pub use options::{Filtering, Method, WriterOptions};
pub use writer::ArchiveWriter;

use crate::{Error, FormatErrorKind};

fn invalid_option(detail: &'static str) -> Error {
    Error::format(FormatErrorKind::InvalidOption, detail, 0)
}
