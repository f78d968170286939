//! The values that switches take.

use std::ffi::{OsStr, OsString};

/// The error says what is wrong with a value.
pub(super) type Result<T> = std::result::Result<T, String>;

/// What follows the first `len` bytes of `word`, which are ASCII.
pub(super) fn tail(word: &OsStr, len: usize) -> OsString {
    #[cfg(unix)]
    return <OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(&word.as_encoded_bytes()[len..])
        .into();
    #[cfg(not(unix))]
    word.to_string_lossy()[len..].into()
}

/// `name=value`, or a name that runs into a number or a sign.
pub(super) fn split_setting(setting: &str) -> (&str, &str) {
    let name_len = setting.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(setting.len());
    let (name, value) = setting.split_at(name_len);
    (name, value.strip_prefix('=').unwrap_or(value))
}

pub(super) fn parse_switch(text: &str) -> Result<bool> {
    match text {
        "" | "on" | "+" => Ok(true),
        "off" | "-" => Ok(false),
        _ => Err("expected on or off".into()),
    }
}

pub(super) fn parse_count<T: std::str::FromStr>(text: &str) -> Result<T> {
    text.parse().map_err(|_| format!("'{text}' is not a number, or is too large"))
}

pub(super) fn parse_size(text: &str) -> Result<u64> {
    let mut units = ['b', 'k', 'm', 'g', 't'].into_iter().zip((0..).step_by(10));
    let with_unit = units.find_map(|(unit, shift)| Some((text.strip_suffix(unit)?, shift)));
    let (number, shift) = with_unit.unwrap_or((text, 0));
    let size = number.parse::<u64>().ok().and_then(|number| number.checked_mul(1 << shift));
    size.ok_or_else(|| format!("'{text}' is not a size, such as 512k, 64m or 2g"))
}

/// The size of a dictionary or a model. A number without a unit is a power of two.
pub(super) fn parse_window_size(text: &str) -> Result<u32> {
    let size = match text.parse() {
        Ok(exponent) => 1_u32.checked_shl(exponent),
        Err(_) => parse_size(text)?.try_into().ok(),
    };
    size.ok_or_else(|| "the size is from 4k to 3840m, or from 12 to 31 as a power of two".into())
}

/// The share of `whole` that `p50` or `50%` stands for; `None` if the text has another form.
pub(super) fn parse_percentage(text: &str, whole: impl FnOnce() -> u64) -> Option<u64> {
    let percent: u64 = text.strip_prefix('p').or(text.strip_suffix('%'))?.parse().ok()?;
    Some(whole().saturating_mul(percent) / 100)
}
