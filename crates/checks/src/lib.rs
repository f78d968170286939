//! CRC32, CRC64 and SHA-256, as .xz, .lz and .7z use them.
//!
//! Each check is one type, which a `const fn` builds, with two forms of `update`. The fast form
//! uses the processor's carry-less multiply or SHA instructions. The small form is a plain loop
//! for firmware, with a small constant table, and is what `update` does in a build without features.
//!
//! ```
//! use lzmakit_checks::Crc32;
//!
//! let mut crc = Crc32::new();
//! crc.update(b"1234");
//! crc.update(b"56789");
//! assert_eq!(crc.finish(), Crc32::of(b"123456789"));
//! ```

#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]
#![forbid(unsafe_code)]

mod crc;
mod sha256;

pub use crc::{Crc32, Crc64};
pub use sha256::Sha256;
