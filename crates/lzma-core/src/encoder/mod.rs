//! The encoder.

mod level;
mod options;

pub use level::Level;
pub use options::{LzmaOptions, MatchFinder, Mode};
