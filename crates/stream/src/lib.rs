//! What every lzmakit coder has in common: the contract, the error type and the limits.
//!
//! A coder is a state machine that does no I/O. [`Decode::decode`] and [`Encode::encode`] take
//! an input slice and an output slice, and return a [`Step`].

#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod contract;
#[cfg(feature = "alloc")]
mod cores;
mod error;
mod limits;
#[cfg(feature = "alloc")]
mod outbox;
#[cfg(feature = "threads")]
mod pool;
mod threads;

pub use contract::{Decode, Encode, Flush, Input, Status, Step};
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub use cores::{Core, Cores};
pub use error::{Error, ErrorKind, Result};
pub use limits::Limits;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub use outbox::Outbox;
#[cfg(feature = "threads")]
#[doc(hidden)]
pub use pool::{Cancelled, OrderedPool};
pub use threads::Threads;
