use alloc::vec::Vec;
use alloc::{format, vec};
use core::ops::RangeInclusive;

use lzmakit_filters::{Architecture, Filter};
use lzmakit_lzma_core::{LzmaOptions, Properties};

use super::values::{Suffix, parse_choice, parse_decimal, parse_number, parse_preset};
use super::{Dialect, FilterSpec, LONGEST_CHAIN, LzmaSpec, Mistake, MistakeKind};
use crate::Compression;

/// Reads a preset, or filters between spaces or `--`. Their order is not checked.
pub fn parse_chain(text: &str, dialect: Dialect) -> Result<Vec<FilterSpec>, Mistake> {
    let position_of = |rest: &str| text.len() - rest.len();
    let mut rest = text.trim_start_matches(' ');
    let unsigned = rest.strip_prefix('-').unwrap_or(rest);
    if unsigned.starts_with(|c: char| c.is_ascii_digit()) {
        let preset = unsigned.trim_end_matches(' ');
        let level = parse_preset(preset, dialect).map_err(|mut mistake| {
            if preset.contains(' ') {
                mistake.position = 0;
            }
            mistake.after(position_of(unsigned))
        })?;
        return Ok(vec![FilterSpec::Lzma(Compression::Lzma2, level.into())]);
    }

    let mut chain = Vec::new();
    while !rest.is_empty() {
        if chain.len() == LONGEST_CHAIN {
            let why = "a chain has at most four filters";
            return Err(Mistake::new(MistakeKind::TooManyFilters, position_of(rest), why));
        }
        rest = rest.strip_prefix("--").unwrap_or(rest);
        let word = rest.split_once(' ').map_or(rest, |(word, _)| word);
        let filter = word.split_once("--").map_or(word, |(filter, _)| filter);
        let (name, options) = filter.split_once([':', '=']).unwrap_or((filter, ""));
        let place = |mistake: Mistake| mistake.after(position_of(rest)).inside(format!("'{name}'"));
        chain.push(parse_filter(name, options, dialect).map_err(place)?);
        rest = rest[filter.len()..].trim_start_matches(' ');
    }
    Ok(chain)
}

/// Reads the filter `name` with its comma-separated `options`. Positions are those in
/// `name:options`.
pub fn parse_filter(name: &str, options: &str, dialect: Dialect) -> Result<FilterSpec, Mistake> {
    let mut spec = named(name, dialect)?;
    let mut position = name.len() + 1;
    for option in options.split(',') {
        if !option.is_empty() {
            set_option(&mut spec, option, dialect).map_err(|mistake| mistake.after(position))?;
        }
        position += option.len() + 1;
    }
    if let FilterSpec::Lzma(_, LzmaSpec { properties: Some(properties), .. }) = spec
        && !(dialect.is_full() || properties.fits_lzma2())
    {
        let why = "lc + lp is at most 4";
        return Err(Mistake::new(MistakeKind::TooManyLiteralBits, position - 1, why));
    }
    Ok(spec)
}

fn named(name: &str, dialect: Dialect) -> Result<FilterSpec, Mistake> {
    let branch = Architecture::ALL.iter().find(|architecture| architecture.name() == name);
    Ok(match (name, branch) {
        (_, Some(&architecture)) => FilterSpec::Filter(architecture.into()),
        ("delta", _) => FilterSpec::Filter(Filter::Delta { distance: 1 }),
        ("lzma1", _) if dialect == Dialect::LiblzmaXz => {
            return Err(Mistake::new(MistakeKind::NotInXz, 0, ".xz cannot hold this filter"));
        }
        ("lzma1", _) => FilterSpec::Lzma(Compression::Lzma1, LzmaSpec::default()),
        ("lzma2", _) => FilterSpec::Lzma(Compression::Lzma2, LzmaSpec::default()),
        _ => return Err(Mistake::new(MistakeKind::UnknownFilter, 0, "no such filter")),
    })
}

fn set_option(spec: &mut FilterSpec, option: &str, dialect: Dialect) -> Result<(), Mistake> {
    let Some((key, value)) = option.split_once('=') else {
        let why = format!("'{option}' is not NAME=VALUE");
        return Err(Mistake::new(MistakeKind::NotNameAndValue, 0, why));
    };
    set_value(spec, key, value, dialect).map_err(|mistake| {
        let is_about_key = mistake.kind == MistakeKind::UnknownOption;
        mistake.after(if is_about_key { 0 } else { key.len() + 1 }).inside(key)
    })
}

fn set_value(
    spec: &mut FilterSpec,
    key: &str,
    value: &str,
    dialect: Dialect,
) -> Result<(), Mistake> {
    let number = |range: RangeInclusive<u32>| {
        let range = u64::from(*range.start())..=u64::from(*range.end());
        let parsed = match key {
            _ if dialect.is_full() => parse_number(value, range),
            "start" | "dict" => parse_decimal(value, range, Suffix::Allowed),
            _ => parse_decimal(value, range, Suffix::Refused),
        };
        parsed.map(|number| number as u32)
    };
    match (spec, key) {
        (FilterSpec::Filter(Filter::Branch { start_offset, .. }), "start") => {
            *start_offset = number(0..=u32::MAX)?;
        }
        (FilterSpec::Filter(Filter::Delta { distance }), "dist") => *distance = number(1..=256)?,
        (FilterSpec::Lzma(_, lzma), "preset") => *lzma = parse_preset(value, dialect)?.into(),
        (FilterSpec::Lzma(_, lzma), "dict") => {
            let range = LzmaOptions::MIN_DICTIONARY_SIZE..=dialect.max_dictionary_size();
            lzma.dictionary_size = Some(number(range)?);
        }
        (FilterSpec::Lzma(_, lzma), "lc" | "lp" | "pb") => {
            let new = number(0..=if key == "lc" && dialect.is_full() { 8 } else { 4 })?;
            let old = lzma.properties.unwrap_or_default();
            let [lc, lp, pb] = [("lc", old.lc()), ("lp", old.lp()), ("pb", old.pb())]
                .map(|(name, old)| if name == key { new } else { old });
            lzma.properties = Properties::new(lc, lp, pb).ok();
        }
        (FilterSpec::Lzma(_, lzma), "mode") => {
            lzma.mode = Some(parse_choice(value, dialect.modes())?);
        }
        (FilterSpec::Lzma(_, lzma), "nice") => lzma.nice_len = Some(number(2..=273)?),
        (FilterSpec::Lzma(_, lzma), "mf") => {
            lzma.match_finder = Some(parse_choice(value, dialect.match_finders())?);
        }
        (FilterSpec::Lzma(_, lzma), "depth") => lzma.depth = Some(number(0..=u32::MAX)?),
        _ => return Err(Mistake::new(MistakeKind::UnknownOption, 0, "no such option")),
    }
    Ok(())
}
