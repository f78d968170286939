//! The encoder.
//!
//! Input is cut into fixed *slices*, and each passes three stages: the match finder fills
//! candidates, a parser turns those into [`Packet`](packet::Packet)s, and the coder turns packets
//! into bits. The first and the last must see the slices in order, but most of the time goes to the
//! parser, which does not: it takes its prices from the coder's model as that was a fixed count of
//! slices earlier. So slices are parsed side by side, and the bytes are the same for any count of
//! threads.

mod coder;
mod engine;
mod fit;
mod judge;
mod level;
mod options;
mod packer;
mod packet;
#[cfg(feature = "threads")]
mod parallel;
mod parse;
mod plan;
mod price;
mod probe;
mod raw;
mod sequel;
mod tuning;

#[doc(hidden)]
pub use engine::Engine;
pub use fit::{Fitted, encode_to_fit};
pub use level::Level;
pub use options::{LzmaOptions, MatchFinder, Mode};
#[doc(hidden)]
pub use packer::{Packer, Slice, Stop};
pub use raw::{Ending, RawEncoder};
#[doc(hidden)]
pub use sequel::Framing;
