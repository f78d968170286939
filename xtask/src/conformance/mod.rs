//! `cargo xtask conformance`: test vectors, and exchanges with the reference tools.

mod exchange;
mod report;

use anyhow::Result;
use pico_args::Arguments;

use self::report::Report;
use crate::workspace::{Profile, Programs};

pub(crate) const USAGE: &str = "\
Decode the test vectors, and exchange files with xz, 7zz, lzip and bsdtar

  --only PART       run one part: exchange
  --require-tools   fail if a reference tool is missing";

/// A part that runs our programs against the reference tools.
type Comparison = fn(&Programs, &mut Report) -> Result<()>;

const COMPARISONS: &[(&str, Comparison)] = &[("exchange", exchange::run)];

pub(crate) fn run(mut arguments: Arguments) -> Result<()> {
    let only: Option<String> = arguments.opt_value_from_str("--only")?;
    let require_tools = arguments.contains("--require-tools");
    crate::no_more(arguments)?;
    let wanted = |part: &str| only.as_ref().is_none_or(|only| only == part);

    let mut report = Report::default();
    for (_, compare) in COMPARISONS.iter().filter(|(part, _)| wanted(part)) {
        compare(&Programs::build(Profile::Dev)?, &mut report)?;
    }
    report.print();
    report.verdict(require_tools)
}
