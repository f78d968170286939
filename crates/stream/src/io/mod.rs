//! Readers and writers over any [`Decode`](crate::Decode) or [`Encode`](crate::Encode).
//!
//! | | pulls from a `BufRead` | pushes to a `Write` | pushes to an `AsyncWrite` |
//! |---|---|---|---|
//! | decode | [`DecodeReader`] | [`DecodeWriter`] | `AsyncDecodeWriter` |
//! | encode | [`EncodeReader`] | [`EncodeWriter`] | `AsyncEncodeWriter` |
//!
//! `Interrupted` is retried. After `WouldBlock`, or any other error of the source or the sink,
//! nothing is lost and the call can be repeated. The bytes decoded before a fault are delivered
//! first; [`Error::from_io`](crate::Error::from_io) gets the fault back out of the `io::Error`.
//!
//! With the `tokio` or `futures-io` feature the readers are also `AsyncRead` over an
//! `AsyncBufRead`. All progress is kept in the adapter, so any read, write, flush or shutdown
//! may be cancelled. The coding itself happens inside `poll`.

#[cfg(any(feature = "tokio", feature = "futures-io"))]
mod async_writer;
#[cfg(feature = "futures-io")]
mod futures;
mod pull;
mod push;
mod reader;
#[cfg(feature = "tokio")]
mod tokio;
mod writer;

use core::task::Poll;

#[cfg(any(feature = "tokio", feature = "futures-io"))]
pub use async_writer::{AsyncDecodeWriter, AsyncEncodeWriter, AsyncWriter};
pub use reader::{DecodeReader, EncodeReader, Reader};
pub use writer::{DecodeWriter, EncodeWriter, Writer};

#[doc(hidden)]
pub use crate::direction::Direction;
pub use crate::direction::{Decoding, Encoding};

/// The blocking adapters share the polled logic of the async ones, and are always ready.
fn blocking<T>(poll: Poll<std::io::Result<T>>) -> std::io::Result<T> {
    match poll {
        Poll::Ready(result) => result,
        Poll::Pending => Err(std::io::ErrorKind::WouldBlock.into()),
    }
}

/// The getters that every adapter has. `$pump` is its `Pull` or `Push`.
macro_rules! coder_accessors {
    ($pump:ident) => {
        /// The coder.
        pub fn coder(&self) -> &C::Coder {
            self.$pump.coder.coder()
        }

        /// The coder, mutably. Coding with it directly corrupts the stream.
        pub fn coder_mut(&mut self) -> &mut C::Coder {
            self.$pump.coder.coder_mut()
        }

        /// The count of bytes that the coder has taken.
        pub fn total_in(&self) -> u64 {
            self.$pump.total_in
        }

        /// The count of bytes that the coder has produced.
        pub fn total_out(&self) -> u64 {
            self.$pump.total_out
        }
    };
}
use coder_accessors;
