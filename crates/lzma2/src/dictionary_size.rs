//! The one byte in which containers store an LZMA2 dictionary size.

/// Stands for 4 GiB - 1. The bytes below it count 4 KiB, 6 KiB, 8 KiB, 12 KiB and so on.
const LARGEST: u8 = 40;

/// The dictionary size that a container's property byte stands for; `None` if it is above 40.
///
/// ```
/// assert_eq!(lzmakit_lzma2::dictionary_size_from_byte(22), Some(8 << 20));
/// ```
pub const fn dictionary_size_from_byte(byte: u8) -> Option<u32> {
    match byte {
        ..LARGEST => Some((2 | byte as u32 & 1) << (byte / 2 + 11)),
        LARGEST => Some(u32::MAX),
        _ => None,
    }
}

/// The property byte of the smallest dictionary that holds `size` bytes.
///
/// ```
/// assert_eq!(lzmakit_lzma2::dictionary_size_to_byte(7 << 20), 22);
/// ```
pub fn dictionary_size_to_byte(size: u32) -> u8 {
    (0..LARGEST).find(|&byte| dictionary_size_from_byte(byte) >= Some(size)).unwrap_or(LARGEST)
}
