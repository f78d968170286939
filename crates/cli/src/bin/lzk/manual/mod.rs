//! The texts that describe the program, all made from the table of options.

mod completions;
mod flag_text;
mod help;
mod man;
mod memory;
mod version;

use crate::args::flag::Page;
use crate::chain;
use crate::interface::Interface;
use crate::settings::Settings;

const FILTERS_HELP: &str = "\
--filters and --filters1 to --filters9 take a level (0 to 9, or 0e to 9e), or up
to four filters between spaces or '--', the last of them lzma2. Options follow
a colon, between commas: --filters='delta:dist=4 lzma2:preset=9e,lp=2,lc=0'.

";

pub(crate) fn render(page: Page, program: &str, settings: &Settings) -> String {
    match page {
        Page::Help if settings.interface == Interface::Lzip => help::lzip(program),
        Page::Help => help::short(program),
        Page::LongHelp => help::long(program),
        Page::FiltersHelp if settings.robot => chain::syntax(),
        Page::FiltersHelp => FILTERS_HELP.to_owned() + &chain::syntax(),
        Page::Memory => memory::text(settings),
        Page::Version => version::text(settings),
        Page::Manual => man::page(),
        Page::Bash => completions::bash(),
        Page::Zsh => completions::zsh(),
        Page::Fish => completions::fish(),
    }
}
