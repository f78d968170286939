//! The man page: fixed prose around the options.

use super::version::VERSION;
use crate::args::xz_flags::SECTIONS;

pub(super) fn page() -> String {
    let mut options = String::new();
    for section in &SECTIONS {
        options += &format!(".SS {}\n", section.title);
        for flag in section.flags.iter().filter(|flag| flag.is_listed()) {
            let (usage, text) = (roff(&flag.usage()), roff(&flag.description()));
            options += &format!(".TP\n\\fB{usage}\\fR\n{text}\n");
        }
    }
    include_str!("man.roff").replace("@VERSION@", VERSION).replace("@OPTIONS@\n", &options)
}

/// Keeps dashes and quotes as they are typed, so that they can be searched for and pasted.
fn roff(text: &str) -> String {
    text.replace('-', "\\-").replace('\'', "\\(aq")
}
