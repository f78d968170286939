//! The command line, by xz's rules: options act in order, after those of the environment.

mod chain;
pub(crate) mod table;
mod values;

use std::env;
use std::ffi::{OsStr, OsString};
use std::time::Duration;

use lexopt::Arg;
use lzmakit::xz::{Check, Compression};
use lzmakit::{Level, Threads};
use lzmakit_cli::escape;

pub(crate) use self::chain::{Chain, ExactSize, FilterFlag, Pipeline, syntax as filter_syntax};
use self::table::{Action, Flag, Page};
use self::values::{MAX_SIZE, choice, memory_limit, nonzero, number};
use crate::files::os_string;
use crate::report::{About, Fault, Result};
use crate::settings::{Blocks, Format, MemoryLimits, NameList, Operation, Settings};

const FORMATS: [(&str, Format); 6] = [
    ("auto", Format::Auto),
    ("xz", Format::Xz),
    ("lzma", Format::Lzma),
    ("alone", Format::Lzma),
    ("lzip", Format::Lzip),
    ("raw", Format::Raw),
];

const CHECKS: [(&str, Check); 4] = [
    ("none", Check::None),
    ("crc32", Check::Crc32),
    ("crc64", Check::Crc64),
    ("sha256", Check::Sha256),
];

const GENERATED: [(&str, Page); 4] =
    [("man", Page::Manual), ("bash", Page::Bash), ("zsh", Page::Zsh), ("fish", Page::Fish)];

/// The other names of the program, found anywhere in its own: operation, format, and `-c`.
const ALIASES: [(&str, Operation, Format, bool); 5] = [
    ("xzcat", Operation::Decompress, Format::Auto, true),
    ("unxz", Operation::Decompress, Format::Auto, false),
    ("lzcat", Operation::Decompress, Format::Lzma, true),
    ("unlzma", Operation::Decompress, Format::Lzma, false),
    ("lzma", Operation::Compress, Format::Lzma, false),
];

const MAX_THREADS: u64 = 16384;

/// Fills in `settings`. An option that asks for a page ends the parse at once.
pub(crate) fn parse(
    program: &str,
    arguments: impl IntoIterator<Item = OsString>,
    settings: &mut Settings,
) -> Result<Option<Page>> {
    if let Some(&(_, operation, format, cat)) = ALIASES.iter().find(|a| program.contains(a.0)) {
        (settings.operation, settings.format, settings.to_stdout) = (operation, format, cat);
    }
    let mut parser = Parser { settings, chain_is_whole: false };
    for variable in ["XZ_DEFAULTS", "XZ_OPT"] {
        let text = env::var_os(variable).unwrap_or_default();
        let words = text.as_encoded_bytes().split(u8::is_ascii_whitespace);
        let words = words.filter(|word| !word.is_empty()).filter_map(|word| os_string(word.into()));
        if let Some(page) = parser.run(words).about(variable)? {
            return Ok(Some(page));
        }
        parser.settings.operands.clear();
    }
    let page = parser.run(arguments)?;
    if settings.operands.is_empty() && settings.name_list.is_none() {
        settings.operands.push("-".into());
    }
    Ok(page)
}

struct Parser<'a> {
    settings: &'a mut Settings,
    /// The first chain came from `--filters`, so a filter flag starts a new one.
    chain_is_whole: bool,
}

impl Parser<'_> {
    fn run(&mut self, words: impl IntoIterator<Item = OsString>) -> Result<Option<Page>> {
        let mut lexer = lexopt::Parser::from_args(words);
        lexer.set_short_equals(false);
        while let Some(argument) = lexer.next().map_err(Fault::error)? {
            let (flag, is_long) = match argument {
                Arg::Short(letter) => (find_short(letter)?, false),
                Arg::Long(name) => (find_long(name)?, true),
                Arg::Value(operand) => {
                    self.settings.operands.push(operand);
                    if env::var_os("POSIXLY_CORRECT").is_some() {
                        self.settings.operands.extend(lexer.raw_args().map_err(Fault::error)?);
                    }
                    continue;
                }
            };
            let value = match flag.value {
                Some(value) if value.is_optional => Ok(lexer.optional_value()),
                Some(value) => lexer.value().map(Some).or(Err(format!("needs {}", value.name))),
                None if is_long && lexer.optional_value().is_some() => Err("takes no value".into()),
                None => Ok(None),
            };
            let page = value.map_err(Fault::error).and_then(|value| self.apply(flag, value));
            let page = page.about(format_args!("--{}", flag.long.unwrap_or_default()))?;
            if page.is_some() {
                return Ok(page);
            }
        }
        Ok(None)
    }

    fn apply(&mut self, flag: &Flag, value: Option<OsString>) -> Result<Option<Page>> {
        let settings = &mut *self.settings;
        let text = &*value.as_deref().unwrap_or_default().to_string_lossy();
        match flag.action {
            Action::Compress => settings.operation = Operation::Compress,
            Action::Decompress => settings.operation = Operation::Decompress,
            Action::Test => settings.operation = Operation::Test,
            Action::List => settings.operation = Operation::List,

            Action::Keep => settings.keep = true,
            Action::Force => settings.force = true,
            Action::Stdout => settings.to_stdout = true,
            Action::NoSparse => settings.no_sparse = true,
            Action::NoSync => settings.no_sync = true,
            Action::Format => settings.format = choice(text, &FORMATS)?,
            Action::Suffix if text.is_empty() || text.contains(std::path::is_separator) => {
                return Err(Fault::error("a suffix cannot be empty or name a directory"));
            }
            Action::Suffix => settings.suffix = value,
            Action::Files { .. } if settings.name_list.is_some() => {
                return Err(Fault::error("only one list of names can be given"));
            }
            Action::Files { terminator } => {
                settings.name_list = Some(NameList { path: value, terminator });
            }

            Action::Level(number) => {
                let extreme = if settings.level.is_extreme() { Level::EXTREME_FLAG } else { 0 };
                (settings.level, settings.chains[0]) =
                    (Level::new(number | extreme)?, Chain::default());
            }
            Action::Extreme => {
                (settings.level, settings.chains[0]) = (settings.level.extreme(), Chain::default());
            }
            Action::Chain(0) => {
                (settings.level, settings.chains[0]) = (Level::DEFAULT, Chain::parse(text)?);
                self.chain_is_whole = true;
            }
            Action::Chain(number) => {
                settings.chains[number] = Chain::parse(text)?;
                if settings.chains[number].pipeline()?.compression == Compression::Lzma1 {
                    return Err(Fault::error("a chain for .xz blocks must end with lzma2"));
                }
            }
            Action::Filter => {
                if std::mem::take(&mut self.chain_is_whole) {
                    settings.chains[0] = Chain::default();
                }
                settings.level = Level::DEFAULT;
                settings.chains[0].push(flag.long.unwrap_or_default(), text)?;
            }
            Action::AutoFilter => settings.auto_filter = true,
            Action::Check => settings.check = choice(text, &CHECKS)?,
            Action::BlockSize => {
                settings.blocks = nonzero(text, MAX_SIZE)?.map_or(Blocks::Automatic, Blocks::Every);
            }
            Action::SingleBlock => settings.blocks = Blocks::Single,
            Action::BlockList => settings.block_list = values::block_list(text)?,
            Action::FlushTimeout => {
                settings.flush_timeout = nonzero(text, u64::MAX)?.map(Duration::from_millis);
            }

            Action::SingleStream => (settings.single_stream, settings.keep) = (true, true),
            Action::IgnoreCheck => settings.ignore_check = true,
            Action::Range => settings.range = Some(values::range(text)?),
            Action::MaxOutput => settings.max_output = Some(number(text, 0..=u64::MAX)?),

            Action::Threads => {
                // xz's "+1" asks for the bytes of threaded mode, which are the only ones we write.
                let count = number(text.strip_prefix('+').unwrap_or(text), 0..=MAX_THREADS)?;
                settings.threads = (count > 0).then(|| Threads::new(count as usize));
            }
            Action::Memory => {
                let limit = memory_limit(text)?;
                settings.memory =
                    MemoryLimits { compress: limit, decompress: limit, threaded_decompress: limit };
            }
            Action::CompressMemory => settings.memory.compress = memory_limit(text)?,
            Action::DecompressMemory => settings.memory.decompress = memory_limit(text)?,
            Action::ThreadedDecompressMemory => {
                settings.memory.threaded_decompress = memory_limit(text)?;
            }
            Action::NoAdjust => settings.no_adjust = true,

            Action::Quiet => settings.verbosity = settings.verbosity.quieter(),
            Action::Verbose => settings.verbosity = settings.verbosity.louder(),
            Action::NoWarn => settings.no_warn = true,
            Action::Robot => settings.robot = true,
            Action::Show(page) => return Ok(Some(page)),
            Action::Generate => return choice(text, &GENERATED).map(Some),
        }
        Ok(None)
    }
}

fn unknown(option: String) -> Fault {
    Fault::error(format_args!("Unknown option '{}'", escape(OsStr::new(&option))))
        .advise("--long-help lists them all")
}

fn find_short(letter: char) -> Result<&'static Flag> {
    table::flags()
        .find(|flag| flag.short == Some(letter))
        .ok_or_else(|| unknown(format!("-{letter}")))
}

/// The option with this name, or the only one that starts so.
fn find_long(name: &str) -> Result<&'static Flag> {
    if let Some(exact) = table::flags().find(|flag| flag.long == Some(name)) {
        return Ok(exact);
    }
    let starts_so = |flag: &&Flag| flag.long.is_some_and(|long| long.starts_with(name));
    let (ours, from_xz): (Vec<_>, Vec<_>) =
        table::flags().filter(starts_so).partition(|f| f.is_ours);
    match &(if from_xz.is_empty() { ours } else { from_xz })[..] {
        [] => Err(unknown(format!("--{name}"))),
        &[only] => Ok(only),
        several => {
            let names: Vec<_> = several.iter().filter_map(|flag| flag.long).collect();
            Err(Fault::error(format_args!("'--{name}' could mean --{}", names.join(", --"))))
        }
    }
}
