//! The tests of lzmakit-7z.

mod against_sevenz_rust2;
mod codecs;
mod encryption;
mod extraction;
mod faults;
mod handmade;
mod headers;
mod limits;
mod reading;
mod support;
mod updating;
mod writing;
