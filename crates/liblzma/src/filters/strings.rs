//! Filter chains from text and to text.

use core::ffi::CStr;

use lzmakit_filters::Filter;
use lzmakit_xz::Compression;
use lzmakit_xz::filter_string::{
    Dialect, ExactSize, FilterSpec, LzmaSpec, MistakeKind, parse_chain,
};

use super::lzma::{match_finder_id, mode_id};
use super::properties::FIRST_RESERVED_ID;
use super::{BRANCH_FILTERS, DeltaSettings, Entry, LzmaKind, LzmaSettings, MOST_FILTERS};
use crate::abi::*;
use crate::error::{Error, Result};

/// Why a string is refused, and the index of the byte where the mistake starts.
pub(crate) struct Refusal {
    pub(crate) message: &'static CStr,
    pub(crate) position: usize,
}

impl Refusal {
    pub(crate) const fn at_start(message: &'static CStr) -> Self {
        Self { message, position: 0 }
    }
}

/// The filters of `text`, and the count of its bytes that they take.
pub(crate) fn parse(text: &str, flags: u32) -> core::result::Result<(Vec<Entry>, usize), Refusal> {
    if flags & !(LZMA_STR_ALL_FILTERS | LZMA_STR_NO_VALIDATION) != 0 {
        return Err(Refusal::at_start(c"lzma_str_to_filters() was given an unknown flag"));
    }
    let is_for_xz = flags & LZMA_STR_ALL_FILTERS == 0;
    let specs =
        parse_chain(text, if is_for_xz { Dialect::LiblzmaXz } else { Dialect::Liblzma }).map_err(
            |mistake| Refusal { message: explain(mistake.kind), position: mistake.position },
        )?;
    let entries: Vec<_> = specs.iter().map(entry_of).collect();
    let message = if entries.is_empty() {
        c"The string is empty; the default preset is '6'"
    } else if flags & LZMA_STR_NO_VALIDATION == 0 && !super::is_in_order(&entries) {
        c"A chain must end with lzma2 or lzma1, and have it nowhere else"
    } else {
        // Spaces count as read after a filter, but not after a preset.
        let is_preset =
            text.trim_start_matches([' ', '-']).starts_with(|c: char| c.is_ascii_digit());
        return Ok((entries, if is_preset { text.trim_end() } else { text }.len()));
    };
    Err(Refusal { message, position: text.len() })
}

const fn explain(kind: MistakeKind) -> &'static CStr {
    match kind {
        MistakeKind::TooManyFilters => c"A chain has at most four filters",
        MistakeKind::UnknownFilter => c"No such filter",
        MistakeKind::NotInXz => c"The .xz format cannot hold this filter",
        MistakeKind::NotNameAndValue => c"An option must be NAME=VALUE",
        MistakeKind::UnknownOption => c"The filter has no such option",
        MistakeKind::UnknownValue => c"The option has no such value",
        MistakeKind::NotANumber => c"The value must be a whole number, zero or above",
        MistakeKind::BadSuffix => c"Only sizes take a suffix, which is KiB, MiB or GiB",
        MistakeKind::OutOfRange => c"The value is outside the option's range",
        MistakeKind::BadPreset => c"A preset is 0 to 9 or 0e to 9e",
        MistakeKind::TooManyLiteralBits => c"lc + lp is at most 4",
    }
}

fn entry_of(spec: &FilterSpec) -> Entry {
    match *spec {
        FilterSpec::Filter(Filter::Branch { architecture, start_offset }) => {
            Entry::Branch(architecture, Some(lzma_options_bcj { start_offset }))
        }
        FilterSpec::Filter(Filter::Delta { distance }) => {
            Entry::Delta(Some(DeltaSettings::of_bytes(distance)))
        }
        FilterSpec::Filter(_) => Entry::Unknown(LZMA_VLI_MAX),
        FilterSpec::Lzma(compression, ref lzma) => {
            let is_lzma1 = compression == Compression::Lzma1;
            let kind = if is_lzma1 { LzmaKind::Lzma1 } else { LzmaKind::Lzma2 };
            Entry::Lzma(kind, Some(settings_of(lzma)))
        }
    }
}

fn settings_of(spec: &LzmaSpec) -> LzmaSettings {
    let preset = LzmaSettings::of_level(spec.level);
    LzmaSettings {
        dictionary_size: spec.dictionary_size(),
        mode: spec.mode.map_or(preset.mode, mode_id),
        nice_len: spec.nice_len.unwrap_or(preset.nice_len),
        match_finder: spec.match_finder.map_or(preset.match_finder, match_finder_id),
        depth: spec.depth.unwrap_or(preset.depth),
        ..preset.with_properties(spec.properties.unwrap_or_default())
    }
}

/// The flags that shape a written string.
#[derive(Clone, Copy)]
struct Style(u32);

impl Style {
    fn new(flags: u32, own_flag: u32) -> Result<Self> {
        let known = LZMA_STR_ENCODER | LZMA_STR_DECODER | LZMA_STR_GETOPT_LONG | own_flag;
        Error::Options.unless(flags & !known == 0).map(|()| Self(flags))
    }

    fn has(self, flags: u32) -> bool {
        self.0 & flags != 0
    }

    fn shows_options(self) -> bool {
        self.has(LZMA_STR_ENCODER | LZMA_STR_DECODER)
    }

    /// How many of `dict`, `lc`, `lp`, `pb`, `mode`, `nice`, `mf` and `depth` are shown.
    fn lzma_option_count(self, kind: LzmaKind) -> usize {
        match kind {
            _ if self.has(LZMA_STR_ENCODER) => 8,
            LzmaKind::Lzma2 => 1,
            _ => 4,
        }
    }

    fn filter(self, name: &str, options: &[String]) -> String {
        let (dashes, colon) = if self.has(LZMA_STR_GETOPT_LONG) { ("--", "=") } else { ("", ":") };
        let colon = if options.is_empty() { "" } else { colon };
        format!("{dashes}{name}{colon}{}", options.join(","))
    }
}

const LZMA_OPTION_NAMES: [&str; 8] = ["dict", "lc", "lp", "pb", "mode", "nice", "mf", "depth"];

fn name_of(entry: &Entry) -> Result<&'static str> {
    match entry {
        Entry::Lzma(LzmaKind::Lzma1, _) => Ok("lzma1"),
        Entry::Lzma(LzmaKind::Lzma2, _) => Ok("lzma2"),
        Entry::Branch(architecture, _) => Ok(architecture.name()),
        Entry::Delta(_) => Ok("delta"),
        _ => Err(Error::Options),
    }
}

/// `lzma_str_from_filters`.
pub(crate) fn describe(entries: &[Entry], flags: u32) -> Result<String> {
    let style = Style::new(flags, LZMA_STR_NO_SPACES)?;
    Error::Options.unless((1..=MOST_FILTERS).contains(&entries.len()))?;
    let filters = entries.iter().map(|entry| {
        let options = if style.shows_options() { option_values(entry, style)? } else { Vec::new() };
        Ok(style.filter(name_of(entry)?, &options))
    });
    let separator = match (style.has(LZMA_STR_NO_SPACES), style.has(LZMA_STR_GETOPT_LONG)) {
        (false, _) => " ",
        (true, false) => "--",
        (true, true) => "",
    };
    Ok(filters.collect::<Result<Vec<_>>>()?.join(separator))
}

fn option_values(entry: &Entry, style: Style) -> Result<Vec<String>> {
    fn name<T: Copy>(names: &[(&str, T)], id_of: fn(T) -> u32, id: u32) -> String {
        let named = names.iter().find(|&&(_, value)| id_of(value) == id);
        named.map_or("UNKNOWN", |&(name, _)| name).into()
    }
    Ok(match entry {
        Entry::Branch(_, Some(lzma_options_bcj { start_offset: start @ 1.. })) => {
            vec![format!("start={}", ExactSize(*start))]
        }
        Entry::Branch(..) => Vec::new(),
        Entry::Delta(Some(delta)) => vec![format!("dist={}", delta.distance)],
        Entry::Lzma(kind, Some(lzma)) => {
            // The options that are not shown may be uninitialised, so they are not looked at.
            let value = |option| match option {
                "dict" => ExactSize(lzma.dictionary_size).to_string(),
                "lc" => lzma.lc.to_string(),
                "lp" => lzma.lp.to_string(),
                "pb" => lzma.pb.to_string(),
                "mode" => name(Dialect::Liblzma.modes(), mode_id, lzma.mode),
                "nice" => lzma.nice_len.to_string(),
                "mf" => name(Dialect::Liblzma.match_finders(), match_finder_id, lzma.match_finder),
                _ => lzma.depth.to_string(),
            };
            let shown = &LZMA_OPTION_NAMES[..style.lzma_option_count(*kind)];
            shown.iter().map(|&option| format!("{option}={}", value(option))).collect()
        }
        _ => return Err(Error::Options),
    })
}

/// `lzma_str_list_filters`: the filter `wanted`, or all if that is `LZMA_VLI_UNKNOWN`.
pub(crate) fn list(wanted: lzma_vli, flags: u32) -> Result<String> {
    let style = Style::new(flags, LZMA_STR_ALL_FILTERS)?;
    let ids = [LZMA_FILTER_LZMA1, LZMA_FILTER_LZMA2].into_iter();
    let ids = ids.chain(BRANCH_FILTERS.map(|(id, _)| id)).chain([LZMA_FILTER_DELTA]);
    let is_listed = |&id: &lzma_vli| match wanted {
        LZMA_VLI_UNKNOWN => id < FIRST_RESERVED_ID || style.has(LZMA_STR_ALL_FILTERS),
        _ => id == wanted,
    };
    let filters = ids.filter(is_listed).map(Entry::bare).map(|entry| {
        let options = if style.shows_options() { option_ranges(&entry, style) } else { Vec::new() };
        Ok(style.filter(name_of(&entry)?, &options))
    });
    let filters = filters.collect::<Result<Vec<_>>>()?;
    Error::Options.unless(!filters.is_empty())?;
    Ok(filters.join(if style.shows_options() { "\n" } else { " " }))
}

fn option_ranges(entry: &Entry, style: Style) -> Vec<String> {
    fn alternatives<T>(names: &[(&str, T)]) -> String {
        Vec::from_iter(names.iter().map(|&(name, _)| name)).join("|")
    }
    let range = |option| match option {
        "preset" => "0-9[e]".into(),
        "dict" => {
            let sizes = [LZMA_DICT_SIZE_MIN, Dialect::Liblzma.max_dictionary_size()];
            format!("{}-{}", ExactSize(sizes[0]), ExactSize(sizes[1]))
        }
        "lc" | "lp" | "pb" => "0-4".into(),
        "mode" => alternatives(Dialect::Liblzma.modes()),
        "nice" => "2-273".into(),
        "mf" => alternatives(Dialect::Liblzma.match_finders()),
        "dist" => "1-256".into(),
        _ => format!("0-{}", u32::MAX),
    };
    let options = match entry {
        Entry::Lzma(kind, _) => {
            [&["preset"], &LZMA_OPTION_NAMES[..style.lzma_option_count(*kind)]].concat()
        }
        Entry::Delta(_) => vec!["dist"],
        _ => vec!["start"],
    };
    options.into_iter().map(|option| format!("{option}=<{}>", range(option))).collect()
}
