//! The two output streams. Every line is escaped here, since any may hold a name.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use lzmakit_cli::{Stdout, escape, exit_for_broken_pipe, hide_progress};

use super::text::path_text;
use crate::arguments::Dialect;
use crate::charset::Charset;
use crate::outcome::Failure;

/// Standard output is written in pieces of about this size, unless it is a terminal.
const BUFFER_SIZE: usize = 8 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stream {
    Stdout,
    Stderr,
}

/// Which entries are named as the work goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum LogLevel {
    None,
    /// Those that are packed, extracted or tested.
    Processed,
    /// Also those that are skipped, deleted or packed again.
    Affected,
    /// Also those that are copied as they are.
    All,
}

impl LogLevel {
    pub(crate) fn new(number: u32) -> Self {
        [Self::None, Self::Processed, Self::Affected, Self::All][number.min(3) as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ProgressDisplay {
    None,
    /// On standard error, if that is a terminal.
    Bar,
    Percent(Stream),
}

#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub(crate) messages: Option<Stream>,
    pub(crate) errors: Option<Stream>,
    pub(crate) progress: ProgressDisplay,
    pub(crate) log_level: LogLevel,
    pub(crate) charset: Charset,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            messages: Some(Stream::Stdout),
            errors: Some(Stream::Stderr),
            progress: ProgressDisplay::Bar,
            log_level: LogLevel::None,
            charset: Charset::Utf8,
        }
    }
}

#[derive(Default)]
struct Console {
    dialect: Dialect,
    settings: Settings,
    /// By [`Stream`].
    is_terminal: [bool; 2],
    /// For standard output.
    buffer: Vec<u8>,
    /// The stream whose last line shows a percentage, and the width of that.
    percentage: Option<(Stream, usize)>,
    /// Whether standard output holds the command's result, and not just messages.
    has_result: bool,
    /// The first error of standard output. It is reported at the end, so that it stops no work.
    failure: Option<io::Error>,
}

fn console() -> MutexGuard<'static, Console> {
    static CONSOLE: LazyLock<Mutex<Console>> = LazyLock::new(|| {
        let is_terminal = [io::stdout().is_terminal(), io::stderr().is_terminal()];
        Mutex::new(Console { is_terminal, ..Console::default() })
    });
    CONSOLE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Console {
    /// A terminal gets nothing that could steer it. A pipe gets names as they are, so that they
    /// select their entries, unless they would break the line.
    fn encode<'a>(&self, stream: Stream, text: &'a str) -> Cow<'a, [u8]> {
        let charset = self.settings.charset;
        if self.is_terminal[stream as usize] {
            #[cfg(unix)]
            let bytes = lzmakit_7z::bytes_of_text(text);
            #[cfg(unix)]
            let text = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(&bytes);
            // A Windows console takes Unicode whatever its code page is.
            let charset = if cfg!(windows) { Charset::Utf8 } else { charset };
            return charset.encode(&escape(text).to_string()).into_owned().into();
        }
        if text.contains(['\n', '\r']) {
            return charset
                .encode(&text.replace('\n', "\\n").replace('\r', "\\r"))
                .into_owned()
                .into();
        }
        charset.encode(text)
    }

    fn line(&mut self, stream: Option<Stream>, text: &str, end: &str) {
        if let Some(stream) = stream {
            self.erase_percentage();
            self.write(stream, &[&self.encode(stream, text), end.as_bytes()].concat());
        }
    }

    fn write(&mut self, stream: Stream, bytes: &[u8]) {
        if stream == Stream::Stderr {
            self.flush();
            return drop(io::stderr().write_all(bytes));
        }
        self.buffer.extend_from_slice(bytes);
        if self.is_terminal[Stream::Stdout as usize] {
            self.flush();
        } else if self.buffer.len() >= BUFFER_SIZE {
            // node-7z takes a read that ends in a newline for the empty line after the names.
            let newlines = self.buffer.iter().rev().take_while(|byte| **byte == b'\n').count();
            self.flush_start(self.buffer.len() - newlines);
        }
    }

    fn flush(&mut self) {
        self.flush_start(self.buffer.len());
    }

    fn flush_start(&mut self, len: usize) {
        let bytes = self.buffer.drain(..len);
        if len > 0 && self.failure.is_none() {
            self.failure = Stdout.write_all(bytes.as_slice()).err();
        }
    }

    /// With backspaces, as 7-Zip does: front ends split the text there.
    fn erase_percentage(&mut self) {
        if let Some((stream, width)) = self.percentage.take() {
            self.write(
                stream,
                ["\x08", " ", "\x08"].map(|it| it.repeat(width)).concat().as_bytes(),
            );
        }
    }
}

fn with_console(action: impl FnOnce(&mut Console)) {
    hide_progress(|| action(&mut console()));
}

pub(crate) fn configure(dialect: Dialect, settings: Settings) {
    let mut console = console();
    (console.dialect, console.settings) = (dialect, settings);
}

/// A line of the command's result, such as a listing.
pub(crate) fn print(text: impl Display) {
    let mut console = console();
    console.has_result = true;
    console.line(Some(Stream::Stdout), &text.to_string(), "\n");
}

/// A line about the work.
pub(crate) fn say(text: impl Display) {
    with_console(|it| it.line(it.settings.messages, &text.to_string(), "\n"));
}

pub(crate) fn say_lines(lines: impl IntoIterator<Item: Display>) {
    lines.into_iter().for_each(say);
}

pub(crate) fn log_level() -> LogLevel {
    console().settings.log_level
}

/// Sends what has been said so far, before work that may take long.
pub(crate) fn flush() {
    console().flush();
}

/// An error. `parsed` is the line that 7-Zip has for it, if front ends look for that.
pub(crate) fn complain(parsed: Option<&str>, message: &str) {
    with_console(|it| {
        let stream = it.settings.errors;
        let label =
            if it.dialect == Dialect::SevenZip && parsed.is_none() { "ERROR" } else { "lzk7z" };
        parsed.into_iter().for_each(|line| it.line(stream, &format!("ERROR: {line}"), "\n"));
        it.line(stream, &format!("{label}: {message}"), "\n");
    });
}

pub(crate) fn advise(advice: &str) {
    with_console(|it| it.line(it.settings.errors, &format!("lzk7z: {advice}"), "\n"));
}

pub(crate) fn warn(path: &Path, message: impl Display) {
    with_console(|it| {
        let label = if it.dialect == Dialect::SevenZip { "WARNING" } else { "lzk7z: warning" };
        it.line(it.settings.errors, &format!("{label}: {}: {message}", path_text(path)), "\n");
    });
}

/// Prints `lines`, the last of them without its end. The caller hides the progress bar.
///
/// Front ends look for a question among the messages. A person must see it wherever those go.
pub(super) fn ask(lines: &[String]) {
    let mut console = console();
    let is_unseen =
        |stream: &Stream| io::stdin().is_terminal() && !console.is_terminal[*stream as usize];
    let stream = console.settings.messages.filter(|it| !is_unseen(it)).unwrap_or(Stream::Stderr);
    for (line, count) in lines.iter().zip(1..) {
        console.line(Some(stream), line, if count == lines.len() { "" } else { "\n" });
    }
    console.flush();
}

/// A line among the messages, for a caller that has hidden the progress bar already.
pub(super) fn say_at_once(text: &str) {
    let mut console = console();
    let stream = console.settings.messages;
    console.line(stream, text, "\n");
    console.flush();
}

/// Replaces the percentage on the last line. `None` erases it.
pub(super) fn show_percentage(stream: Stream, text: Option<&str>) {
    let mut console = console();
    console.erase_percentage();
    if let Some(text) = text {
        console.write(stream, text.as_bytes());
        console.percentage = Some((stream, text.len()));
        console.flush();
    }
}

/// Ends the output, and reports the first error that it met.
pub(crate) fn close() -> Result<(), Failure> {
    let mut console = console();
    console.flush();
    // Messages are not the result of the work, so a closed standard output does not fail it.
    let matters = console.has_result || Stdout::file().is_ok();
    let failure = console.failure.take().filter(|_| matters);
    drop(console);
    failure.map_or_else(Stdout::close, Err).map_err(|error| {
        if error.kind() == io::ErrorKind::BrokenPipe {
            exit_for_broken_pipe();
        }
        Failure::io(Path::new("standard output"), &error)
    })
}
