//! What every lzmakit coder has in common: the contract, the error type and the limits.
//!
//! A coder is a state machine that does no I/O. [`Decode::decode`] and [`Encode::encode`] take
//! an input slice and an output slice, and return a [`Step`].
//!
//! This is the loop that drives any decoder through a small buffer. [`decode_to_vec`] and the
//! readers and writers in [`io`] are such loops, ready made.
//!
//! ```
//! use lzmakit_stream::{Decode, Input, Result, Status};
//!
//! fn decoded_size(decoder: &mut impl Decode, mut input: &[u8]) -> Result<usize> {
//!     let (mut buffer, mut size) = ([0; 4096], 0);
//!     loop {
//!         let step = decoder.decode(input, &mut buffer, Input::Ends);
//!         input = &input[step.read..];
//!         size += step.written;
//!         if step.status? == Status::Done {
//!             return Ok(size);
//!         }
//!     }
//! }
//! ```

#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[cfg(feature = "bytes")]
mod buf;
mod common_options;
mod contract;
#[cfg(feature = "alloc")]
#[cfg_attr(not(feature = "std"), allow(dead_code, unreachable_pub))]
mod direction;
mod error;
#[cfg(feature = "std")]
mod finding;
#[cfg(feature = "std")]
pub mod io;
mod limits;
#[cfg(feature = "alloc")]
mod outbox;
mod threads;
#[cfg(feature = "alloc")]
mod to_vec;

#[cfg(feature = "bytes")]
pub use buf::{decode_buf, encode_buf};
#[doc(hidden)]
pub use common_options::{CommonOptions, TrailingData};
pub use contract::{Decode, Encode, Flush, Input, Status, Step};
pub use error::{Error, ErrorKind, Result};
#[cfg(feature = "std")]
pub use finding::{Finding, FindingKind};
pub use limits::Limits;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub use outbox::Outbox;
pub use threads::Threads;
#[cfg(feature = "alloc")]
pub use to_vec::{decode_to_vec, encode_to_vec};
