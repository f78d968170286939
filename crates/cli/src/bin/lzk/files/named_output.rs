//! The file of lzip's `-o`, which takes the output of all inputs.

use std::fs::{File, Metadata};
use std::path::PathBuf;
use std::sync::Arc;

use lzmakit_cli::{close, escape};

use super::output::{OutputFile, Permissions};
use super::sink::Sink;
use super::source::Source;
use super::suffix::is_named_as;
use crate::report::{About, Reporter, Result};
use crate::settings::{Format, Operation, Settings};

#[derive(Debug)]
pub(crate) struct NamedOutput {
    target: Target,
    /// Those of the input, if there is only one.
    attributes: Option<Metadata>,
    /// An input has failed part of the way.
    pub(crate) is_incomplete: bool,
}

#[derive(Debug)]
enum Target {
    File(OutputFile),
    /// A device or a pipe, which must be neither replaced nor removed.
    Special(Arc<File>, String),
}

impl NamedOutput {
    /// Creates the file at `path` for its first input, `source`.
    pub(crate) fn create(mut path: PathBuf, source: &Source, settings: &Settings) -> Result<Self> {
        let is_only_input = settings.operands.len() == 1;
        let is_special = path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir());
        let compresses_stdin = settings.operation == Operation::Compress && source.path().is_none();
        if compresses_stdin && is_only_input && !is_special && !is_named_as(&path, Format::Lzip) {
            path.as_mut_os_string().push(".lz");
        }
        let has_attributes = is_only_input && source.path().is_some() && source.size().is_some();
        let attributes = source.metadata().filter(|_| has_attributes).cloned();
        let target = if is_special {
            let name = escape(&path).to_string();
            Target::Special(File::options().write(true).open(&path).about(&name)?.into(), name)
        } else {
            // lzip writes through a link, so the link stays.
            let path = if path.is_symlink() { path.canonicalize().unwrap_or(path) } else { path };
            let permissions =
                if has_attributes { Permissions::Private } else { Permissions::Usual };
            Target::File(OutputFile::create(path, permissions, settings)?)
        };
        Ok(Self { target, attributes, is_incomplete: false })
    }

    pub(crate) fn sink(&self) -> Sink {
        match &self.target {
            Target::File(file) => file.sink(),
            Target::Special(file, name) => Sink::new(file.clone(), name),
        }
    }

    /// Keeps the file, unless an input failed part of the way.
    pub(crate) fn finish(self, settings: &Settings, report: &Reporter) -> Result<()> {
        match self.target {
            _ if self.is_incomplete => Ok(()),
            Target::File(file) => file.complete(self.attributes.as_ref(), settings, report),
            Target::Special(file, name) => {
                Arc::into_inner(file).map_or(Ok(()), close).about("Cannot close").about(name)
            }
        }
    }
}
