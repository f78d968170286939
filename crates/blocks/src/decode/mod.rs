//! A threaded decoder for any format whose input can be cut into pieces that decode on their own.
//!
//! A [`Splitter`] walks the input on the calling thread without decoding it. Each piece then
//! becomes a *job*: it streams through an ordinary decoder on a worker thread. Only those decoders
//! produce bytes and errors, so both are the same as on one thread.
//!
//! A job keeps its input until the jobs before it have ended. So when a cut turns out to be wrong,
//! or the system refuses memory, the later jobs are dropped and the calling thread decodes on from
//! where the oldest job stopped.

#[cfg(feature = "threads")]
mod buffer;
#[cfg(feature = "threads")]
mod jobs;
#[cfg(feature = "threads")]
mod parallel;
mod serial_or_parallel;
mod splitter;
#[cfg(feature = "threads")]
mod worker;

#[cfg(feature = "threads")]
pub use parallel::ParallelDecoder;
pub use serial_or_parallel::SerialOrParallel;
pub use splitter::{PieceCost, PieceDecoder, Scan, Splitter, Threading};
