//! `cargo xtask COMMAND`: the checks that need more than `cargo test` has.

#![forbid(unsafe_code)]

mod api;
mod bench;
mod conformance;
mod cross;
mod digest;
mod features;
mod fingerprint;
mod firmware;
mod fuzz;
mod huge;
mod liblzma;
mod manifest;
mod measure;
mod package;
mod process;
mod python;
mod samples;
mod testdata;
mod tool;
mod toolchain;
mod workspace;

use std::process::ExitCode;

use anyhow::{Result, bail};
use pico_args::Arguments;

/// A command. Its module has the `USAGE`, whose first line is a summary, and the `run`.
struct Task {
    name: &'static str,
    usage: &'static str,
    run: fn(Arguments) -> Result<()>,
}

const TASKS: &[Task] = &[
    Task { name: "bench", usage: bench::USAGE, run: bench::run },
    Task { name: "testdata", usage: testdata::USAGE, run: testdata::run },
    Task { name: "features", usage: features::USAGE, run: features::run },
    Task { name: "api", usage: api::USAGE, run: api::run },
    Task { name: "firmware", usage: firmware::USAGE, run: firmware::run },
    Task { name: "liblzma", usage: liblzma::USAGE, run: liblzma::run },
    Task { name: "package", usage: package::USAGE, run: package::run },
    Task { name: "python", usage: python::USAGE, run: python::run },
    Task { name: "huge", usage: huge::USAGE, run: huge::run },
    Task { name: "fuzz", usage: fuzz::USAGE, run: fuzz::run },
    Task { name: "cross", usage: cross::USAGE, run: cross::run },
    Task { name: "fingerprint", usage: fingerprint::USAGE, run: fingerprint::run },
    Task { name: "measure", usage: measure::USAGE, run: measure::run },
    Task { name: "conformance", usage: conformance::USAGE, run: conformance::run },
];

fn main() -> ExitCode {
    match dispatch(Arguments::from_env()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("xtask: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn dispatch(mut arguments: Arguments) -> Result<()> {
    let Some(name) = arguments.subcommand()? else {
        println!("cargo xtask COMMAND [--help]\n");
        for task in TASKS {
            println!("  {:<13}{}", task.name, task.usage.lines().next().unwrap_or_default());
        }
        return Ok(());
    };
    let Some(task) = TASKS.iter().find(|task| task.name == name) else {
        bail!("there is no command `{name}`; `cargo xtask` lists them");
    };
    if std::env::args_os().nth(2).is_some_and(|first| first == "-h" || first == "--help") {
        println!("{}", task.usage);
        return Ok(());
    }
    (task.run)(arguments)
}

/// Refuses the arguments that a command did not take.
fn no_more(arguments: Arguments) -> Result<()> {
    match arguments.finish().first() {
        Some(extra) => bail!("unexpected argument {extra:?}; try --help"),
        None => Ok(()),
    }
}
