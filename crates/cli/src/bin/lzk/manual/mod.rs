//! The texts that describe the program, all made from the table of options.

mod completions;
mod help;
mod man;

use crate::args::table::{Flag, Listed, Page};
use crate::settings::Settings;
use crate::{args, machine};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The xz whose command line this is, 5.8.0, as xz writes versions. Scripts test it for features.
const XZ_VERSION: u32 = 50_080_002;

const FILTERS_HELP: &str = "\
--filters and --filters1 to --filters9 take a level (0 to 9, or 0e to 9e), or up
to four filters between spaces or '--', the last of them lzma2. Options follow
a colon, between commas: --filters='delta:dist=4 lzma2:preset=9e,lp=2,lc=0'.

";

pub(crate) fn render(page: Page, program: &str, settings: &Settings) -> String {
    match page {
        Page::Help => help::short(program),
        Page::LongHelp => help::long(program),
        Page::FiltersHelp if settings.robot => args::filter_syntax(),
        Page::FiltersHelp => FILTERS_HELP.to_owned() + &args::filter_syntax(),
        Page::Memory => machine::describe(settings),
        Page::Version if settings.robot => {
            format!(
                "XZ_VERSION={XZ_VERSION}\nLIBLZMA_VERSION={XZ_VERSION}\nLZK_VERSION={VERSION}\n"
            )
        }
        Page::Version => format!("lzk (lzmakit) {VERSION}\n"),
        Page::Manual => man::page(),
        Page::Bash => completions::bash(),
        Page::Zsh => completions::zsh(),
        Page::Fish => completions::fish(),
    }
}

impl Flag {
    /// How the option is written: `-S, --suffix=.SUF`.
    fn usage(&self) -> String {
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

    fn is_listed(&self) -> bool {
        self.listed != Listed::Nowhere
    }

    /// The summary and the details, as sentences.
    fn description(&self) -> String {
        let mut text = format!("{}. {}", self.summary, self.details).trim_end().to_owned();
        text[..1].make_ascii_uppercase();
        text
    }
}
