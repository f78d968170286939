//! What each switch sets.

use std::ffi::OsStr;

use lzmakit_7z::{Limits, Overwrite, entry_name, text_from_os};

use super::parser::{Names, Parser};
use super::values::{Result, parse_count, parse_size, tail};
use super::{AddsExtension, ArchiveType, Dialect, Password};
use crate::charset::Charset;
use crate::hash::Algorithm;
use crate::output::console::{LogLevel, ProgressDisplay, Stream};
use crate::select::{Case, Marking, PathMode, Recursion};

/// Switches of 7-Zip that cannot change what we write or extract.
const WITHOUT_EFFECT: [&str; 16] = [
    "ssw", "slp", "slp-", "snh", "snh-", "sns-", "snc", "snr", "snz", "snz-", "snoi", "snoi-",
    "snon", "snon-", "slsl", "slmu",
];

impl Parser {
    pub(super) fn switch(&mut self, word: &OsStr) -> Result<()> {
        let (lower, to) = (word.to_string_lossy().to_ascii_lowercase(), &mut self.arguments);
        match &lower[1..] {
            "y" => self.assumes_yes = true,
            "an" => self.has_no_archive_name = true,
            "aoa" => to.extracting.overwrite = Some(Overwrite::Replace),
            "aos" => to.extracting.overwrite = Some(Overwrite::Skip),
            "aou" => to.extracting.overwrite = Some(Overwrite::RenameNew),
            "aot" => to.extracting.overwrite = Some(Overwrite::RenameExisting),
            "ba" => to.omits_headings = true,
            "bd" => to.console.progress = ProgressDisplay::None,
            "bt" => to.shows_times = true,
            "r" => self.patterns.recursion = Recursion::Always,
            "r0" => self.patterns.recursion = Recursion::ForWildcards,
            "r-" => self.patterns.recursion = Recursion::Never,
            "saa" => to.packing.adds_extension = AddsExtension::Always,
            "sae" => to.packing.adds_extension = AddsExtension::Never,
            "sas" => to.packing.adds_extension = AddsExtension::IfMissing,
            "sdel" => to.packing.deletes_files = true,
            "seml" | "seml." => return Err("sending mail is not supported".into()),
            "slt" => to.lists_all_properties = true,
            "sni" => to.packing.unstorable = Some("-sni: .7z holds no security descriptors"),
            "sns" => to.packing.unstorable = Some("-sns: .7z holds no alternate streams"),
            "snl" | "snl-" => to.stores_links = lower == "-snl",
            "snld" => to.extracting.allows_outside_links = true,
            "so" => to.to_stdout = true,
            "spd" => self.patterns.is_literal = true,
            "spe" | "spe-" => to.extracting.drops_repeated_root = lower == "-spe",
            "spf" => to.path_mode = PathMode::AsGiven,
            "spf2" => to.path_mode = PathMode::WithoutRoot,
            "spm" => self.patterns.marking = Marking::Files,
            "spm2" => self.patterns.marking = Marking::FilesForWildcards,
            "spm-" => self.patterns.marking = Marking::Any,
            "ssc" => self.patterns.case = Case::Sensitive,
            "ssc-" => self.patterns.case = Case::Ignored,
            "sse" => to.packing.stops_at_unreadable = true,
            "ssp" => to.packing.keeps_access_times = true,
            "stl" => to.packing.dates_archive = true,
            "t*" => to.archive_type = None,
            "p" => to.password = Password::Ask,
            "w" => to.packing.work_directory = Some(std::env::temp_dir()),
            "o" => return Err("the directory follows without a space, as in -oDIR".into()),
            "-keep-damaged" => to.extracting.keeps_damaged_files = true,
            other if WITHOUT_EFFECT.contains(&other) => {}
            _ => return self.switch_with_value(word, &lower),
        }
        Ok(())
    }

    fn switch_with_value(&mut self, word: &OsStr, lower: &str) -> Result<()> {
        // No name here is the start of a later one.
        const NAMES: [&str; 22] = [
            "-ai", "-ax", "-bb", "-bs", "-scc", "-scrc", "-scs", "-sfx", "-si", "-snld", "-stm",
            "-stx", "-i", "-m", "-o", "-p", "-t", "-u", "-v", "-w", "-x", "--max-",
        ];
        let name = NAMES.into_iter().find(|name| lower.starts_with(name)).unwrap_or_default();
        // The value in lower case, and as it was given.
        let (value, given, to) =
            (&lower[name.len()..], tail(word, name.len()), &mut self.arguments);
        match name {
            "-ai" | "-ax" => self.archive_names.push(parse_names(&given, value, name == "-ax")?),
            "-i" | "-x" => self.names.push(parse_names(&given, value, name == "-x")?),
            "-bb" => {
                to.console.log_level =
                    LogLevel::new(if value.is_empty() { 1 } else { parse_count(value)? })
            }
            "-bs" => self.set_stream(value)?,
            "-scc" => to.console.charset = parse_console_charset(value)?,
            "-scrc" => to.hashes.extend(Algorithm::named(value).ok_or("unknown hash function")?),
            "-scs" => self.list_charset = value.parse()?,
            "-sfx" => {
                to.packing.stub =
                    Some(if value.is_empty() { "7zCon.sfx".into() } else { given.into() })
            }
            "-si" => to.stdin_name = Some(entry_name(given)),
            // 7-Zip checks links less as the level rises, and not at all from 20 on.
            "-snld" => to.extracting.allows_outside_links = parse_count::<u32>(value)? >= 20,
            "-stm" => drop(u128::from_str_radix(value, 16).map_err(|_| "the mask is hexadecimal")?),
            "-stx" => to.excluded_types.extend(ArchiveType::named(value)),
            "-m" if to.dialect == Dialect::SevenZip => to.methods.set_as_7zip(value)?,
            "-m" => to.methods.set(value)?,
            "-o" => to.extracting.directory = given.into(),
            "-p" => to.password = Password::Given(text_from_os(&given).into_owned()),
            "-t" => {
                to.archive_type =
                    Some(ArchiveType::named(value).ok_or("the types are 7z, xz and lzma")?)
            }
            "-u" => to.packing.updates.set(&given, value)?,
            "-v" => {
                let size = Some(parse_size(value)?).filter(|size| *size > 0);
                to.packing.volume_sizes.push(size.ok_or("a volume cannot be empty")?);
            }
            "-w" => to.packing.work_directory = Some(given.into()),
            "--max-" => self.set_limit(value)?,
            _ => return Err("unknown switch".into()),
        }
        Ok(())
    }

    /// Takes what follows `-bs`.
    fn set_stream(&mut self, value: &str) -> Result<()> {
        const FORM: &str = "expected o, e or p, and then 0, 1 or 2";
        let (kind, number) = value.split_at_checked(1).ok_or(FORM)?;
        let stream = match number {
            "0" => None,
            "1" => Some(Stream::Stdout),
            "2" => Some(Stream::Stderr),
            _ => return Err(FORM.into()),
        };
        let console = &mut self.arguments.console;
        match kind {
            "o" => console.messages = stream,
            "e" => console.errors = stream,
            "p" => {
                console.progress = stream.map_or(ProgressDisplay::None, ProgressDisplay::Percent)
            }
            _ => return Err(FORM.into()),
        }
        Ok(())
    }

    /// Takes what follows `--max-`.
    fn set_limit(&mut self, setting: &str) -> Result<()> {
        let reading = std::mem::take(&mut self.arguments.reading);
        self.arguments.reading = match setting.split_once('=') {
            Some(("output", size)) => {
                reading.with_limits(Limits::NONE.with_output(parse_size(size)?))
            }
            Some(("header", size)) => reading.with_max_header_size(parse_size(size)?),
            Some(("entries", count)) => reading.with_max_entries(parse_count(count)?),
            Some(("key-rounds", count)) => reading.with_max_key_rounds(parse_count(count)?),
            _ => return Err("unknown limit".into()),
        };
        Ok(())
    }
}

fn parse_console_charset(name: &str) -> Result<Charset> {
    match name.parse()? {
        Charset::Utf16Le | Charset::Utf16Be => Err("the console takes UTF-8 or a code page".into()),
        charset => Ok(charset),
    }
}

/// Reads `[r[-|0]][m[-|2]][w[-]]{!name|@file}`. `lower` is `given` in lower case.
fn parse_names(given: &OsStr, lower: &str, is_excluded: bool) -> Result<Names> {
    const FORM: &str = "expected !NAME or @FILE, after an optional r, r0 or r-";
    let marker = lower.find(['!', '@']).ok_or(FORM)?;
    let mut names =
        Names { is_listfile: lower[marker..].starts_with('@'), is_excluded, ..Names::default() };
    let mut letters = lower[..marker].chars().peekable();
    while let Some(letter) = letters.next() {
        match (letter, letters.next_if(|next| !next.is_ascii_alphabetic())) {
            ('r', None) => names.recursion = Some(Recursion::Always),
            ('r', Some('0')) => names.recursion = Some(Recursion::ForWildcards),
            ('r', Some('-')) => names.recursion = Some(Recursion::Never),
            ('m', None) => names.marking = Some(Marking::Files),
            ('m', Some('2')) => names.marking = Some(Marking::FilesForWildcards),
            ('m', Some('-')) => names.marking = Some(Marking::Any),
            ('w', None) => names.is_literal = Some(false),
            ('w', Some('-')) => names.is_literal = Some(true),
            _ => return Err(FORM.into()),
        }
    }
    Ok(Names { text: tail(given, marker + 1), ..names })
}
