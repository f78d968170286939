//! Prefetch, huge pages and CPU dispatch, behind safe signatures.
//!
//! This is the only lzmakit library that contains `unsafe`. Everything here has a portable twin
//! that gives the same results.
//!
//! ```
//! use lzmakit_arch::{Pages, prefetch};
//!
//! let mut table = Pages::<u32>::zeroed(1 << 20)?;
//! prefetch(&table, 777_777);
//! table[777_777] += 1;
//! # Ok::<(), lzmakit_arch::OutOfMemory>(())
//! ```

#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod back_end;
mod kernel;
#[cfg(feature = "std")]
#[doc(hidden)]
pub mod os;
#[cfg(feature = "alloc")]
mod pages;
mod prefetch;
#[cfg(all(unix, feature = "process"))]
#[doc(hidden)]
pub mod process;
mod range_step;
mod simd;

#[cfg(feature = "alloc")]
#[doc(hidden)]
pub use pages::make_room;
#[cfg(feature = "alloc")]
pub use pages::{OutOfMemory, Pages};
pub use prefetch::{prefetch, prefetch_far};
#[doc(hidden)]
pub use range_step::{Descent, direct_step, tree_step};
#[doc(hidden)]
pub use {back_end::BackEnd, kernel::Kernel, simd::*};
