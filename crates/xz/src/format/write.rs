//! The bytes of each part of the framing.

use alloc::vec::Vec;

use lzmakit_checks::Crc32;

use super::{Check, FOOTER_MAGIC, FRAME_LEN, MAGIC, padding_after};

/// The header of a stream.
pub fn stream_header(check: Check) -> [u8; FRAME_LEN] {
    let flags = [0, check.id()];
    concatenate([&MAGIC, &flags, &Crc32::of(&flags).to_le_bytes()])
}

/// The footer after an index of `index_size` bytes, a multiple of four from 4 to 2^34.
pub fn stream_footer(check: Check, index_size: u64) -> [u8; FRAME_LEN] {
    let [a, b, c, d] = ((index_size / 4 - 1) as u32).to_le_bytes();
    let fields = [a, b, c, d, 0, check.id()];
    concatenate([&Crc32::of(&fields).to_le_bytes(), &fields, &FOOTER_MAGIC])
}

fn concatenate(parts: [&[u8]; 3]) -> [u8; FRAME_LEN] {
    let mut bytes = parts.into_iter().flatten().copied();
    core::array::from_fn(|_| bytes.next().unwrap_or_default())
}

/// Pads a block header or an index, and appends its CRC32.
pub(crate) fn seal(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.resize(bytes.len() + usize::from(padding_after(bytes.len() as u64)), 0);
    bytes.extend(Crc32::of(&bytes).to_le_bytes());
    bytes
}

/// A block header, with the compressed and the uncompressed size if `sizes` has them.
#[cfg(feature = "encoder")]
pub(crate) fn block_header(
    filters: &[lzmakit_filters::Filter],
    dictionary_size: u32,
    sizes: Option<[u64; 2]>,
) -> lzmakit_stream::Result<Vec<u8>> {
    let has_sizes = sizes.map_or(0, |_| super::HAS_COMPRESSED | super::HAS_UNCOMPRESSED);
    let mut header = Vec::with_capacity(48);
    header.extend([0, has_sizes | filters.len() as u8]);
    for size in sizes.into_iter().flatten() {
        super::vli::write(size, &mut header);
    }
    for &filter in filters {
        super::filter_id::write_flags(filter, &mut header)?;
    }
    header.extend([super::LZMA2_ID, 1, lzmakit_lzma2::dictionary_size_to_byte(dictionary_size)]);
    // The size byte is the header's length in words, less one. The CRC32, yet to come, is one word.
    header[0] = header.len().div_ceil(4) as u8;
    Ok(seal(header))
}
