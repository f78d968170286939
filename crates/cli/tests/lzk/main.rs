//! `lzk` as users run it, with liblzma to check what it writes.

mod damage;
mod errors;
mod files;
mod formats;
#[cfg(unix)]
mod interruptions;
mod limits;
mod listing;
mod manual;
mod options;
#[cfg(unix)]
mod pipes;
mod range;
mod recover;
mod sandbox;
#[cfg(unix)]
mod terminal;
#[cfg(unix)]
mod unix_files;
