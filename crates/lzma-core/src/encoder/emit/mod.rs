//! From packets to bytes.

mod coder;
mod format;
mod packer;
mod packet;

pub(super) use coder::{Coder, literal};
pub use format::OutputFormat;
pub use packer::{Packer, Slice, Stop};
pub(super) use packet::{Distance, Packet, Parsed, Reps, Spelling};
