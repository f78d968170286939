//! What the name of the program implies.

use crate::interface::Interface;
use crate::settings::{Format, Operation, Settings};

struct Alias {
    /// Found anywhere in the program's name, as xz does it.
    name: &'static str,
    interface: Interface,
    operation: Operation,
    format: Format,
}

const fn alias(
    name: &'static str,
    interface: Interface,
    operation: Operation,
    format: Format,
) -> Alias {
    Alias { name, interface, operation, format }
}

/// The first that matches counts.
const ALIASES: [Alias; 8] = [
    alias("xzcat", Interface::Xz, Operation::Decompress, Format::Auto),
    alias("unxz", Interface::Xz, Operation::Decompress, Format::Auto),
    alias("lzcat", Interface::Xz, Operation::Decompress, Format::Lzma),
    alias("unlzma", Interface::Xz, Operation::Decompress, Format::Lzma),
    alias("lzma", Interface::Xz, Operation::Compress, Format::Lzma),
    alias("xz", Interface::Xz, Operation::Compress, Format::Auto),
    alias("lunzip", Interface::Lzip, Operation::Decompress, Format::Lzip),
    alias("lzip", Interface::Lzip, Operation::Compress, Format::Lzip),
];

pub(super) fn apply_program_name(program: &str, settings: &mut Settings) {
    if let Some(alias) = ALIASES.iter().find(|alias| program.contains(alias.name)) {
        settings.interface = alias.interface;
        settings.operation = alias.operation;
        settings.format = alias.format;
        settings.to_stdout = alias.name.ends_with("cat");
    }
}
