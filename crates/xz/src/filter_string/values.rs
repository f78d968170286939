//! The values of options: numbers with suffixes, names and presets.

use alloc::format;
use alloc::vec::Vec;
use core::fmt;
use core::ops::RangeInclusive;

use lzmakit_lzma_core::Level;

use super::{Dialect, Mistake, MistakeKind};

/// Whether a number may end in `KiB`, `MiB` or `GiB`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Suffix {
    Allowed,
    Refused,
}

/// A decimal number with an optional binary suffix, or `max`.
pub fn parse_number(text: &str, range: RangeInclusive<u64>) -> Result<u64, Mistake> {
    match text.trim_start_matches([' ', '\t']) {
        "max" => Ok(*range.end()),
        text => parse_decimal(text, range, Suffix::Allowed),
    }
}

pub(super) fn parse_decimal(
    text: &str,
    range: RangeInclusive<u64>,
    suffixes: Suffix,
) -> Result<u64, Mistake> {
    let mistake = |kind, at, why: &str| Mistake::new(kind, at, format!("'{text}' {why}"));
    let suffix = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let digits = &text[..text.len() - suffix.len()];
    if digits.is_empty() {
        return Err(mistake(MistakeKind::NotANumber, 0, "is not a whole number, zero or above"));
    }
    let unit: u64 = match suffix.split_at_checked(1).filter(|_| suffixes == Suffix::Allowed) {
        None if suffix.is_empty() => 1,
        Some(("k" | "K", "" | "i" | "B" | "iB")) => 1 << 10,
        Some(("m" | "M", "" | "i" | "B" | "iB")) => 1 << 20,
        Some(("g" | "G", "" | "i" | "B" | "iB")) => 1 << 30,
        _ => {
            let why = "is not a whole number with the suffix KiB, MiB, GiB or none";
            // liblzma stops at digits that overflow, before it comes to the suffix.
            let at = if digits.parse::<u32>().is_ok() { digits.len() } else { 0 };
            return Err(mistake(MistakeKind::BadSuffix, at, why));
        }
    };
    let value = digits.parse().ok().and_then(|count| unit.checked_mul(count));
    value.filter(|value| range.contains(value)).ok_or_else(|| {
        let why = format!("is outside the range {} to {}", range.start(), range.end());
        mistake(MistakeKind::OutOfRange, 0, &why)
    })
}

/// The value that `names` gives to `text`.
pub fn parse_choice<T: Copy>(text: &str, names: &[(&str, T)]) -> Result<T, Mistake> {
    names.iter().find(|(name, _)| *name == text).map(|&(_, value)| value).ok_or_else(|| {
        let names: Vec<_> = names.iter().map(|&(name, _)| name).collect();
        let why = format!("'{text}' is not one of {}", names.join(", "));
        Mistake::new(MistakeKind::UnknownValue, 0, why)
    })
}

/// A digit, with `e` after it for the extreme form.
pub(super) fn parse_preset(text: &str, dialect: Dialect) -> Result<Level, Mistake> {
    let mistake = |at| {
        Mistake::new(MistakeKind::BadPreset, at, format!("'{text}' is not 0 to 9 or 0e to 9e"))
    };
    let digit = text.chars().next().and_then(|first| first.to_digit(10));
    let level = digit.and_then(|number| Level::new(number).ok()).ok_or_else(|| mistake(0))?;
    // liblzma lets the flag repeat.
    let most_flags = if dialect.is_full() { 1 } else { usize::MAX };
    match text.bytes().skip(1).take(most_flags).take_while(|&flag| flag == b'e').count() {
        flags if 1 + flags < text.len() => Err(mistake(1 + flags)),
        0 => Ok(level),
        _ => Ok(level.extreme()),
    }
}

/// A size in the largest unit that divides it.
#[derive(Clone, Copy, Debug)]
pub struct ExactSize(pub u32);

impl fmt::Display for ExactSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let power = if self.0 == 0 { 0 } else { self.0.trailing_zeros() / 10 };
        write!(f, "{}{}", self.0 >> (10 * power), ["", "KiB", "MiB", "GiB"][power as usize])
    }
}
