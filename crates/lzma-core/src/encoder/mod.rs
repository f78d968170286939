//! The encoder.
//!
//! Input is cut into fixed *slices*, and each passes three stages: the match finder fills
//! candidates, a parser turns those into [`Packet`](packet::Packet)s, and the coder turns packets
//! into bits. A slice's packets depend on no other slice's, so slices are parsed side by side and
//! the bytes are the same for any thread count. Only the coder has to see them in order.

mod coder;
mod engine;
mod fit;
mod level;
mod options;
mod packer;
mod packet;
#[cfg(feature = "threads")]
mod parallel;
mod parse;
mod plan;
mod price;
mod raw;

#[doc(hidden)]
pub use engine::{Engine, Framing};
pub use fit::{Fitted, encode_to_fit};
pub use level::Level;
pub use options::{LzmaOptions, MatchFinder, Mode};
#[doc(hidden)]
pub use packer::{Packer, Slice, Stop};
pub use raw::{Ending, RawEncoder};
