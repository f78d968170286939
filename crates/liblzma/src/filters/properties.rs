//! A filter's options as headers store them: the *properties*, and with the filter's ID and their
//! length in front, the *filter flags*.

use lzmakit_lzma_core::Properties;
use lzmakit_lzma2::{dictionary_size_from_byte, dictionary_size_to_byte};

use super::{DeltaSettings, Entry, LzmaKind, LzmaSettings};
use crate::abi::*;
use crate::error::{Error, Result};
use crate::format::vli;

/// IDs from here on never appear in a file.
pub(super) const FIRST_RESERVED_ID: lzma_vli = 1 << 62;

pub(crate) fn size(entry: &Entry) -> Result<u32> {
    match entry {
        Entry::Lzma(LzmaKind::Lzma2, _) | Entry::Delta(_) => Ok(1),
        Entry::Lzma(..) => Ok(5),
        Entry::Branch(_, Some(lzma_options_bcj { start_offset: 1.. })) => Ok(4),
        Entry::Branch(..) => Ok(0),
        Entry::Unknown(..=LZMA_VLI_MAX) => Err(Error::Options),
        Entry::Unknown(_) => Err(Error::Program),
    }
}

pub(crate) fn encode(entry: &Entry) -> Result<Vec<u8>> {
    Ok(match entry {
        Entry::Lzma(LzmaKind::Lzma2, Some(lzma)) => {
            vec![dictionary_size_to_byte(lzma.dictionary_size)]
        }
        Entry::Lzma(_, Some(lzma)) => {
            let byte = lzma.properties().ok_or(Error::Program)?.to_byte();
            [&[byte][..], &lzma.dictionary_size.to_le_bytes()].concat()
        }
        Entry::Branch(_, Some(lzma_options_bcj { start_offset: offset @ 1.. })) => {
            offset.to_le_bytes().into()
        }
        Entry::Branch(..) => Vec::new(),
        Entry::Delta(Some(delta)) => {
            vec![(delta.valid_distance().ok_or(Error::Program)? - 1) as u8]
        }
        _ => return Err(Error::Program),
    })
}

pub(crate) fn decode(id: lzma_vli, bytes: &[u8]) -> Result<Entry> {
    Ok(match (Entry::bare(id), bytes) {
        (Entry::Lzma(kind @ LzmaKind::Lzma2, _), &[byte]) => {
            let dictionary_size = dictionary_size_from_byte(byte).ok_or(Error::Options)?;
            Entry::Lzma(kind, Some(LzmaSettings { dictionary_size, ..LzmaSettings::default() }))
        }
        (Entry::Lzma(kind, _), &[byte, a, b, c, d]) if kind != LzmaKind::Lzma2 => {
            let properties = lzma_properties(byte).ok_or(Error::Options)?;
            let dictionary_size = u32::from_le_bytes([a, b, c, d]);
            Entry::Lzma(kind, Some(LzmaSettings::stored(properties, dictionary_size)))
        }
        (branch @ Entry::Branch(..), [] | [0, 0, 0, 0]) => branch,
        (Entry::Branch(architecture, _), &[a, b, c, d]) => {
            let start_offset = u32::from_le_bytes([a, b, c, d]);
            Entry::Branch(architecture, Some(lzma_options_bcj { start_offset }))
        }
        (Entry::Delta(_), &[byte]) => {
            Entry::Delta(Some(DeltaSettings::of_bytes(u32::from(byte) + 1)))
        }
        _ => return Err(Error::Options),
    })
}

/// `lc`, `lp` and `pb` from their byte, if liblzma accepts them.
pub(crate) fn lzma_properties(byte: u8) -> Option<Properties> {
    Properties::from_byte(byte).filter(|properties| properties.fits_lzma2())
}

pub(crate) fn flags_size(entry: &Entry) -> Result<u32> {
    Error::Program.unless(entry.id() < FIRST_RESERVED_ID)?;
    let size = size(entry)?;
    Ok(vli::size(entry.id()) + vli::size(size.into()) + size)
}

pub(crate) fn encode_flags(entry: &Entry) -> Result<Vec<u8>> {
    flags_size(entry)?;
    let properties = encode(entry)?;
    let lead = vli::bytes(entry.id()).chain(vli::bytes(properties.len() as u64));
    Ok(lead.chain(properties).collect())
}

/// Takes filter flags from `input`. `id` is set as soon as it is known, for the caller's message.
pub(crate) fn decode_flags(input: &mut &[u8], id: &mut lzma_vli) -> Result<Entry> {
    *id = vli::read(input)?;
    Error::Data.unless(*id < FIRST_RESERVED_ID)?;
    let len = usize::try_from(vli::read(input)?).map_err(|_| Error::Data)?;
    decode(*id, input.split_off(..len).ok_or(Error::Data)?)
}
