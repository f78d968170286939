//! From the words of the command line to [`Arguments`].

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use lzmakit_7z::{Overwrite, text_from_os};

use super::values::tail;
use super::{ArchiveType, Arguments, Command, Dialect, Password, Request};
use crate::charset::Charset;
use crate::outcome::Failure;
use crate::output::console::{ProgressDisplay, Stream};
use crate::select::{Marking, Pattern, PatternOptions, Recursion, Selection, listfile};

/// Names as they were given. Switches that come later may still change their meaning.
#[derive(Default)]
pub(super) struct Names {
    pub(super) text: OsString,
    pub(super) is_listfile: bool,
    pub(super) is_excluded: bool,
    /// These take the place of the switches for all names.
    pub(super) recursion: Option<Recursion>,
    pub(super) marking: Option<Marking>,
    pub(super) is_literal: Option<bool>,
}

#[derive(Default)]
pub(super) struct Parser {
    pub(super) arguments: Arguments,
    pub(super) names: Vec<Names>,
    pub(super) archive_names: Vec<Names>,
    pub(super) patterns: PatternOptions,
    pub(super) list_charset: Charset,
    pub(super) assumes_yes: bool,
    pub(super) has_no_archive_name: bool,
}

pub(crate) fn parse(
    dialect: Dialect,
    words: impl Iterator<Item = OsString>,
) -> Result<Request, Failure> {
    let (mut parser, mut plain, mut is_past_switches) = (Parser::default(), Vec::new(), false);
    parser.arguments.dialect = dialect;
    let mut words = words.peekable();
    if words.peek().is_none() {
        return Ok(Request::Help);
    }
    for word in words {
        let text = word.to_string_lossy();
        match &*text {
            _ if is_past_switches => plain.push(Names { text: word, ..Names::default() }),
            "--" => is_past_switches = true,
            "-h" | "-?" | "-help" | "--help" => return Ok(Request::Help),
            "--version" => return Ok(Request::Version),
            switch if switch.starts_with('-') => {
                parser.switch(&word).map_err(|why| Failure::usage(format!("{switch}: {why}")))?;
            }
            other => {
                let is_listfile = other.starts_with('@');
                plain.push(Names { text: word, is_listfile, ..Names::default() });
            }
        }
    }
    parser.finish(plain).map(|arguments| Request::Run(Box::new(arguments)))
}

fn parse_command(word: &str) -> Result<Command, Failure> {
    Ok(match word {
        "a" => Command::Add,
        "u" => Command::Update,
        "d" => Command::Delete,
        "rn" => Command::Rename,
        "x" => Command::Extract,
        "e" => Command::ExtractFlat,
        "l" => Command::List,
        "t" => Command::Test,
        "h" => Command::Hash,
        "i" => Command::Info,
        other => return Err(Failure::usage(format!("{other}: unknown command"))),
    })
}

impl Parser {
    fn finish(mut self, plain: Vec<Names>) -> Result<Arguments, Failure> {
        let mut plain = plain.into_iter();
        let command = plain.next().ok_or_else(|| Failure::usage("the command is missing"))?.text;
        let command = parse_command(&command.to_string_lossy().to_ascii_lowercase())?;
        self.arguments.command = command;
        let reads_stdin = command.reads_archives() && self.arguments.stdin_name.is_some();
        if !(matches!(command, Command::Hash | Command::Info)
            || reads_stdin
            || self.has_no_archive_name)
        {
            let name = plain.next().map(|name| name.text).filter(|name| !name.is_empty());
            self.arguments.archive =
                name.ok_or_else(|| Failure::usage("the archive's name is missing"))?.into();
        }
        let plain = plain.map(|names| match names.is_listfile {
            true => Names { text: tail(&names.text, 1), ..names },
            false => names,
        });
        if command == Command::Rename {
            self.arguments.packing.renames = self.rename_pairs(plain)?;
        } else {
            self.names.extend(plain);
        }
        let has_names = self.names.iter().any(|names| !names.is_excluded);
        self.check(has_names).map_err(Failure::usage)?;

        self.patterns.path_mode = self.arguments.path_mode;
        self.arguments.selection = self.selection(&self.names, self.patterns)?;
        if !has_names {
            self.arguments.selection.included.push(Pattern::everything());
        }
        let for_archives = PatternOptions { recursion: Recursion::Never, ..self.patterns };
        self.arguments.more_archives = self.selection(&self.archive_names, for_archives)?;
        self.apply_defaults();
        Ok(self.arguments)
    }

    /// What follows from several switches together, or from the program's name.
    fn apply_defaults(&mut self) {
        let to = &mut self.arguments;
        to.extracting.overwrite =
            to.extracting.overwrite.or(self.assumes_yes.then_some(Overwrite::Replace));
        let limits = to.reading.limits().with_memory(to.methods.memory_limit());
        to.reading = std::mem::take(&mut to.reading)
            .with_limits(limits)
            .with_threads(to.methods.threads())
            .with_threading_memory(to.methods.threading_memory());
        if to.to_stdout {
            to.console.messages.take_if(|stream| *stream == Stream::Stdout);
            if to.console.progress == ProgressDisplay::Percent(Stream::Stdout) {
                to.console.progress = ProgressDisplay::None;
            }
        }
        if to.dialect == Dialect::SevenZip {
            to.extracting.keeps_damaged_files = true;
            if to.command.reads_archives() && matches!(to.password, Password::Ask) {
                to.password = Password::Given(String::new());
            }
        }
    }

    fn expand(&self, names: &Names) -> Result<Vec<PathBuf>, Failure> {
        match names.is_listfile {
            true => listfile::read(Path::new(&names.text), self.list_charset),
            false if names.text.is_empty() => Err(Failure::usage("a name is empty")),
            false => Ok(vec![PathBuf::from(&names.text)]),
        }
    }

    fn selection(&self, all: &[Names], usual: PatternOptions) -> Result<Selection, Failure> {
        let mut selection = Selection::new(usual.case);
        for names in all {
            let options = PatternOptions {
                recursion: names.recursion.unwrap_or(usual.recursion),
                marking: names.marking.unwrap_or(usual.marking),
                is_literal: names.is_literal.unwrap_or(usual.is_literal),
                ..usual
            };
            let set =
                if names.is_excluded { &mut selection.excluded } else { &mut selection.included };
            self.expand(names)?.iter().for_each(|name| set.push(Pattern::new(name, options)));
        }
        Ok(selection)
    }

    fn rename_pairs(
        &self,
        plain: impl Iterator<Item = Names>,
    ) -> Result<Vec<(String, String)>, Failure> {
        let mut names = Vec::new();
        for word in plain {
            let text = |path: PathBuf| {
                text_from_os(path.as_os_str()).replace(std::path::MAIN_SEPARATOR, "/")
            };
            names.extend(self.expand(&word)?.into_iter().map(text));
        }
        let (pairs, odd_one) = names.as_chunks();
        if let [old] = odd_one {
            return Err(Failure::usage(format!("{old}: its new name is missing")));
        }
        let pair = |[old, new]: &[String; 2]| match old.contains(['*', '?'])
            && !self.patterns.is_literal
        {
            true => {
                Err(Failure::usage(format!("{old}: rn takes no wildcards (-spd makes them plain)")))
            }
            false => Ok((old.clone(), new.clone())),
        };
        pairs.iter().map(pair).collect()
    }

    /// Refuses switches that the command would have to ignore, where that could surprise.
    fn check(&self, has_names: bool) -> Result<(), &'static str> {
        let Arguments { command, packing, dialect, .. } = &self.arguments;
        let from_stdin = self.arguments.stdin_name.is_some();
        let takes_stdin = command.adds() || *command == Command::Hash;
        let is_single_stream =
            matches!(self.arguments.archive_type, Some(ArchiveType::SingleStream(_)));
        let writes = !command.reads_archives() && !matches!(command, Command::Hash | Command::Info);
        let faults = [
            (
                from_stdin && !(takes_stdin || (command.reads_archives() && is_single_stream)),
                "a .7z cannot be read from a pipe; -si reads archives only with -txz or -tlzma",
            ),
            (from_stdin && takes_stdin && has_names, "-si takes no other names"),
            (
                self.arguments.to_stdout && !(command.extracts() || command.adds()),
                "-so is for x, e, a and u",
            ),
            (!packing.volume_sizes.is_empty() && !command.adds(), "-v is for a and u"),
            (
                writes && self.has_no_archive_name && !self.arguments.to_stdout,
                "the archive's name is missing",
            ),
            (writes && !self.archive_names.is_empty(), "-ai and -ax are for x, e, l and t"),
            (
                *command == Command::Delete && !has_names && *dialect == Dialect::Own,
                "d needs the names to delete",
            ),
        ];
        faults.iter().find(|(is_so, _)| *is_so).map_or(Ok(()), |(_, fault)| Err(fault))
    }
}
