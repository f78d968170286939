//! What `lzk` and `lzk7z` share. This is not an interface for other programs: use `lzmakit`.

#![doc(hidden)]
#![forbid(unsafe_code)]

mod blocking;
mod cleanup;
mod durable;
mod escape;
mod lock;
mod memory;
mod partial;
mod progress;
mod remove;
mod signals;
mod start;
mod status_line;
mod stdio;
mod units;
mod wildcard;

pub use blocking::{Access, is_ready_within, transfer_blocking};
pub use durable::{close, sync, sync_directory_of};
pub use escape::{Escaped, escape};
pub use memory::{
    affordable_threads, is_address_space_limited, physical_memory, threading_budget,
    threading_ceiling,
};
pub use partial::Partial;
pub use progress::{Direction, Meter, Progress, Reading};
pub use remove::{remove_directory, remove_file};
pub use signals::{exit_for_broken_pipe, is_interrupted, poll_signals};
pub use start::prepare_process;
pub use status_line::hide_progress;
pub use stdio::{Stdin, Stdout, write_stderr};
pub use units::{Clock, Ratio, Size, Speed, describe};
pub use wildcard::{expand_wildcards, wildcard_matches};
