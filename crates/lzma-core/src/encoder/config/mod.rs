//! From the caller's options to the settings of each stage.

mod ladders;
mod level;
mod options;
mod plan;
mod presets;
mod task;

pub use level::Level;
pub use options::{LzmaOptions, MatchFinder, Mode};
pub(super) use plan::Plan;
pub(super) use presets::{DirectEffort, Effort, Parse, PropertySearch, THOROUGH_SEARCH};
pub use task::Task;
