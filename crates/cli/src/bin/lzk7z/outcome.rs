//! How a run ends.

use std::fmt::Display;
use std::io;
use std::path::Path;
use std::process::ExitCode;

use lzmakit_7z::{Error, ErrorKind, FormatErrorKind};
use lzmakit_cli::{describe, exit_for_broken_pipe};

use crate::console;

/// The exit statuses of 7z, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Ok = 0,
    Warning = 1,
    Error = 2,
    Usage = 7,
    Stopped = 255,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

/// What ends the work on an archive, or the whole run.
#[derive(Debug)]
pub(crate) struct Failure {
    status: Status,
    message: String,
}

impl Failure {
    pub(crate) fn usage(message: impl Display) -> Self {
        Self { status: Status::Usage, message: message.to_string() }
    }

    pub(crate) fn at(path: &Path, message: impl Display) -> Self {
        Self { status: Status::Error, message: format!("{}: {message}", path.display()) }
    }

    pub(crate) fn io(path: &Path, error: &io::Error) -> Self {
        Self::at(path, describe(error))
    }

    pub(crate) fn archive(path: &Path, error: &Error) -> Self {
        if error.io_error().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
            exit_for_broken_pipe();
        }
        let status = match (error.kind(), error.format_kind()) {
            (ErrorKind::Cancelled, _) => Status::Stopped,
            (_, Some(FormatErrorKind::InvalidOption)) => Status::Usage,
            _ => Status::Error,
        };
        Self { status, ..Self::at(path, explain(error)) }
    }

    pub(crate) fn report(self) -> Status {
        console::complain(&self.message);
        if self.status == Status::Usage {
            console::complain("try 'lzk7z --help'");
        }
        self.status
    }
}

/// The error, with the switch that would help.
pub(crate) fn explain(error: &Error) -> String {
    let mut text = error.to_string();
    if let Some(io) = error.io_error() {
        text = text.replace(&io.to_string(), &describe(io));
    }
    let advice = match (error.kind(), error.format_kind()) {
        (ErrorKind::PasswordNeeded, _) => " (give it with -p)",
        (ErrorKind::Limit, _) => " (see --max-entries, --max-header and --max-key-rounds)",
        (ErrorKind::Exists, _) if text.ends_with("exists") => " (-y replaces it, -aos skips it)",
        (_, Some(FormatErrorKind::NotThisFormat)) => " (for .xz, .lzma and .lz, use lzk)",
        _ => "",
    };
    text + advice
}
