//! The C API of liblzma 5.8, over lzmakit's coders.
//!
//! liblzma's headers are the documentation of every item here. `cargo xtask liblzma` builds this
//! crate as `liblzma.so.5`, and the `lzma-sys` and `liblzma-sys` packages re-export it. As a Rust
//! dependency it exports no C symbol, so it can be linked beside the real liblzma.
//!
//! ```
//! use lzmakit_liblzma::*;
//!
//! let (text, mut file, mut len) = (b"hello", [0; 128], 0);
//! // SAFETY: each pointer is valid for the size that comes with it.
//! let code = unsafe {
//!     let (input, output, no_allocator) = (text.as_ptr(), file.as_mut_ptr(), std::ptr::null());
//!     lzma_easy_buffer_encode(6, LZMA_CHECK_CRC64, no_allocator, input, 5, output, &mut len, 128)
//! };
//! assert_eq!(code, LZMA_OK);
//! assert!(file[..len].ends_with(b"YZ"));
//! ```

#![deny(unsafe_code)]

mod abi;
#[allow(unsafe_code)]
mod boundary;
mod coder;
mod decode;
mod encode;
mod error;
mod filters;
mod format;
mod index;
mod session;
mod workers;

pub use abi::*;
pub use boundary::functions::*;
