//! The character sets of list files and of the console.

use std::borrow::Cow;
use std::str::FromStr;

use oem_cp::code_table::{DECODING_TABLE_CP_MAP, ENCODING_TABLE_CP_MAP};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Charset {
    #[default]
    Utf8,
    Utf16Le,
    Utf16Be,
    /// One that is known, by its number in Windows.
    CodePage(u16),
    /// `WIN` or `DOS` on a system that has no code pages. There they mean UTF-8, as in 7-Zip, and
    /// this code page only for text that is not UTF-8.
    #[cfg_attr(windows, allow(dead_code))]
    Utf8Or(u16),
}

impl FromStr for Charset {
    type Err = &'static str;

    /// Takes a name in lower case.
    fn from_str(name: &str) -> Result<Self, Self::Err> {
        const KNOWN: &str = "the character set is UTF-8, UTF-16LE, UTF-16BE, WIN, DOS, or the number of a code page";
        let number = match name {
            "utf-8" | "65001" => return Ok(Self::Utf8),
            "utf-16le" | "1200" => return Ok(Self::Utf16Le),
            "utf-16be" | "1201" => return Ok(Self::Utf16Be),
            #[cfg(windows)]
            "win" | "0" => return lzmakit_arch::os::ansi_code_page().to_string().parse(),
            #[cfg(windows)]
            "dos" | "1" => return lzmakit_arch::os::oem_code_page().to_string().parse(),
            #[cfg(not(windows))]
            "win" | "0" => return Ok(Self::Utf8Or(1252)),
            #[cfg(not(windows))]
            "dos" | "1" => return Ok(Self::Utf8Or(437)),
            _ => name.parse().map_err(|_| KNOWN)?,
        };
        let is_known = DECODING_TABLE_CP_MAP.contains_key(&number) || encoding(number).is_some();
        is_known.then_some(Self::CodePage(number)).ok_or("this code page is unknown")
    }
}

/// The code pages of Windows programs. Those of DOS are in `oem_cp`.
fn encoding(number: u16) -> Option<&'static encoding_rs::Encoding> {
    codepage::to_encoding_no_replacement(number)
}

impl Charset {
    /// The bytes in UTF-8; `None` if they are not valid here. What claims to be UTF-8 already is
    /// not checked, since names on Unix may be any bytes.
    pub(crate) fn decode(self, bytes: &[u8]) -> Option<Cow<'_, [u8]>> {
        let utf16 = |unit: fn([u8; 2]) -> u16| {
            let (pairs, []) = bytes.as_chunks() else { return None };
            String::from_utf16(&pairs.iter().copied().map(unit).collect::<Vec<_>>()).ok()
        };
        let text = match self {
            Self::Utf8 => return Some(bytes.into()),
            Self::Utf8Or(_) if str::from_utf8(bytes).is_ok() => return Some(bytes.into()),
            Self::Utf16Le => utf16(u16::from_le_bytes)?,
            Self::Utf16Be => utf16(u16::from_be_bytes)?,
            Self::CodePage(number) | Self::Utf8Or(number) => {
                match DECODING_TABLE_CP_MAP.get(&number) {
                    Some(table) => table.decode_string_checked(bytes)?,
                    None => encoding(number)?
                        .decode_without_bom_handling_and_without_replacement(bytes)?
                        .into(),
                }
            }
        };
        Some(text.into_bytes().into())
    }

    /// The text in a set of single bytes, with `?` for what that lacks.
    pub(crate) fn encode(self, text: &str) -> Cow<'_, [u8]> {
        let Self::CodePage(number) = self else { return lzmakit_7z::bytes_of_text(text) };
        if let Some(table) = ENCODING_TABLE_CP_MAP.get(&number) {
            return oem_cp::encode_string_lossy(text, table).into();
        }
        let encode_one = |character: char| match encoding(number).map(|it| {
            let mut buffer = [0; 4];
            let (bytes, _, is_lacking) = it.encode(character.encode_utf8(&mut buffer));
            (bytes.into_owned(), is_lacking)
        }) {
            Some((bytes, false)) => bytes,
            _ => vec![b'?'],
        };
        text.chars().flat_map(encode_one).collect()
    }
}
