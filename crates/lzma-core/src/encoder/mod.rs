//! The encoder.
//!
//! Input is cut into fixed *slices*, and each passes three stages: the match finder fills
//! candidates, a parser turns those into [`Packet`](emit::Packet)s, and the coder turns packets
//! into bits. The first and the last must see the slices in order, but most of the time goes to the
//! parser, which does not: it takes its prices from the coder's model as that was a fixed count of
//! slices earlier. So slices are parsed side by side, and the bytes are the same for any count of
//! threads.
//!
//! `docs/encoder.md` explains the method. Each module uses only those before it in this order:
//! `config`, `emit`, `price`, `parse`, `props`, `pipeline`, and last `raw` and `fit`.

mod config;
mod emit;
mod fit;
mod parse;
mod pipeline;
mod price;
mod props;
mod raw;

#[doc(hidden)]
pub use config::Task;
pub use config::{Level, LzmaOptions, MatchFinder, Mode};
#[doc(hidden)]
pub use emit::{OutputFormat, Packer, Slice, Stop};
pub use fit::{Fitted, encode_to_fit};
#[doc(hidden)]
pub use pipeline::Engine;
pub use raw::{Ending, RawEncoder};
