//! The program lzk7z, run as a user would.

mod commands;
mod damage;
mod names;
mod safety;
mod support;
mod switches;
#[cfg(unix)]
mod unix;
mod updates;
