//! The values that options take: numbers with suffixes, names, limits, lists and ranges.

use std::ops::{Range, RangeInclusive};

use lzmakit::xz::filter_string::{Mistake, MistakeKind, parse_choice, parse_number};
use lzmakit_cli::escape;

use crate::report::{Fault, Result};
use crate::settings::ListedBlock;

/// The largest size that the formats can store.
pub(super) const MAX_SIZE: u64 = u64::MAX / 2;

impl From<Mistake> for Fault {
    fn from(mistake: Mistake) -> Self {
        let fault = Self::error(escape(&mistake.to_string()));
        match mistake.kind {
            MistakeKind::UnknownFilter | MistakeKind::UnknownOption => {
                fault.advise("--filters-help lists them")
            }
            _ => fault,
        }
    }
}

/// A decimal number with an optional binary suffix, or `max`.
pub(super) fn number(text: &str, range: RangeInclusive<u64>) -> Result<u64> {
    Ok(parse_number(text, range)?)
}

/// A number up to `max`, where zero means "not set".
pub(super) fn nonzero(text: &str, max: u64) -> Result<Option<u64>> {
    number(text, 0..=max).map(|value| (value > 0).then_some(value))
}

/// The value that `names` gives to `text`.
pub(super) fn choice<T: Copy>(text: &str, names: &[(&str, T)]) -> Result<T> {
    Ok(parse_choice(text, names)?)
}

/// Bytes, or a percentage of physical memory.
pub(super) fn memory_limit(text: &str) -> Result<Option<u64>> {
    match text.strip_suffix('%') {
        Some(percent) => Ok(Some(number(percent, 1..=100)? * lzmakit_cli::physical_memory() / 100)),
        None => nonzero(text, u64::MAX),
    }
}

/// `[CHAIN:]SIZE,...`, where an empty item repeats the one before and a last size of 0 is the rest.
pub(super) fn block_list(text: &str) -> Result<Vec<ListedBlock>> {
    let mut list: Vec<ListedBlock> = Vec::new();
    for item in text.split(',') {
        let previous = list.last().copied();
        if previous.is_some_and(|block| block.size.is_none()) {
            return Err(Fault::error("only the last size may be 0"));
        }
        let (chain, size) = match item.as_bytes() {
            [digit @ b'0'..=b'9', b':', ..] => (usize::from(digit - b'0'), &item[2..]),
            _ => (0, item),
        };
        list.push(match previous {
            Some(previous) if item.is_empty() => previous,
            _ if size.is_empty() => return Err(Fault::error("a block size is missing")),
            _ => ListedBlock { size: nonzero(size, u64::MAX)?, chain },
        });
    }
    Ok(list)
}

/// `START:LENGTH`, or `START:` for the rest.
pub(super) fn range(text: &str) -> Result<Range<u64>> {
    let Some((start, length)) = text.split_once(':') else {
        return Err(Fault::error(format_args!("'{}' is not START:LENGTH", escape(text))));
    };
    let start = number(start, 0..=MAX_SIZE)?;
    let length = if length.is_empty() { MAX_SIZE } else { number(length, 0..=MAX_SIZE)? };
    Ok(start..start + length)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_suffix_is_binary() {
        for text in ["2048k", "2048KB", "2M", "2m", "2Mi", "2MB", "2MiB", " 02MiB", "2097152"] {
            assert_eq!(number(text, 0..=u64::MAX).ok(), Some(2 << 20), "{text}");
        }
        assert_eq!(number("max", 0..=7).ok(), Some(7));
    }

    #[test]
    fn odd_numbers_are_refused() {
        let too_large = ["18446744073709551616", "17179869184G"];
        for text in
            ["", "-1", "+1", "1.5M", "1T", "1Mb", "1 M", "1B", "1é", "M"].iter().chain(&too_large)
        {
            assert!(number(text, 0..=u64::MAX).is_err(), "{text}");
        }
    }

    #[test]
    fn an_empty_block_repeats_size_and_chain() {
        let block = |size, chain| ListedBlock { size, chain };
        let expected =
            [block(Some(1024), 2), block(Some(1024), 2), block(Some(5), 0), block(None, 1)];
        assert_eq!(block_list("2:1k,,5,1:0").unwrap(), expected);
        for text in ["", ",1", "1:", "0,1", "0,", "10:5"] {
            assert!(block_list(text).is_err(), "{text}");
        }
    }
}
