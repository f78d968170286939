//! `--help` and `--long-help`.

use crate::args::flag::{Flag, Listed};
use crate::args::lzip_flags;
use crate::args::xz_flags::{SECTIONS, flags};

const TEXT_COLUMN: usize = 24;
const WIDTH: usize = 79;

pub(super) fn short(program: &str) -> String {
    let basic = flags().filter(|flag| flag.listed == Listed::InShortHelp);
    let entries: String = basic.map(|flag| entry(flag, flag.summary)).collect();
    format!("{}\n{entries}", heading(program))
}

pub(super) fn long(program: &str) -> String {
    let mut text = heading(program);
    for section in &SECTIONS {
        text += &format!("\n{}:\n", section.title);
        let listed = section.flags.iter().filter(|flag| flag.is_listed());
        text.extend(listed.map(|flag| entry(flag, &flag.description())));
    }
    text + "\n\
        Sizes take the suffixes KiB, MiB and GiB, or k, M and G. Options are also read\n\
        from XZ_DEFAULTS and XZ_OPT. Exit status: 0 success, 1 error, 2 warning.\n"
}

pub(super) fn lzip(program: &str) -> String {
    let listed = lzip_flags::FLAGS.iter().filter(|flag| flag.is_listed());
    let entries: String = listed.map(|flag| entry(flag, flag.summary)).collect();
    format!(
        "Usage: {program} [OPTION]... [FILE]...\n\
         Compress each FILE to FILE.lz, or decompress it. This is lzk in place of lzip.\n\
         Without FILE, or for -, work from standard input to standard output.\n\n\
         {entries}\n\
         Sizes take the suffixes k, M and G (powers of 1000) or Ki, Mi and Gi (of 1024).\n\
         Exit status: 0 success, 1 error, 2 damaged or invalid input.\n"
    )
}

fn heading(program: &str) -> String {
    format!(
        "Usage: {program} [OPTION]... [FILE]...\n\
         Compress each FILE to FILE.xz, or decompress .xz, .lzma and .lz files.\n\
         Without FILE, or for -, work from standard input to standard output.\n"
    )
}

/// The option, with `text` wrapped in a column beside it.
fn entry(flag: &Flag, text: &str) -> String {
    let indent = if flag.short.is_some() { 2 } else { 6 };
    let mut lines = String::new();
    let mut line = format!("{:indent$}{} ", "", flag.usage());
    for (index, word) in text.split(' ').enumerate() {
        let last_column = if index == 0 { TEXT_COLUMN } else { WIDTH - word.len() };
        if line.len() >= last_column {
            lines += std::mem::take(&mut line).trim_end();
            lines.push('\n');
        }
        line = format!("{line:0$} {word}", TEXT_COLUMN - 1);
    }
    lines + &line + "\n"
}
