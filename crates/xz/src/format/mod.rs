//! The layout of an .xz file.
//!
//! ```text
//! file    = stream (padding stream)* padding
//! stream  = header block* index footer
//! header  = magic flags crc32
//! block   = block-header LZMA2-data padding check
//! index   = 0x00 count (unpadded-size uncompressed-size)* padding crc32
//! footer  = crc32 index-size flags "YZ"
//! ```
//!
//! Padding is zeros, and makes each part a multiple of four bytes.

mod block_header;
mod check;
mod fault;
mod filter_id;
pub(crate) mod vli;
#[cfg(feature = "alloc")]
pub(crate) mod write;

pub use block_header::BlockHeader;
pub(crate) use block_header::{
    BlockFields, HAS_COMPRESSED, HAS_UNCOMPRESSED, MAX_FILTERS, UNKNOWN,
};
pub use check::Check;
pub(crate) use fault::{Fault, Faulty};
pub(crate) use filter_id::{LZMA2_ID, filter_from_flags};

/// The bytes that every .xz stream starts with.
pub const MAGIC: [u8; 6] = *b"\xFD7zXZ\0";

pub(crate) const FOOTER_MAGIC: [u8; 2] = *b"YZ";
/// The size of a stream's header, and of its footer.
#[cfg(feature = "alloc")]
pub(crate) const FRAME_LEN: usize = 12;
/// The CRC32 of any bytes followed by their own CRC32.
pub(crate) const CRC32_RESIDUE: u32 = 0x2144_DF1C;

/// The count of zeros that pad `size` bytes to a multiple of four.
pub(crate) const fn padding_after(size: u64) -> u8 {
    (size as u8).wrapping_neg() % 4
}

/// What the index says of one block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Record {
    /// The header, the data and the check.
    pub(crate) unpadded: u64,
    pub(crate) uncompressed: u64,
}
