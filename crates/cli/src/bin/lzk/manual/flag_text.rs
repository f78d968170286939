//! How the help and the man page word an option.

use crate::args::flag::{Flag, Listed};

impl Flag {
    /// How the option is written: `-S, --suffix=.SUF`.
    pub(super) fn usage(&self) -> String {
        if let Some(family) = self.family {
            return family.to_owned();
        }
        let short = self.short.map(|letter| format!("-{letter}, ")).unwrap_or_default();
        let value = match self.value {
            Some(value) if value.is_optional => format!("[={}]", value.name),
            Some(value) => format!("={}", value.name),
            None => String::new(),
        };
        format!("{short}--{}{value}", self.long.unwrap_or_default())
    }

    pub(super) fn is_listed(&self) -> bool {
        self.listed != Listed::Nowhere
    }

    /// The summary and the details, as sentences.
    pub(super) fn description(&self) -> String {
        let mut text = format!("{}. {}", self.summary, self.details).trim_end().to_owned();
        text[..1].make_ascii_uppercase();
        text
    }
}
