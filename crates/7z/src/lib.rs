//! Reads and writes .7z archives.
//!
//! ```
//! # #[cfg(feature = "encoder")] {
//! use std::io::{Cursor, read_to_string};
//!
//! use lzmakit_7z::{Archive, ArchiveOptions, ArchiveWriter, NewEntry, WriterOptions};
//!
//! let mut writer = ArchiveWriter::new(Cursor::new(Vec::new()), &WriterOptions::default())?;
//! writer.add(NewEntry::file("docs/hello.txt"), "Hello".as_bytes())?;
//! let bytes = writer.finish()?;
//!
//! let archive = Archive::new(bytes, &ArchiveOptions::new())?;
//! let hello = archive.entry("docs/hello.txt").expect("it was just added");
//! assert_eq!(read_to_string(hello.open()?)?, "Hello");
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | list, or read single entries | [`Archive::entries`], [`Archive::entry`], [`Entry::open`] |
//! | extract to a directory, safely and in parallel | [`Archive::extract`] |
//! | verify | [`Archive::test`] |
//! | pack streams, or files from disk | `ArchiveWriter::add`, `ArchiveWriter::add_files` |
//! | change an archive | `ArchiveWriter::copy_from`, into a new one |
//!
//! LZMA, LZMA2, Copy and all filters are always read. The features `aes`, `ppmd`, `bzip2`,
//! `deflate` and `deflate64` add the other methods of 7-Zip; `encoder` adds writing, with all of
//! them but Deflate64.

#![cfg_attr(docsrs, feature(doc_cfg))]
#![forbid(unsafe_code)]

#[cfg(feature = "aes")]
mod cipher;
mod error;
mod extract;
mod header;
mod method;
mod name;
mod password;
mod progress;
mod read;
mod time;
mod volumes;
#[cfg(feature = "encoder")]
mod write;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use error::{Error, ErrorKind, Result};
pub use extract::{EntryEvent, ExtractOptions, Overwrite, Report};
#[cfg(feature = "encoder")]
pub use lzmakit_filters::{Architecture, Filter};
#[cfg(feature = "encoder")]
pub use lzmakit_lzma_core::{Level, LzmaOptions, MatchFinder, Mode, Properties};
pub use lzmakit_stream::{ErrorKind as FormatErrorKind, Limits, Threads};
pub use name::entry_name;
#[doc(hidden)]
pub use name::{bytes_of_text, normalized_name, numbered_path, text_from_os, to_file_name};
pub use progress::Progress;
pub use read::{Archive, ArchiveOptions, Entry, EntryKind, EntryReader};
pub use time::FileTime;
#[cfg(feature = "encoder")]
pub use volumes::VolumeWriter;
#[cfg(feature = "encoder")]
pub use write::{ArchiveWriter, Codec, DiskEntry, Filtering, Method, NewEntry, WriterOptions};

/// Ignores poisoning: a thread's panic is passed on to the caller when that thread is joined.
fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Always false in a build for fuzzing, whose random inputs would never get past a checksum.
fn crc_differs(computed: u32, stored: Option<u32>) -> bool {
    !cfg!(fuzzing) && stored.is_some_and(|stored| stored != computed)
}

/// Sizes in a header are exact, so the limit on output is applied before any work.
fn allow_output(limits: Limits, need: u64) -> Result<()> {
    let limit = limits.output();
    if need > limit {
        let refusal = lzmakit_stream::Error::new(FormatErrorKind::OutputLimit { limit }, "");
        return Err(Error::new(ErrorKind::Format(refusal), format!("{need} bytes are needed")));
    }
    Ok(())
}
