//! `lzk7z`: makes, lists, tests and extracts .7z archives, with the commands of `7z`.

#![forbid(unsafe_code)]

mod arguments;
mod charset;
mod extract;
mod hash;
mod info;
mod list;
mod open;
mod outcome;
mod output;
mod select;
mod single_stream;
mod update;

use std::process::ExitCode;
use std::time::Instant;

use arguments::{Arguments, Command, Dialect, Request};
use outcome::{Failure, Status};
use output::console;

fn main() -> ExitCode {
    lzmakit_cli::prepare_process();
    let mut words = std::env::args_os();
    let dialect = Dialect::of_program(&words.next().unwrap_or_default());
    console::configure(dialect, console::Settings::default());
    let status = match arguments::parse(dialect, words) {
        Ok(Request::Help) => print(include_str!("help.txt")),
        Ok(Request::Version) => print(concat!("lzk7z ", env!("CARGO_PKG_VERSION"))),
        Ok(Request::Run(arguments)) => run(&arguments),
        Err(failure) => failure.report(),
    };
    console::close().map_or_else(|failure| failure.report().max(status), |()| status).into()
}

fn print(text: &str) -> Status {
    text.lines().for_each(console::print);
    Status::Ok
}

fn run(arguments: &Arguments) -> Status {
    let start = Instant::now();
    console::configure(arguments.dialect, arguments.console);
    if !arguments.omits_headings {
        // As many lines as 7-Zip's banner has, for scripts that skip them by count.
        let banner = concat!("lzk7z ", env!("CARGO_PKG_VERSION"), " : part of lzmakit");
        let machine = format!(" {}-bit Threads:{}", usize::BITS, arguments.reading.threads().get());
        console::say_lines(["", banner, &machine, ""]);
    }
    let result = match arguments.command {
        Command::Add | Command::Update | Command::Delete | Command::Rename => {
            update::run(arguments)
        }
        Command::Extract | Command::ExtractFlat | Command::Test => extract::run(arguments),
        Command::List => list::run(arguments),
        Command::Hash => hash::run(arguments),
        Command::Info => Ok(info::run()),
    };
    let status = result.unwrap_or_else(Failure::report);
    if arguments.shows_times {
        output::text::say_times(start.elapsed());
    }
    status
}
