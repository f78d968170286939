//! The types and constants of liblzma's headers, under their C names.

#![allow(non_camel_case_types, missing_docs, reason = "the headers name and describe them")]

mod constants;
mod structs;

pub use constants::*;
pub use structs::*;
