//! The command line, by xz's rules: options act in order, after those of the environment.

pub(crate) mod flag;
pub(crate) mod lzip_flags;
mod names;
mod values;
pub(crate) mod xz_flags;

use std::env;
use std::ffi::{OsStr, OsString};
use std::time::Duration;

use lexopt::Arg;
use lzmakit::xz::Compression;
use lzmakit::{Level, Threads};
use lzmakit_cli::escape;

use self::flag::{Action, Flag, Page};
use self::values::{MAX_SIZE, choice, memory_limit, nonzero, number};
use self::xz_flags::{CHECKS, FORMATS, GENERATED};
use crate::chain::Chain;
use crate::files::os_string;
use crate::interface::Interface;
use crate::report::{About, Fault, Result, Verbosity};
use crate::settings::{Blocks, MemoryLimits, NameList, Operation, Settings, TrailingData};

const MAX_THREADS: u64 = 16384;

/// Fills in `settings`. An option that asks for a page ends the parse at once.
pub(crate) fn parse(
    program: &str,
    arguments: impl IntoIterator<Item = OsString>,
    settings: &mut Settings,
) -> Result<Option<Page>> {
    names::apply_program_name(program, settings);
    let mut parser = Parser { settings, chain_is_whole: false, lzip_options: String::new() };
    let is_lzip = parser.settings.interface == Interface::Lzip;
    for variable in ["XZ_DEFAULTS", "XZ_OPT"].into_iter().filter(|_| !is_lzip) {
        let text = env::var_os(variable).unwrap_or_default();
        let words = text.as_encoded_bytes().split(u8::is_ascii_whitespace);
        let words = words.filter(|word| !word.is_empty()).filter_map(|word| os_string(word.into()));
        if let Some(page) = parser.run(words).about(variable)? {
            return Ok(Some(page));
        }
        parser.settings.operands.clear();
    }
    let page = parser.run(arguments)?;
    if !parser.lzip_options.is_empty() {
        let options = format!("preset={}{}", parser.settings.level.number(), parser.lzip_options);
        settings.chains[0].push("lzma1", &options)?;
    }
    if settings.to_stdout {
        settings.output_path = None;
    }
    if settings.operands.is_empty() && settings.name_list.is_none() {
        settings.operands.push("-".into());
    }
    Ok(page)
}

struct Parser<'a> {
    settings: &'a mut Settings,
    /// The first chain came from `--filters`, so a filter flag starts a new one.
    chain_is_whole: bool,
    /// What lzip's `-s` and `-m` have set since the last level, as options of `--lzma1`.
    lzip_options: String,
}

impl Parser<'_> {
    fn run(&mut self, words: impl IntoIterator<Item = OsString>) -> Result<Option<Page>> {
        let mut lexer = lexopt::Parser::from_args(words);
        lexer.set_short_equals(false);
        let interface = self.settings.interface;
        while let Some(argument) = lexer.next().map_err(Fault::error)? {
            let (flag, is_long) = match argument {
                Arg::Short(letter) => (find_short(letter, interface)?, false),
                Arg::Long(name) => (find_long(name, interface)?, true),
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
                self.lzip_options.clear();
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
            Action::Recover => (settings.recover, settings.keep) = (true, true),
            Action::MaxOutput => settings.max_output = Some(number(text, 0..=u64::MAX)?),

            Action::Threads => {
                // xz's "+1" asks for the output of its threaded mode. Ours is always the same.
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

            Action::Output if text == "-" => settings.to_stdout = true,
            Action::Output => settings.output_path = value.map(Into::into),
            Action::Recompress => settings.recompress = true,
            Action::DictionarySize => {
                self.lzip_options += &format!(",dict={}", lzip_flags::dictionary_size(text)?);
            }
            Action::MatchLength => {
                self.lzip_options += &format!(",nice={}", lzip_flags::number(text, 5..=273)?);
            }
            Action::MemberSize => {
                settings.largest_member = Some(lzip_flags::data_size_for_member(text)?);
            }
            Action::DataSize => {
                settings.blocks = Blocks::Every(lzip_flags::number(text, 8 << 10..=1 << 30)?);
            }
            Action::TrailingError => settings.trailing_data = TrailingData::Refused,
            Action::LooseTrailing if settings.trailing_data == TrailingData::Refused => {}
            Action::LooseTrailing => settings.trailing_data = TrailingData::Loose,
            Action::Silence => settings.verbosity = Verbosity::Silent,
        }
        Ok(None)
    }
}

fn flags_of(interface: Interface) -> impl Iterator<Item = &'static Flag> {
    let is_lzip = interface == Interface::Lzip;
    let lzip = lzip_flags::FLAGS.iter().filter(move |_| is_lzip);
    lzip.chain(xz_flags::flags().filter(move |_| !is_lzip))
}

fn unknown(option: String, interface: Interface) -> Fault {
    let help = if interface == Interface::Lzip { "--help" } else { "--long-help" };
    Fault::error(format_args!("Unknown option '{}'", escape(OsStr::new(&option))))
        .advise(format_args!("{help} lists them all"))
}

fn find_short(letter: char, interface: Interface) -> Result<&'static Flag> {
    flags_of(interface)
        .find(|flag| flag.short == Some(letter))
        .ok_or_else(|| unknown(format!("-{letter}"), interface))
}

/// The option with this name, or the only one that starts with it.
fn find_long(name: &str, interface: Interface) -> Result<&'static Flag> {
    if let Some(exact) = flags_of(interface).find(|flag| flag.long == Some(name)) {
        return Ok(exact);
    }
    let has_prefix = |flag: &&Flag| flag.long.is_some_and(|long| long.starts_with(name));
    let (ours, theirs): (Vec<_>, Vec<_>) =
        flags_of(interface).filter(has_prefix).partition(|f| f.is_ours);
    match &(if theirs.is_empty() { ours } else { theirs })[..] {
        [] => Err(unknown(format!("--{name}"), interface)),
        &[only] => Ok(only),
        several => {
            let names: Vec<_> = several.iter().filter_map(|flag| flag.long).collect();
            Err(Fault::error(format_args!("'--{name}' could mean --{}", names.join(", --"))))
        }
    }
}
