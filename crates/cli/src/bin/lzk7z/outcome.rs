//! How a run ends.

use std::fmt::Display;
use std::io;
use std::path::Path;
use std::process::ExitCode;

use lzmakit_7z::{Error, ErrorKind, FormatErrorKind};
use lzmakit_cli::{describe, exit_for_broken_pipe};

use crate::output::console;
use crate::output::text::{name_text, path_text};

/// The exit statuses of 7z, from best to worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    #[default]
    Ok = 0,
    Warning = 1,
    Error = 2,
    Usage = 7,
    Stopped = 255,
}

impl Status {
    /// The line that scripts written for 7z look for.
    pub(crate) fn say_if_ok(self) {
        if self == Self::Ok {
            console::say("Everything is Ok");
        }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

/// What ends the work on an entry, on an archive, or the whole run.
#[derive(Debug)]
pub(crate) struct Failure {
    status: Status,
    /// The same in 7-Zip's words, where front ends look for those.
    parsed: Option<String>,
    message: String,
}

impl Failure {
    pub(crate) fn usage(message: impl Display) -> Self {
        Self { status: Status::Usage, parsed: None, message: message.to_string() }
    }

    pub(crate) fn at(path: &Path, message: impl Display) -> Self {
        Self {
            status: Status::Error,
            parsed: None,
            message: format!("{}: {message}", path_text(path)),
        }
    }

    pub(crate) fn stopped(path: &Path, message: impl Display) -> Self {
        Self { status: Status::Stopped, ..Self::at(path, message) }
    }

    pub(crate) fn io(path: &Path, error: &io::Error) -> Self {
        Self::at(path, describe(error))
    }

    pub(crate) fn archive(path: &Path, error: &Error) -> Self {
        Self::of_entry(path, error.entry(), error)
    }

    /// `entry` is the one concerned, whether or not the error names it.
    pub(crate) fn of_entry(path: &Path, entry: Option<&str>, error: &Error) -> Self {
        if error.io_error().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
            exit_for_broken_pipe();
        }
        let status = match (error.kind(), error.format_kind()) {
            (ErrorKind::Cancelled, _) => Status::Stopped,
            (_, Some(FormatErrorKind::InvalidOption)) => Status::Usage,
            _ => Status::Error,
        };
        let parsed = match entry {
            Some(name) => {
                words_for_entry(error).map(|words| format!("{words} : {}", name_text(name)))
            }
            None => words_for_archive(error).map(|words| format!("{} : {words}", path_text(path))),
        };
        Self { status, parsed, ..Self::at(path, explain(error)) }
    }

    pub(crate) fn report(self) -> Status {
        console::complain(self.parsed.as_deref(), &self.message);
        if self.status == Status::Usage {
            console::advise("try 'lzk7z --help'");
        }
        self.status
    }
}

fn words_for_entry(error: &Error) -> Option<&'static str> {
    Some(match (error.kind(), error.format_kind()) {
        (ErrorKind::WrongPassword, _) => "Data Error in encrypted file. Wrong password?",
        (ErrorKind::UnknownMethod, _) | (_, Some(FormatErrorKind::Unsupported)) => {
            "Unsupported Method"
        }
        (_, Some(FormatErrorKind::CheckMismatch)) => "CRC Failed",
        (_, Some(FormatErrorKind::Corrupt)) => "Data Error",
        (_, Some(FormatErrorKind::Truncated)) => "Unexpected end of data",
        (_, Some(FormatErrorKind::TrailingData)) => {
            "There are some data after the end of the payload data"
        }
        _ => return None,
    })
}

fn words_for_archive(error: &Error) -> Option<&'static str> {
    Some(match (error.kind(), error.format_kind()) {
        (ErrorKind::WrongPassword, _) => "Cannot open encrypted archive. Wrong password?",
        (ErrorKind::MissingVolume, _) | (_, Some(FormatErrorKind::Truncated)) => {
            "Unexpected end of archive"
        }
        (_, Some(FormatErrorKind::NotThisFormat)) => "Cannot open the file as archive",
        (_, Some(FormatErrorKind::Corrupt | FormatErrorKind::CheckMismatch)) => "Headers Error",
        _ => return None,
    })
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
        (ErrorKind::Exists, _) if text.ends_with("exists") => REPLACE_ADVICE,
        (_, Some(FormatErrorKind::NotThisFormat)) => " (lzk7z reads .7z, .xz and .lzma)",
        _ => "",
    };
    text + advice
}

pub(crate) const REPLACE_ADVICE: &str = " (-y replaces it, -aos skips it)";
