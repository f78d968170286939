//! Asking for passwords, and about files that are in the way.

use std::io::{self, BufRead, BufReader, IsTerminal};
use std::path::Path;
use std::sync::OnceLock;

use lzmakit_7z::{FileTime, Overwrite};
use lzmakit_cli::{Stdin, hide_progress};

use super::console;
use super::text::{local_time, name_text, path_text, size_text};
use crate::arguments::{Arguments, Dialect};
use crate::outcome::Failure;

const ENTER_PASSWORD: &str = "Enter password (will not be echoed):";

/// A line of standard input; `None` at its end.
fn read_line() -> Option<String> {
    // One byte at a time leaves the next line for the next question.
    let mut line = BufReader::with_capacity(1, Stdin).split(b'\n').next()?.ok()?;
    line.pop_if(|last| *last == b'\r');
    #[cfg(unix)]
    let line = <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(line);
    #[cfg(not(unix))]
    let line = std::ffi::OsString::from(&*String::from_utf8_lossy(&line));
    Some(lzmakit_7z::text_from_os(&line).into_owned())
}

/// Whether a password comes from the terminal, and not from a line of standard input.
fn is_typed(arguments: &Arguments) -> bool {
    io::stdin().is_terminal() || arguments.stdin_name.is_some()
}

fn ask_hidden(arguments: &Arguments, prompt: &str) -> Option<String> {
    hide_progress(|| {
        console::say_at_once("");
        if is_typed(arguments) {
            return rpassword::prompt_password(prompt).ok();
        }
        console::say_at_once(prompt);
        read_line()
    })
}

/// `None` if there is no answer. For 7-Zip that ends the run.
pub(crate) fn ask_password(
    arguments: &Arguments,
    archive: &Path,
) -> Result<Option<String>, Failure> {
    match ask_hidden(arguments, ENTER_PASSWORD) {
        None if arguments.dialect == Dialect::SevenZip => {
            Err(Failure::stopped(archive, "no password was given"))
        }
        answer => Ok(answer),
    }
}

/// Asks twice on a terminal, since a mistyped password would lock the data away for good.
pub(crate) fn ask_new_password(arguments: &Arguments, archive: &Path) -> Result<String, Failure> {
    let failure = |why| Failure::at(archive, why);
    let is_allowed =
        |password: &String| !password.is_empty() || arguments.dialect == Dialect::SevenZip;
    let password = ask_password(arguments, archive)?.filter(is_allowed);
    let password = password.ok_or_else(|| failure("no password was given"))?;
    let verify = || ask_hidden(arguments, "Verify password (will not be echoed):");
    if is_typed(arguments) && verify().as_ref() != Some(&password) {
        return Err(failure("the passwords differ"));
    }
    Ok(password)
}

/// What a question says about a file or an entry.
pub(crate) struct Description<'a> {
    pub(crate) name: &'a str,
    pub(crate) size: Option<u64>,
    pub(crate) modified: Option<FileTime>,
}

impl Description<'_> {
    fn lines(&self) -> impl Iterator<Item = String> {
        let size = self.size.map(|size| format!("  Size:     {}", size_text(size)));
        let modified = self.modified.and_then(local_time).map(|time| format!("  Modified: {time}"));
        [format!("  Path:     {}", name_text(self.name))].into_iter().chain(size).chain(modified)
    }
}

/// Decides about each file that is in the way: by a switch, by an answer for all, or by asking.
pub(crate) struct OverwritePolicy {
    for_all: OnceLock<Overwrite>,
    unanswered: Overwrite,
}

impl OverwritePolicy {
    pub(crate) fn new(arguments: &Arguments) -> Self {
        Self {
            for_all: arguments.extracting.overwrite.map_or_else(OnceLock::new, OnceLock::from),
            unanswered: match arguments.dialect {
                Dialect::Own => Overwrite::Refuse,
                Dialect::SevenZip => Overwrite::Cancel,
            },
        }
    }

    pub(crate) fn decide(&self, path: &Path, entry: &Description) -> Overwrite {
        self.for_all.get().copied().unwrap_or_else(|| hide_progress(|| self.ask(path, entry)))
    }

    fn ask(&self, path: &Path, entry: &Description) -> Overwrite {
        const CHOICES: &str =
            "? (Y)es / (N)o / (A)lways / (S)kip all / A(u)to rename all / (Q)uit? ";
        let metadata = path.symlink_metadata().ok();
        let file = Description {
            name: &path_text(path),
            size: metadata.as_ref().map(|it| it.len()),
            modified: metadata.and_then(|it| it.modified().ok()).map(FileTime::from),
        };
        let mut lines = vec![String::new(), "Would you like to replace the existing file:".into()];
        lines.extend(
            file.lines().chain(["with the file from archive:".into()]).chain(entry.lines()),
        );
        let for_all = |answer| *self.for_all.get_or_init(|| answer);
        loop {
            lines.push(CHOICES.into());
            console::ask(&std::mem::take(&mut lines));
            let answer = read_line().map(|it| it.trim().to_ascii_lowercase());
            console::ask(&[String::new(), String::new()]);
            return match answer.as_deref() {
                None => for_all(self.unanswered),
                Some("y" | "yes") => Overwrite::Replace,
                Some("n" | "no") => Overwrite::Skip,
                Some("a") => for_all(Overwrite::Replace),
                Some("s") => for_all(Overwrite::Skip),
                Some("u") => for_all(Overwrite::RenameNew),
                Some("q") => for_all(Overwrite::Cancel),
                Some(_) => continue,
            };
        }
    }
}
