use alloc::vec::Vec;
use core::ops::Range;

use lzmakit_stream::{Error, ErrorKind, Result, decode_to_vec};

use super::block_decoder::BlockDecoder;
use crate::format::{Record, vli};
use crate::{Check, XzDecoderOptions};

/// The shortest block header, and LZMA2's end byte.
const MIN_HEADER_AND_DATA: u64 = 8 + 1;

/// What an index says of one block: with the block's bytes, all that is needed to decode it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockEntry {
    pub(super) offset: u64,
    pub(super) uncompressed_offset: u64,
    pub(super) record: Record,
    check: Check,
}

impl BlockEntry {
    /// A placeholder for a decoder that has not been given a block yet.
    #[cfg(feature = "std")]
    pub(super) const EMPTY: Self = Self {
        offset: 0,
        uncompressed_offset: 0,
        record: Record { unpadded: 0, uncompressed: 0 },
        check: Check::None,
    };

    /// An entry from the three values that a process must be sent to decode or join a block.
    /// Both its offsets are zero.
    ///
    /// # Errors
    /// [`ErrorKind::Corrupt`] if no block can have these values.
    pub fn new(check: Check, unpadded_size: u64, uncompressed_size: u64) -> Result<Self> {
        let sizes = MIN_HEADER_AND_DATA + check.size() as u64..=vli::MAX - 3;
        if !sizes.contains(&unpadded_size) || uncompressed_size > vli::MAX || check.id() > 0x0F {
            return Err(Error::new(ErrorKind::Corrupt, "the index has a block of impossible size"));
        }
        let record = Record { unpadded: unpadded_size, uncompressed: uncompressed_size };
        Ok(Self { offset: 0, uncompressed_offset: 0, record, check: Check::from_id(check.id()) })
    }

    /// Where in the file the block starts.
    pub const fn offset(&self) -> u64 {
        self.offset
    }

    /// Where in the decoded data of the whole file the block starts.
    pub const fn uncompressed_offset(&self) -> u64 {
        self.uncompressed_offset
    }

    /// The bytes that the block takes in the file: header, data, padding and check.
    pub const fn total_size(&self) -> u64 {
        self.record.unpadded.next_multiple_of(4)
    }

    /// The total size less the padding, as the index stores it.
    pub const fn unpadded_size(&self) -> u64 {
        self.record.unpadded
    }

    /// The size of the decoded block.
    pub const fn uncompressed_size(&self) -> u64 {
        self.record.uncompressed
    }

    /// The check of the block's stream.
    pub const fn check(&self) -> Check {
        self.check
    }

    /// The block's bytes in the file, as for an HTTP range request.
    pub const fn range(&self) -> Range<u64> {
        self.offset..self.offset + self.total_size()
    }

    /// The block's bytes in the decoded data of the whole file.
    pub const fn uncompressed_range(&self) -> Range<u64> {
        self.uncompressed_offset..self.uncompressed_offset + self.record.uncompressed
    }

    /// Decodes the block from `bytes`, which are those in its [`range`](Self::range), on the
    /// calling thread. Memory follows the real data, whatever the entry claims.
    ///
    /// # Errors
    /// Those of [`XzDecoder`](crate::XzDecoder), and [`ErrorKind::Corrupt`] if the block is not
    /// what the entry says.
    pub fn decode(&self, bytes: &[u8], options: &XzDecoderOptions) -> Result<Vec<u8>> {
        let limit = options.limits().output();
        if self.record.uncompressed > limit {
            return Err(Error::new(ErrorKind::OutputLimit { limit }, ""));
        }
        decode_to_vec(&mut BlockDecoder::new(*self, options), bytes)
    }
}
