//! The rules for the names of new entries.

use std::collections::HashSet;

use super::{WriterOptions, invalid_option};
use crate::Result;
use crate::name::{components, normalized_name, without_drive};

pub(super) struct NameRules {
    /// The names so far, [`normalized`]; `None` unless names are strict.
    taken: Option<HashSet<String>>,
}

impl NameRules {
    pub(super) fn new(options: &WriterOptions) -> Self {
        Self { taken: options.has_strict_names.then(HashSet::new) }
    }

    pub(super) fn check(&self, name: &str) -> Result<()> {
        let fault = match &self.taken {
            // libarchive reads no archive in which only some entries have names.
            _ if name.is_empty() => "an entry needs a name",
            _ if name.contains('\0') => "a name cannot hold a NUL",
            None => return Ok(()),
            Some(_) if name.starts_with(['/', '\\']) || without_drive(name) != name => {
                "the name is absolute"
            }
            Some(_) if components(name, false).any(|part| part == "..") => "the name has `..`",
            Some(taken) if taken.contains(&normalized(name)) => "another entry has this name",
            Some(_) => return Ok(()),
        };
        Err(invalid_option(fault).for_entry(name))
    }

    /// Takes note of a name that is now in the archive.
    pub(super) fn record(&mut self, name: &str) {
        if let Some(taken) = &mut self.taken {
            taken.insert(normalized(name));
        }
    }
}

/// By the rules of Windows, which read more into a name: the archive may be extracted anywhere.
fn normalized(name: &str) -> String {
    normalized_name(name, false).into_owned()
}
