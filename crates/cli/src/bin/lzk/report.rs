//! Messages on standard error, and the exit status that they add up to.

use std::cell::Cell;
use std::fmt::Display;
use std::io;
use std::process::ExitCode;

use lzmakit::ErrorKind;
use lzmakit_cli::{describe, exit_for_broken_pipe, hide_progress, write_stderr};

use crate::interface::Interface;

pub(crate) type Result<T> = std::result::Result<T, Fault>;

/// How much is said. Each `-q` is a step down from `Warnings`, each `-v` a step up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verbosity {
    Silent,
    Errors,
    #[default]
    Warnings,
    Verbose,
    Debug,
}

impl Verbosity {
    const ALL: [Self; 5] = [Self::Silent, Self::Errors, Self::Warnings, Self::Verbose, Self::Debug];

    pub(crate) fn quieter(self) -> Self {
        Self::ALL[(self as usize).saturating_sub(1)]
    }

    pub(crate) fn louder(self) -> Self {
        Self::ALL.get(self as usize + 1).copied().unwrap_or(self)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Severity {
    Warning,
    Error,
    /// An error in the input, which lzip gives a status of its own.
    BadData,
}

/// Something that went wrong, in words.
#[derive(Debug)]
pub(crate) struct Fault {
    severity: Severity,
    text: String,
}

impl Fault {
    pub(crate) fn error(text: impl Display) -> Self {
        Self { severity: Severity::Error, text: text.to_string() }
    }

    pub(crate) fn bad_data(text: impl Display) -> Self {
        Self { severity: Severity::BadData, text: text.to_string() }
    }

    pub(crate) fn warning(text: impl Display) -> Self {
        Self { severity: Severity::Warning, text: text.to_string() }
    }

    pub(crate) fn is_bad_data(&self) -> bool {
        self.severity == Severity::BadData
    }

    /// Puts the file, option or step that the fault is about in front of it.
    pub(crate) fn about(self, subject: impl Display) -> Self {
        Self { text: format!("{subject}: {}", self.text), ..self }
    }

    /// Appends what the user can do.
    pub(crate) fn advise(self, advice: impl Display) -> Self {
        Self { text: format!("{}; {advice}", self.text), ..self }
    }

    /// A failed write. If the reader has gone away, the program may end here.
    pub(crate) fn of_write(name: &str, error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            exit_for_broken_pipe();
        }
        Self::from(error).about("Write error").about(name)
    }
}

impl From<lzmakit::Error> for Fault {
    fn from(error: lzmakit::Error) -> Self {
        match error.kind() {
            ErrorKind::OutOfMemory { need } => Self::error(format_args!(
                "Cannot allocate memory: the system refused {} MiB",
                mebibytes(need)
            )),
            ErrorKind::MemoryLimit { need, limit } => Self::error(format_args!(
                "Memory usage limit reached: {} MiB of memory is required, and the limit is {}",
                mebibytes(need),
                if limit < MIB { format!("{limit} B") } else { format!("{} MiB", limit / MIB) },
            )),
            ErrorKind::OutputLimit { limit } => Self::error(format_args!(
                "Output limit reached: the data is larger than the {limit} B of --max-output"
            )),
            kind => {
                let mut text = error.to_string();
                text[..1].make_ascii_uppercase();
                if kind == ErrorKind::InvalidOption {
                    Self::error(text)
                } else {
                    Self::bad_data(text)
                }
            }
        }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        lzmakit::Error::from_io(&error).map_or_else(|| Self::error(describe(&error)), Self::from)
    }
}

/// [`Fault::about`] for the error of a result.
pub(crate) trait About<T> {
    fn about(self, subject: impl Display) -> Result<T>;
}

impl<T, E: Into<Fault>> About<T> for std::result::Result<T, E> {
    fn about(self, subject: impl Display) -> Result<T> {
        self.map_err(|error| error.into().about(subject))
    }
}

pub(crate) const MIB: u64 = 1 << 20;

/// Rounds up, so that a limit set to the figure shown is enough.
pub(crate) fn mebibytes(bytes: u64) -> u64 {
    bytes.div_ceil(MIB)
}

/// Prints messages and remembers the worst.
#[derive(Debug)]
pub(crate) struct Reporter {
    program: String,
    interface: Interface,
    pub(crate) verbosity: Verbosity,
    worst: Cell<Option<Severity>>,
}

impl Reporter {
    pub(crate) fn new(program: String, interface: Interface, verbosity: Verbosity) -> Self {
        Self { program, interface, verbosity, worst: Cell::new(None) }
    }

    pub(crate) fn fault(&self, fault: Fault) {
        self.worst.set(self.worst.get().max(Some(fault.severity)));
        let level = match fault.severity {
            Severity::Warning => Verbosity::Warnings,
            Severity::Error | Severity::BadData => Verbosity::Errors,
        };
        self.note(level, fault.text);
    }

    /// A warning about a file's attributes. Unlike xz, lzip leaves the exit status at 0 for it.
    pub(crate) fn attribute_warning(&self, warning: Fault) {
        match self.interface {
            Interface::Lzip => self.note(Verbosity::Warnings, warning.text),
            Interface::Lzk | Interface::Xz => self.fault(warning),
        }
    }

    pub(crate) fn outcome(&self, result: Result<()>) {
        result.unwrap_or_else(|fault| self.fault(fault));
    }

    /// A message that leaves the exit status alone.
    pub(crate) fn note(&self, level: Verbosity, text: impl Display) {
        self.line(level, format_args!("{}: {text}", self.program));
    }

    /// As `note`, without the program's name.
    pub(crate) fn line(&self, level: Verbosity, text: impl Display) {
        if level <= self.verbosity && hide_progress(|| write_stderr(&format!("{text}\n"))).is_err()
        {
            // Only the exit status can tell that a message was lost.
            self.worst.set(self.worst.get().max(Some(Severity::Error)));
        }
    }

    pub(crate) fn forgive_warnings(&self) {
        self.worst.set(self.worst.get().filter(|&worst| worst > Severity::Warning));
    }

    pub(crate) fn exit_status(&self) -> ExitCode {
        ExitCode::from(match (self.interface, self.worst.get()) {
            (_, None) => 0,
            (Interface::Lzip, Some(Severity::BadData)) => 2,
            (Interface::Lzk | Interface::Xz, Some(Severity::Warning)) => 2,
            _ => 1,
        })
    }
}
