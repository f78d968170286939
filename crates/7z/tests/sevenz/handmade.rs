//! Archives put together byte by byte, in shapes that our writer never makes.

use lzmakit_checks::Crc32;

pub(crate) const COPY: &[u8] = &[0x01, 0x00];

/// Always in its longest form.
pub(crate) fn number(value: u64) -> Vec<u8> {
    [&[0xFF][..], &value.to_le_bytes()].concat()
}

pub(crate) fn archive(packed: &[u8], header: &[u8]) -> Vec<u8> {
    let [offset, size] = [packed, header].map(|part| (part.len() as u64).to_le_bytes());
    let pointer = [&offset[..], &size, &Crc32::of(header).to_le_bytes()].concat();
    [b"7z\xBC\xAF\x27\x1C\0\x04", &Crc32::of(&pointer).to_le_bytes()[..], &pointer, packed, header]
        .concat()
}

/// The packs and the one folder of a streams field, without its end. `graph` starts with the
/// count of coders.
pub(crate) fn folder(pack_sizes: &[u64], graph: &[u8], coder_sizes: &[u64]) -> Vec<u8> {
    let numbers = |values: &[u64]| values.iter().copied().flat_map(number).collect::<Vec<_>>();
    let packs = [&[0x06, 0, pack_sizes.len() as u8, 0x09][..], &numbers(pack_sizes), &[0]].concat();
    [&packs[..], &[0x07, 0x0B, 1, 0], graph, &[0x0C], &numbers(coder_sizes), &[0]].concat()
}

/// A header of one nameless entry with no CRC.
pub(crate) fn header_of(folder: &[u8]) -> Vec<u8> {
    [&[0x01, 0x04], folder, &[0, 0x05, 1, 0, 0]].concat()
}

/// An archive of one coder and one entry.
pub(crate) fn coded(coder: &[u8], packed: &[u8], size: u64) -> Vec<u8> {
    archive(packed, &header_of(&folder(&[packed.len() as u64], &[&[1], coder].concat(), &[size])))
}

pub(crate) fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// Makes the CRCs of the start header agree with a changed plain header.
pub(crate) fn resealed(bytes: &[u8]) -> Vec<u8> {
    let (packed, header) = bytes[32..].split_at(header_offset(bytes) - 32);
    archive(packed, header)
}

pub(crate) fn header_offset(bytes: &[u8]) -> usize {
    32 + u64::from_le_bytes(*bytes[12..].first_chunk().unwrap()) as usize
}
