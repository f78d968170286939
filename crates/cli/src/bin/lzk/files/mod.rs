//! Opening, creating, naming and removing files.

mod attributes;
mod named_output;
mod names;
mod os_string;
mod output;
mod sink;
mod source;
mod suffix;

pub(crate) use named_output::NamedOutput;
pub(crate) use names::Names;
pub(crate) use os_string::os_string;
pub(crate) use output::OutputFile;
pub(crate) use sink::{STDOUT, Sink};
pub(crate) use source::Source;
pub(crate) use suffix::is_named_as;
