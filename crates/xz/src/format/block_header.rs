use lzmakit_filters::{Architecture, Filter};
use lzmakit_stream::Result;

use crate::machine::StreamParser;

/// The most filters that may come before LZMA2.
pub(crate) const MAX_FILTERS: usize = 3;
/// The block flags that announce the optional sizes. The lowest two bits count the filters.
pub(crate) const HAS_COMPRESSED: u8 = 0x40;
pub(crate) const HAS_UNCOMPRESSED: u8 = 0x80;
/// Stands for a size that a header does not state. No integer of the format is this large.
pub(crate) const UNKNOWN: u64 = u64::MAX;

/// The contents of a block header, with room for `FILTERS` filters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BlockFields<const FILTERS: usize = MAX_FILTERS> {
    pub(crate) size: u16,
    pub(crate) filter_count: u8,
    pub(crate) dictionary_size: u32,
    pub(crate) compressed: u64,
    pub(crate) uncompressed: u64,
    pub(crate) filters: [Filter; FILTERS],
}

impl<const FILTERS: usize> BlockFields<FILTERS> {
    pub(crate) const ZERO: Self = Self {
        size: 0,
        filter_count: 0,
        dictionary_size: 0,
        compressed: 0,
        uncompressed: 0,
        filters: [Filter::Branch { architecture: Architecture::X86, start_offset: 0 }; FILTERS],
    };

    pub(crate) fn filters(&self) -> &[Filter] {
        self.filters.get(..self.filter_count.into()).unwrap_or_default()
    }

    pub(crate) const fn uncompressed_size(&self) -> Option<u64> {
        stated(self.uncompressed)
    }
}

const fn stated(size: u64) -> Option<u64> {
    if size == UNKNOWN { None } else { Some(size) }
}

/// What the header of a block says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockHeader(pub(crate) BlockFields);

impl BlockHeader {
    /// The header of the first block in `file_start`, or `None` if the first stream has no block.
    /// The first 1,036 bytes of a file are always enough, and 64 nearly always.
    ///
    /// ```
    /// use lzmakit_xz::BlockHeader;
    ///
    /// let start = b"\xFD7zXZ\0\0\x01\x69\x22\xDE\x36\x02\0\x21\x01\x16\0\0\0\x74\x2F\xE5\xA3";
    /// assert_eq!(BlockHeader::first(start)?.unwrap().dictionary_size(), 8 << 20);
    /// # Ok::<(), lzmakit_stream::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those that decoding these bytes gives; `Truncated` if they end before the header does.
    pub fn first(file_start: &[u8]) -> Result<Option<Self>> {
        Ok(StreamParser::new().read_block_header(file_start)?.map(Self))
    }

    /// The size of the header itself.
    pub const fn size(&self) -> u32 {
        self.0.size as u32
    }

    /// The size of the compressed data, if the header states it.
    pub const fn compressed_size(&self) -> Option<u64> {
        stated(self.0.compressed)
    }

    /// The size of the decoded data, if the header states it.
    pub const fn uncompressed_size(&self) -> Option<u64> {
        self.0.uncompressed_size()
    }

    /// The filters that come before LZMA2, in the order in which they were applied.
    pub fn filters(&self) -> &[Filter] {
        self.0.filters()
    }

    /// LZMA2's dictionary size in bytes.
    pub const fn dictionary_size(&self) -> u32 {
        self.0.dictionary_size
    }

    /// The lowest memory limit under which the block decodes.
    pub const fn memory_needed(&self) -> u64 {
        lzmakit_lzma2::heap_usage(self.0.dictionary_size, self.0.uncompressed_size())
    }

    /// The bytes that a lent window must have for this block.
    #[doc(hidden)]
    pub const fn window_size(&self) -> u64 {
        lzmakit_lzma2::window_size(self.0.dictionary_size, self.0.uncompressed_size())
    }
}
