//! The command line. As in 7z, switches may stand anywhere, in either case, with their values
//! attached.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use lzmakit_7z::{ArchiveOptions, Limits, Overwrite, entry_name};

use crate::listfile::{self, Charset};
use crate::method_switches::{MethodSwitches, parse_count, parse_size};
use crate::outcome::Failure;
use crate::pattern::{Pattern, Recursion, Selection};

pub(crate) enum Request {
    Help,
    Version,
    Run(Box<Arguments>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Command {
    Add,
    Update,
    Delete,
    Extract,
    ExtractFlat,
    #[default]
    List,
    Test,
}

#[derive(Default)]
pub(crate) enum Password {
    #[default]
    None,
    Ask,
    Given(String),
}

#[derive(Default)]
pub(crate) struct Arguments {
    pub(crate) command: Command,
    pub(crate) archive: PathBuf,
    pub(crate) selection: Selection,
    pub(crate) password: Password,
    pub(crate) methods: MethodSwitches,
    /// Without the password.
    pub(crate) reading: ArchiveOptions,
    pub(crate) output_directory: PathBuf,
    /// `None` asks.
    pub(crate) overwrite: Option<Overwrite>,
    pub(crate) volume_sizes: Vec<u64>,
    /// Empty for a bare `-si`.
    pub(crate) stdin_name: Option<String>,
    pub(crate) to_stdout: bool,
    pub(crate) is_type_given: bool,
    pub(crate) stores_links: bool,
    pub(crate) allows_outside_links: bool,
    pub(crate) lists_all_properties: bool,
    pub(crate) lists_bare: bool,
    pub(crate) is_quiet: bool,
    pub(crate) hides_progress: bool,
}

/// Names as they were given. Switches that come later may still change their meaning.
struct Names {
    text: OsString,
    is_listfile: bool,
    is_excluded: bool,
    recursion: Option<Recursion>,
}

#[derive(Default)]
struct Parser {
    arguments: Arguments,
    names: Vec<Names>,
    recursion: Recursion,
    charset: Option<Charset>,
    is_literal: bool,
    assumes_yes: bool,
}

pub(crate) fn parse(words: impl Iterator<Item = OsString>) -> Result<Request, Failure> {
    let (mut parser, mut plain, mut is_past_switches) = (Parser::default(), Vec::new(), false);
    let mut words = words.peekable();
    if words.peek().is_none() {
        return Ok(Request::Help);
    }
    for word in words {
        let text = word.to_string_lossy();
        match &*text {
            _ if is_past_switches => plain.push((word, false)),
            "--" => is_past_switches = true,
            "-h" | "-?" | "--help" => return Ok(Request::Help),
            "--version" => return Ok(Request::Version),
            switch if switch.starts_with('-') => {
                parser.switch(&word).map_err(|why| Failure::usage(format!("{switch}: {why}")))?;
            }
            other => plain.push((word.clone(), other.starts_with('@'))),
        }
    }
    parser.finish(plain).map(|arguments| Request::Run(Box::new(arguments)))
}

/// What follows the first `len` bytes of `word`, which are ASCII.
fn tail(word: &OsStr, len: usize) -> OsString {
    #[cfg(unix)]
    return <OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(&word.as_encoded_bytes()[len..])
        .into();
    #[cfg(not(unix))]
    word.to_string_lossy()[len..].into()
}

impl Parser {
    fn switch(&mut self, word: &OsStr) -> Result<(), String> {
        let (lower, to) = (word.to_string_lossy().to_ascii_lowercase(), &mut self.arguments);
        match &lower[1..] {
            "y" => self.assumes_yes = true,
            "aoa" => to.overwrite = Some(Overwrite::Replace),
            "aos" => to.overwrite = Some(Overwrite::Skip),
            "aou" => to.overwrite = Some(Overwrite::RenameNew),
            "aot" => to.overwrite = Some(Overwrite::RenameExisting),
            "r" => self.recursion = Recursion::Always,
            "r0" => self.recursion = Recursion::ForWildcards,
            "r-" => self.recursion = Recursion::Never,
            "spd" => self.is_literal = true,
            "so" => to.to_stdout = true,
            "slt" => to.lists_all_properties = true,
            "snl" => to.stores_links = true,
            "snld" | "snld20" => to.allows_outside_links = true,
            "ba" => to.lists_bare = true,
            "bd" | "bsp0" => to.hides_progress = true,
            "bso0" => to.is_quiet = true,
            // These ask for what happens anyway.
            "bb0" | "bso1" | "bse2" | "bsp2" | "sccutf-8" | "ssc" | "ssw" => {}
            "t7z" => to.is_type_given = true,
            "p" => to.password = Password::Ask,
            "o" => return Err("the directory follows without a space, as in -oDIR".into()),
            _ => return self.switch_with_value(word, &lower),
        }
        Ok(())
    }

    fn switch_with_value(&mut self, word: &OsStr, lower: &str) -> Result<(), String> {
        let (after, to) = (|name| lower.strip_prefix(name), &mut self.arguments);
        if let Some(charset) = after("-scs") {
            self.charset = Some(charset.parse()?);
        } else if after("-si").is_some() {
            to.stdin_name = Some(entry_name(tail(word, 3)));
        } else if after("-o").is_some() {
            to.output_directory = tail(word, 2).into();
        } else if after("-p").is_some() {
            let password = tail(word, 2).into_string().map_err(|_| "a password must be UTF-8")?;
            to.password = Password::Given(password);
        } else if let Some(size) = after("-v") {
            let size = Some(parse_size(size)?).filter(|size| *size > 0);
            to.volume_sizes.push(size.ok_or("a volume cannot be empty")?);
        } else if let Some(setting) = after("-m") {
            to.methods.set(setting)?;
        } else if let Some(rest) = after("-x").or(after("-i")) {
            self.names.push(parse_names(word, rest, after("-x").is_some())?);
        } else if let Some((limit, value)) = after("--max-").and_then(|it| it.split_once('=')) {
            let reading = to.reading.clone();
            to.reading = match limit {
                "output" => reading.with_limits(Limits::NONE.with_output(parse_size(value)?)),
                "header" => reading.with_max_header_size(parse_size(value)?),
                "entries" => reading.with_max_entries(parse_count(value)?),
                "key-rounds" => reading.with_max_key_rounds(parse_count(value)?),
                _ => return Err("unknown limit".into()),
            };
        } else if after("-t").is_some() {
            return Err("the only type is 7z (for .xz, .lzma and .lz, use lzk)".into());
        } else {
            return Err("unknown switch".into());
        }
        Ok(())
    }

    fn finish(mut self, plain: Vec<(OsString, bool)>) -> Result<Arguments, Failure> {
        let mut plain = plain.into_iter();
        let (command, _) = plain.next().ok_or_else(|| Failure::usage("the command is missing"))?;
        let to = &mut self.arguments;
        to.command = match &*command.to_string_lossy().to_ascii_lowercase() {
            "a" => Command::Add,
            "u" => Command::Update,
            "d" => Command::Delete,
            "x" => Command::Extract,
            "e" => Command::ExtractFlat,
            "l" => Command::List,
            "t" => Command::Test,
            other => return Err(Failure::usage(format!("{other}: unknown command"))),
        };
        let archive = plain.next().filter(|(name, _)| !name.is_empty());
        to.archive =
            archive.ok_or_else(|| Failure::usage("the archive's name is missing"))?.0.into();
        to.overwrite = to.overwrite.or(self.assumes_yes.then_some(Overwrite::Replace));
        let limits = to.reading.limits().with_memory(to.methods.memory_limit());
        to.reading = to
            .reading
            .clone()
            .with_limits(limits)
            .with_threads(to.methods.threads())
            .with_threading_memory(to.methods.threading_memory());

        self.names.extend(plain.map(|(word, is_listfile)| {
            let text = if is_listfile { tail(&word, 1) } else { word };
            Names { text, is_listfile, is_excluded: false, recursion: None }
        }));
        let has_names = self.names.iter().any(|names| !names.is_excluded);
        self.arguments.check(has_names).map_err(Failure::usage)?;
        self.arguments.selection = self.selection(has_names)?;
        Ok(self.arguments)
    }

    fn selection(&self, has_names: bool) -> Result<Selection, Failure> {
        let mut selection = Selection::default();
        if !has_names {
            selection.included.push(Pattern::everything());
        }
        for names in &self.names {
            let list = match names.is_listfile {
                true => listfile::read(Path::new(&names.text), self.charset)?,
                false if names.text.is_empty() => return Err(Failure::usage("a name is empty")),
                false => vec![PathBuf::from(&names.text)],
            };
            let recursion = names.recursion.unwrap_or(self.recursion);
            let new = if self.is_literal { Pattern::literal } else { Pattern::new };
            let set =
                if names.is_excluded { &mut selection.excluded } else { &mut selection.included };
            list.iter().for_each(|name| set.push(new(name, recursion)));
        }
        Ok(selection)
    }
}

/// Reads `[r[-|0]]{!name|@file}`, which is the `rest` of `word`.
fn parse_names(word: &OsStr, rest: &str, is_excluded: bool) -> Result<Names, &'static str> {
    const FORM: &str = "expected !NAME or @FILE, after an optional r, r0 or r-";
    let marker = rest.find(['!', '@']).ok_or(FORM)?;
    let recursion = match &rest[..marker] {
        "" => None,
        "r" => Some(Recursion::Always),
        "r0" => Some(Recursion::ForWildcards),
        "r-" => Some(Recursion::Never),
        _ => return Err(FORM),
    };
    let (text, is_listfile) = (tail(word, marker + 3), rest[marker..].starts_with('@'));
    Ok(Names { text, is_listfile, is_excluded, recursion })
}

impl Arguments {
    /// Refuses switches that the command would have to ignore, where that could surprise.
    fn check(&self, has_names: bool) -> Result<(), &'static str> {
        let adds = matches!(self.command, Command::Add | Command::Update);
        let extracts = matches!(self.command, Command::Extract | Command::ExtractFlat);
        let from_stdin = self.stdin_name.is_some();
        let faults = [
            (from_stdin && !adds, "-si is for a and u: a .7z cannot be read from a pipe"),
            (from_stdin && has_names, "-si takes no other names"),
            (self.to_stdout && !extracts, "-so is for x and e: a .7z cannot be written to a pipe"),
            (!self.volume_sizes.is_empty() && !adds, "-v is for a and u"),
            (self.command == Command::Delete && !has_names, "d needs the names to delete"),
        ];
        faults.iter().find(|(is_so, _)| *is_so).map_or(Ok(()), |(_, fault)| Err(fault))
    }
}
