//! Choosing files and entries by name.

pub(crate) mod listfile;
mod pattern;
mod scan;
mod selection;

pub(crate) use pattern::{Case, Marking, PathMode, Pattern, PatternOptions, Recursion};
pub(crate) use scan::{Found, Scan};
pub(crate) use selection::{Selection, entry_path};
