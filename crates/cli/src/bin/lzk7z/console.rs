//! Messages and questions. Whatever may hold a name is escaped here.

use std::fmt;
use std::io::{self, BufRead, BufReader, IsTerminal, Write};
use std::path::Path;

use lzmakit_7z::Overwrite;
use lzmakit_cli::{
    Meter, Progress, Reading, Stdin, Stdout, escape, exit_for_broken_pipe, hide_progress,
};

use crate::arguments::Arguments;
use crate::outcome::{Failure, Status};

pub(crate) fn print(text: fmt::Arguments) -> Result<Status, Failure> {
    Stdout.write_all(text.to_string().as_bytes()).map(|()| Status::Ok).map_err(cannot_print)
}

pub(crate) fn cannot_print(error: io::Error) -> Failure {
    if error.kind() == io::ErrorKind::BrokenPipe {
        exit_for_broken_pipe();
    }
    Failure::io(Path::new("standard output"), &error)
}

pub(crate) fn complain(message: &str) {
    hide_progress(|| drop(writeln!(io::stderr(), "lzk7z: {}", escape(message))));
}

pub(crate) fn warn(path: &Path, message: impl fmt::Display) {
    complain(&format!("warning: {}: {message}", path.display()));
}

/// Ends the work on an archive with the line that scripts written for 7z look for.
pub(crate) fn summarize(
    arguments: &Arguments,
    summary: &str,
    status: Status,
) -> Result<Status, Failure> {
    // The summary is not the result of the work, so a closed standard output does not fail it.
    if !arguments.is_quiet && !arguments.to_stdout && Stdout::file().is_ok() {
        let verdict = if status == Status::Ok { "Everything is Ok\n" } else { "" };
        print(format_args!("{}\n{verdict}", escape(summary)))?;
    }
    Ok(status)
}

/// `3 files`, `1 file`.
pub(crate) fn counted(count: u64, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

pub(crate) fn progress_bar(
    arguments: &Arguments,
    archive: &Path,
    total: Option<u64>,
    meter: &Meter,
) -> Option<Progress> {
    (!arguments.hides_progress).then(|| Progress::show(escape(archive), total, meter))
}

/// Moves a bar of `bar_total` bytes. The library also counts what it has to pass over.
pub(crate) fn show_progress(meter: &Meter, bar_total: Option<u64>, progress: lzmakit_7z::Progress) {
    let done = match (bar_total, progress.total()) {
        (Some(bar), Some(total)) if total > bar => {
            (u128::from(progress.done()) * u128::from(bar) / u128::from(total)) as u64
        }
        _ => progress.done(),
    };
    meter.set(Reading { done, plain: progress.done(), compressed: 0 });
}

/// A line of standard input; `None` at its end.
fn read_line() -> Option<String> {
    // One byte at a time leaves the next line for the next question.
    BufReader::with_capacity(1, Stdin).lines().next()?.ok()
}

/// Asks on the terminal, or takes a line of standard input if that is not one and is free.
pub(crate) fn ask_password(arguments: &Arguments, prompt: &str) -> Option<String> {
    if io::stdin().is_terminal() || arguments.stdin_name.is_some() {
        return hide_progress(|| rpassword::prompt_password(prompt).ok());
    }
    read_line()
}

/// Asks twice on a terminal: a slip would lock the data away for good.
pub(crate) fn ask_new_password(arguments: &Arguments) -> Result<String, Failure> {
    let failure = |why| Failure::at(&arguments.archive, why);
    let password = ask_password(arguments, "Enter password: ").filter(|it| !it.is_empty());
    let password = password.ok_or_else(|| failure("no password was given"))?;
    let is_typed = io::stdin().is_terminal() || arguments.stdin_name.is_some();
    if is_typed && ask_password(arguments, "Verify password: ").as_ref() != Some(&password) {
        return Err(failure("the passwords differ"));
    }
    Ok(password)
}

/// An answer about one file, and whether it holds for all the rest.
pub(crate) fn ask_overwrite(path: &Path) -> (Overwrite, bool) {
    const CHOICES: &str = "(Y)es / (N)o / (A)lways / (S)kip all / A(u)to rename all / (Q)uit";
    hide_progress(|| {
        loop {
            let _ = write!(io::stderr(), "Replace {}? {CHOICES}: ", escape(path));
            let Some(answer) = read_line() else {
                let _ = writeln!(io::stderr());
                return (Overwrite::Refuse, true);
            };
            match answer.trim().to_ascii_lowercase().as_str() {
                "y" | "yes" => return (Overwrite::Replace, false),
                "n" | "no" => return (Overwrite::Skip, false),
                "a" => return (Overwrite::Replace, true),
                "s" => return (Overwrite::Skip, true),
                "u" => return (Overwrite::RenameNew, true),
                "q" => return (Overwrite::Cancel, true),
                _ => {}
            }
        }
    })
}
