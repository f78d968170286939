//! The items of the `lzma-sys` crate, implemented by lzmakit.
//!
//! ```toml
//! [patch.crates-io]
//! lzma-sys = { git = "LZMAKIT_URL" }
//! ```

#![forbid(unsafe_code)]

pub use lzmakit_liblzma::*;

#[doc(hidden)]
#[allow(non_camel_case_types)]
pub type __enum_ty = lzma_ret;
