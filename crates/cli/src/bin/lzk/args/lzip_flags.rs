//! The options under the name `lzip`: those of lzip 1.23, and plzip's two for threads.

use std::ops::RangeInclusive;

use lzmakit_cli::escape;

use super::flag::{Action, Flag, Page, flag, level};
use crate::report::{Fault, Result};

pub(crate) static FLAGS: &[Flag] = &[
    flag("decompress", Action::Decompress, "decompress").short('d'),
    flag("test", Action::Test, "decompress and verify, but write nothing").short('t'),
    flag("list", Action::List, "show the sizes of .lz files").short('l'),
    flag("keep", Action::Keep, "keep the input files").short('k'),
    flag("force", Action::Force, "replace existing output files").short('f'),
    flag("recompress", Action::Recompress, "compress files named .lz or .tlz too").short('F'),
    flag("stdout", Action::Stdout, "write to standard output and keep the input files").short('c'),
    flag("output", Action::Output, "write to FILE and keep the input files")
        .short('o')
        .takes("FILE"),
    level('0', "level: 0 is fastest, 9 smallest, 6 the default").family("-0 ... -9"),
    level('1', ""),
    level('2', ""),
    level('3', ""),
    level('4', ""),
    level('5', ""),
    level('6', ""),
    level('7', ""),
    level('8', ""),
    level('9', ""),
    flag("fast", Action::Level(0), "level 0"),
    flag("best", Action::Level(9), "level 9"),
    flag(
        "dictionary-size",
        Action::DictionarySize,
        "4KiB to 512MiB, or 12 to 29 for a power of two",
    )
    .short('s')
    .takes("SIZE"),
    flag("match-length", Action::MatchLength, "stop searching at a match this long, 5 to 273")
        .short('m')
        .takes("N"),
    flag("member-size", Action::MemberSize, "keep each compressed member within SIZE")
        .short('b')
        .takes("SIZE"),
    flag("data-size", Action::DataSize, "start a member after every SIZE bytes of input")
        .short('B')
        .takes("SIZE")
        .ours(),
    flag("threads", Action::Threads, "use up to N threads; the default is all cores")
        .short('n')
        .takes("N")
        .ours(),
    flag("trailing-error", Action::TrailingError, "refuse data after the last member").short('a'),
    flag("loose-trailing", Action::LooseTrailing, "allow such data even if it is like a header"),
    flag("quiet", Action::Silence, "hide all messages").short('q'),
    flag("verbose", Action::Verbose, "report on each file").short('v'),
    flag("help", Action::Show(Page::Help), "show this text").short('h'),
    flag("version", Action::Show(Page::Version), "show the version").short('V'),
];

/// A number as lzip writes it: `k`, `M`, `G` and so on are powers of 1000, and `Ki`, `Mi`, `Gi`
/// powers of 1024. A `B` may follow.
pub(super) fn number(text: &str, range: RangeInclusive<u64>) -> Result<u64> {
    let suffix = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let count = text[..text.len() - suffix.len()].parse::<u64>().ok();
    let power = |prefixes: &str, prefix| prefixes.bytes().zip(1..).find(|&(p, _)| p == prefix);
    let unit = match *suffix.strip_suffix('B').unwrap_or(suffix).as_bytes() {
        [] => Some(1),
        [prefix] => power("kMGTPE", prefix).map(|(_, power)| 1000u64.pow(power)),
        [prefix, b'i'] => power("KMGTPE", prefix).map(|(_, power)| 1024u64.pow(power)),
        _ => None,
    };
    let value = count.zip(unit).and_then(|(count, unit)| count.checked_mul(unit));
    value.filter(|value| range.contains(value)).ok_or_else(|| {
        let (text, least, most) = (escape(text), range.start(), range.end());
        Fault::error(format_args!("'{text}' is not a number from {least} to {most}"))
    })
}

pub(super) fn dictionary_size(text: &str) -> Result<u64> {
    match number(text, 12..=29) {
        Ok(power) => Ok(1 << power),
        Err(_) => number(text, 4 << 10..=512 << 20),
    }
}

/// The input that is sure to fit a member of the size in `text`. LZMA grows random data by about
/// 1.5%, and this leaves room for four times that.
pub(super) fn data_size_for_member(text: &str) -> Result<u64> {
    number(text, 100_000..=2 << 50).map(|member_size| member_size - member_size / 16)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_suffixes_with_an_i_are_binary() {
        let read = |text| number(text, 0..=u64::MAX).ok();
        let expected = [7, 7, 2000, 2048, 3_000_000, 3 << 20, 2 << 50].map(Some);
        assert_eq!(["7", "7B", "2kB", "2Ki", "3M", "3MiB", "2PiB"].map(read), expected);
        assert_eq!(["", "M", "2K", "2ki", "1.5M", "-1", "99E"].map(read), [None; 7]);
    }

    #[test]
    fn a_small_dictionary_size_is_a_power_of_two() {
        let sizes =
            ["12", "29", "4096", "11", "30", "513MiB"].map(|text| dictionary_size(text).ok());
        assert_eq!(sizes, [Some(4096), Some(512 << 20), Some(4096), None, None, None]);
    }
}
