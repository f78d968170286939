//! The sizes that follow from a list of blocks.

use crate::abi::*;
use crate::error::{Error, Result};
use crate::format::{MAX_UNPADDED_SIZE, padded, stream_flags, vli};

/// What an index says of one block.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Record {
    /// The header, the data and the check.
    pub(crate) unpadded_size: u64,
    pub(crate) uncompressed_size: u64,
}

impl Record {
    pub(super) fn is_unpadded_size(size: u64) -> bool {
        (5..=MAX_UNPADDED_SIZE).contains(&size)
    }

    pub(super) fn validate(self) -> Result<()> {
        Error::Program.unless(
            Self::is_unpadded_size(self.unpadded_size) && self.uncompressed_size <= LZMA_VLI_MAX,
        )
    }
}

/// Sums over some records. They saturate, and so stay too large once they are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Totals {
    pub(crate) block_count: u64,
    /// The blocks with their padding.
    pub(crate) blocks_size: u64,
    pub(crate) uncompressed_size: u64,
    /// The records as the index stores them.
    pub(super) records_size: u64,
}

impl Totals {
    pub(super) fn of(record: Record) -> Self {
        let Record { unpadded_size, uncompressed_size } = record;
        Self {
            block_count: 1,
            blocks_size: padded(unpadded_size),
            uncompressed_size,
            records_size: (vli::size(unpadded_size) + vli::size(uncompressed_size)).into(),
        }
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self {
            block_count: self.block_count + other.block_count,
            blocks_size: self.blocks_size.saturating_add(other.blocks_size),
            uncompressed_size: self.uncompressed_size.saturating_add(other.uncompressed_size),
            records_size: self.records_size + other.records_size,
        }
    }

    /// The size of an index of these records: a zero, the count, the records, padding and a CRC32.
    pub(crate) fn index_size(self) -> u64 {
        padded(1 + u64::from(vli::size(self.block_count)) + self.records_size) + 4
    }

    /// The size of one stream with these blocks.
    pub(crate) fn stream_size(self) -> u64 {
        self.blocks_size.saturating_add(self.index_size() + 2 * stream_flags::LEN as u64)
    }

    /// Checks that one stream could hold these blocks.
    pub(super) fn validate(self) -> Result<()> {
        Error::Data.unless(
            self.uncompressed_size <= LZMA_VLI_MAX
                && self.index_size() <= LZMA_BACKWARD_SIZE_MAX
                && self.stream_size() <= LZMA_VLI_MAX,
        )
    }
}
