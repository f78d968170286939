//! `lzk`: compresses and decompresses .xz, .lzma and .lz files, in place of `xz`.

#![forbid(unsafe_code)]

mod args;
mod chain;
mod coding;
mod files;
mod interface;
mod job;
mod list;
mod manual;
mod report;
mod settings;

use std::env;
use std::ffi::OsStr;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::ExitCode;

use lzmakit_cli::{Stdout, escape, prepare_process};

use crate::files::{Names, STDOUT, Sink};
use crate::interface::Interface;
use crate::job::Runner;
use crate::list::{Lister, LzipLister};
use crate::report::{About, Fault, Reporter, Result, Verbosity};
use crate::settings::{Format, Operation, Settings};

fn main() -> ExitCode {
    prepare_process();
    let mut arguments = env::args_os();
    let path = arguments.next().unwrap_or_default();
    let program = escape(Path::new(&path).file_name().unwrap_or("lzk".as_ref())).to_string();
    let mut settings = Settings::default();
    let parsed = args::parse(&program, arguments, &mut settings);
    if cfg!(windows) {
        let paths =
            settings.operands.iter().flat_map(|it| lzmakit_cli::expand_wildcards(it.as_ref()));
        settings.operands = paths.map(Into::into).collect();
    }

    let report = Reporter::new(program.clone(), settings.interface, settings.verbosity);
    report.outcome(parsed.and_then(|page| match page {
        Some(page) => Sink::stdout()?.write(manual::render(page, &program, &settings).as_bytes()),
        None => run(&settings, &report),
    }));
    report.outcome(Stdout::close().about("Cannot close").about(STDOUT));
    if settings.no_warn {
        report.forgive_warnings();
    }
    report.exit_status()
}

fn run(settings: &Settings, report: &Reporter) -> Result<()> {
    check_combination(settings, report)?;
    let names = settings.name_list.as_ref().map(Names::open).transpose()?;
    if settings.operation == Operation::List && settings.interface == Interface::Lzip {
        let mut lister = LzipLister::new(settings);
        for_each_input(settings, names, report, |path| lister.list(path));
        return lister.finish();
    }
    if settings.operation == Operation::List {
        let mut lister = Lister::new(settings)?;
        for_each_input(settings, names, report, |path| lister.list(path));
        return lister.finish();
    }
    let mut runner = Runner::new(settings, report)?;
    for_each_input(settings, names, report, |path| runner.process(path));
    runner.finish()
}

/// Refuses options that cannot go together, before any file is touched.
fn check_combination(settings: &Settings, report: &Reporter) -> Result<()> {
    let names_files = settings.name_list.is_some() || settings.operands.iter().any(|o| o != "-");
    let creates_files = settings.writes_files() && names_files;
    let compresses = settings.operation == Operation::Compress;
    let refusal = if settings.robot && settings.operation != Operation::List {
        "--robot goes with --list, or before --info-memory, --filters-help or --version"
    } else if settings.format == Format::Raw && settings.suffix.is_none() && creates_files {
        "A raw stream has no usual suffix; give one with -S, or use -c"
    } else if settings.range.is_some()
        && (settings.operation != Operation::Decompress || creates_files)
    {
        "--range decompresses to standard output; use it with -dc"
    } else if settings.recover && (compresses || settings.operation == Operation::List) {
        "--recover goes with -d or -t"
    } else if settings.recover && (settings.range.is_some() || settings.single_stream) {
        "--recover reads the whole file, so it does not go with --range or --single-stream"
    } else if compresses && settings.to_stdout && io::stdout().is_terminal() {
        job::NOT_TO_A_TERMINAL
    } else {
        let writes_xz = compresses && matches!(settings.format, Format::Auto | Format::Xz);
        if !settings.block_list.is_empty() && !writes_xz {
            report.note(Verbosity::Warnings, "--block-list applies only to compressing .xz");
        }
        if settings.auto_filter && compresses && !writes_xz {
            report.note(Verbosity::Warnings, "--auto-filter applies only to .xz");
        }
        return Ok(());
    };
    Err(Fault::error(refusal))
}

/// Calls `work` for each input, with `None` for standard input, and carries on after a fault.
fn for_each_input(
    settings: &Settings,
    names: Option<Names>,
    report: &Reporter,
    mut work: impl FnMut(Option<&OsStr>) -> Result<()>,
) {
    let stdin_has_names = settings.name_list.as_ref().is_some_and(|list| list.path.is_none());
    for operand in &settings.operands {
        report.outcome(match operand.to_str() {
            Some("-") if stdin_has_names => {
                Err(Fault::error("Standard input cannot hold both data and the list of names"))
            }
            Some("-") => work(None),
            _ => work(Some(operand)),
        });
    }
    let Some(mut names) = names else { return };
    loop {
        match names.next() {
            Ok(Some(name)) => report.outcome(work(Some(&name))),
            Ok(None) => return,
            Err(fault) => return report.fault(fault),
        }
    }
}
