//! The LZMA decoder.
//!
//! [`packets`] is the whole format, one field at a time, and can stop at any byte of input or
//! output. [`machine`] gives it a stretch of a [`window`] to fill and hands the bytes on.

mod contexts;
mod copy;
#[cfg(feature = "fast")]
mod fast;
#[cfg(feature = "alloc")]
mod heap_window;
mod history;
mod info;
mod literals;
mod machine;
mod packets;
#[cfg(feature = "alloc")]
mod raw;
mod stop;
mod tracker;
mod window;

/// Whether this is a build for firmware, where every byte of code counts.
const IS_FIRMWARE: bool = cfg!(not(any(feature = "alloc", feature = "fast")));

pub use info::EndMarker;
#[cfg(feature = "alloc")]
pub use raw::{RawDecoder, RawDecoderOptions};
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub use {heap_window::HeapWindow, literals::HeapLiterals};
#[doc(hidden)]
pub use {
    info::StreamInfo,
    literals::{FixedLiterals, Literals},
    machine::{LzmaMachine, Transfer},
    tracker::Tracker,
    window::{OutputWindow, Window},
};
