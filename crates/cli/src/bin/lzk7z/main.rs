//! `lzk7z`: makes, lists, tests and extracts .7z archives, with the commands of `7z`.

#![forbid(unsafe_code)]

mod arguments;
mod console;
mod extract;
mod list;
mod listfile;
mod method_switches;
mod open;
mod outcome;
mod pattern;
mod scan;
mod staging;
mod update;

use std::process::ExitCode;

use arguments::{Arguments, Command, Request};
use outcome::{Failure, Status};

fn main() -> ExitCode {
    lzmakit_cli::prepare_process();
    let result = arguments::parse(std::env::args_os().skip(1)).and_then(|request| match request {
        Request::Help => console::print(format_args!("{}", include_str!("help.txt"))),
        Request::Version => console::print(format_args!("lzk7z {}\n", env!("CARGO_PKG_VERSION"))),
        Request::Run(arguments) => run(&arguments),
    });
    let status = result.unwrap_or_else(Failure::report);
    let closed =
        lzmakit_cli::Stdout::close().map_err(|error| console::cannot_print(error).report());
    closed.err().map_or(status, |failed| failed.max(status)).into()
}

fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let each_archive = match arguments.command {
        Command::Add | Command::Update | Command::Delete => return update::run(arguments),
        Command::Extract | Command::ExtractFlat | Command::Test => extract::run,
        Command::List => list::run,
    };
    let mut worst = Status::Ok;
    for path in open::archives_named(&arguments.archive)? {
        worst = worst.max(each_archive(arguments, &path).unwrap_or_else(Failure::report));
        if worst == Status::Stopped {
            break;
        }
    }
    Ok(worst)
}
