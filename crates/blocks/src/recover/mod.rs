//! What the recovery of every format needs: reading a damaged file, and writing what is left of it.

mod file;
mod output;

pub use file::DamagedFile;
pub use output::{Decoded, RecoveryOutput};
