//! Names that are safe to print.

use std::ffi::OsStr;
use std::fmt::{self, Write};

/// Shows `name` so that it cannot steer a terminal or pose as another line of output.
///
/// Control characters and marks that reorder text become `\n`, `\x1b` or `\u{202e}`, and bytes
/// that are not UTF-8 become `\xff`.
pub fn escape(name: &(impl AsRef<OsStr> + ?Sized)) -> Escaped<'_> {
    Escaped(name.as_ref().as_encoded_bytes())
}

/// The result of [`escape`].
#[derive(Clone, Copy, Debug)]
pub struct Escaped<'a>(&'a [u8]);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for chunk in self.0.utf8_chunks() {
            for c in chunk.valid().chars() {
                match c {
                    '\t' | '\n' | '\r' => write!(f, "{}", c.escape_default())?,
                    _ if c.is_ascii_control() => write!(f, "\\x{:02x}", u32::from(c))?,
                    _ if c.is_control() || moves_text(c) => write!(f, "{}", c.escape_unicode())?,
                    _ => f.write_char(c)?,
                }
            }
            for byte in chunk.invalid() {
                write!(f, "\\x{byte:02x}")?;
            }
        }
        Ok(())
    }
}

/// Direction marks, line and paragraph separators, and the byte-order mark.
fn moves_text(c: char) -> bool {
    matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{feff}')
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordinary_names_are_unchanged() {
        for name in ["a b.txt", "dir\\file", "naïve/日本語"] {
            assert_eq!(escape(name).to_string(), name);
        }
    }

    #[test]
    fn what_steers_a_terminal_is_spelled_out() {
        let name = "a\n\x1b[2J\u{9b}\u{202e}\x7f";
        assert_eq!(escape(name).to_string(), r"a\n\x1b[2J\u{9b}\u{202e}\x7f");
        assert_eq!(Escaped(b"caf\xe9.xz").to_string(), r"caf\xe9.xz");
    }
}
