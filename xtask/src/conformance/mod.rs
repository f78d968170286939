//! `cargo xtask conformance`: test vectors, and exchanges with the reference tools.

mod archive_vectors;
mod archives;
mod drop_in;
mod exchange;
mod liblzma;
mod report;
pub(crate) mod seven_zip;
mod stream_vectors;
mod system;

use std::path::{Path, PathBuf};

use anyhow::Result;
use pico_args::Arguments;

use self::report::Report;
use crate::testdata;
use crate::workspace::{self, Profile, Programs};

pub(crate) const USAGE: &str = "\
Decode the test vectors, and exchange files with xz, 7zz, lzip and bsdtar

  --only PART       run one part: vectors, exchange, archives, drop-in, system, 7z-lines,
                    front-ends, liblzma; or liblzma-dependents, which runs only when it is named
  --vectors DIR     more vectors, after testdata/; default: ../shared/vectors if it exists
  --require-tools   fail if a reference tool is missing";

/// A part that runs our programs against the reference tools.
type Comparison = fn(&Programs, &mut Report) -> Result<()>;

const COMPARISONS: &[(&str, Comparison)] = &[
    ("exchange", exchange::run),
    ("archives", archives::run),
    ("drop-in", drop_in::run),
    ("system", system::run),
    ("7z-lines", seven_zip::run),
    ("front-ends", seven_zip::front_ends::run),
];

pub(crate) fn run(mut arguments: Arguments) -> Result<()> {
    let only: Option<String> = arguments.opt_value_from_str("--only")?;
    let more_vectors: Option<PathBuf> = arguments.opt_value_from_str("--vectors")?;
    let require_tools = arguments.contains("--require-tools");
    crate::no_more(arguments)?;
    let wanted = |part: &str| only.as_ref().is_none_or(|only| only == part);

    let mut report = Report::default();
    let beside = workspace::root().join("../shared/vectors");
    let more_vectors = more_vectors.or(beside.is_dir().then_some(beside));
    if wanted("vectors") {
        vectors(&testdata::folder(), "testdata", &mut report)?;
        match &more_vectors {
            Some(folder) => vectors(folder, "more vectors", &mut report)?,
            None => report.not_run("vectors beyond testdata/: --vectors names a folder of them"),
        }
    }
    for (_, compare) in COMPARISONS.iter().filter(|(part, _)| wanted(part)) {
        compare(&Programs::build(Profile::Dev)?, &mut report)?;
    }
    if wanted("liblzma") {
        let xz_files = more_vectors.map(|folder| folder.join("xz")).filter(|it| it.is_dir());
        liblzma::run(xz_files.as_deref(), &mut report)?;
    }
    if only.as_deref() == Some("liblzma-dependents") {
        liblzma::run_dependents(&mut report);
    }
    report.print();
    report.verdict(require_tools)
}

fn vectors(folder: &Path, set: &str, report: &mut Report) -> Result<()> {
    stream_vectors::run(folder, set, report)?;
    archive_vectors::run(folder, set, report)
}
