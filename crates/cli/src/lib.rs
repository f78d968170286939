//! What `lzk` and `lzk7z` share. This is not an interface for other programs: use `lzmakit`.

#![doc(hidden)]
#![forbid(unsafe_code)]

mod escape;
mod memory;
mod partial;
mod progress;
mod signals;
mod units;

pub use escape::{Escaped, escape};
pub use memory::{physical_memory, threading_budget};
pub use partial::Partial;
pub use progress::{Direction, Meter, Progress, Reading, hide_progress};
pub use signals::exit_for_broken_pipe;
pub use units::{Clock, Ratio, Size, Speed, describe};
