//! A block's header, and the sizes that follow from it.

use lzmakit_checks::Crc32;
use lzmakit_xz::AnyCheck;

use super::{CheckId, MAX_UNPADDED_SIZE, has_crc32, padded, vli};
use crate::abi::*;
use crate::coder::Coder;
use crate::error::{Error, Result};
use crate::filters::{Entry, MOST_FILTERS, properties};
use crate::index::Record;

const FILTER_COUNT: u8 = 0x03;
const HAS_COMPRESSED: u8 = 0x40;
const HAS_UNCOMPRESSED: u8 = 0x80;
const CRC_LEN: usize = 4;

/// The numbers in an `lzma_block`, not yet checked. A size may be `LZMA_VLI_UNKNOWN`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub(crate) version: u32,
    pub(crate) header_size: u32,
    pub(crate) check: lzma_check,
    pub(crate) compressed_size: lzma_vli,
    pub(crate) uncompressed_size: lzma_vli,
}

/// What is known of a block once its data has ended.
pub(crate) struct BlockEnding {
    pub(crate) compressed_size: u64,
    pub(crate) uncompressed_size: u64,
    pub(crate) check: Vec<u8>,
}

/// An encoder or a decoder of one block.
pub(crate) trait BlockCoder: Coder {
    fn ending(&self) -> Option<&BlockEnding>;
}

impl BlockEnding {
    pub(crate) fn new(compressed_size: u64, uncompressed_size: u64, hash: &AnyCheck) -> Self {
        let mut check = Vec::new();
        hash.write(&mut check);
        Self { compressed_size, uncompressed_size, check }
    }

    /// The padding and the check.
    pub(crate) fn trailer(&self) -> Vec<u8> {
        let padding = (padded(self.compressed_size) - self.compressed_size) as usize;
        [&[0; 3][..padding], &self.check].concat()
    }

    pub(crate) fn store(&self, block: &mut lzma_block) {
        block.compressed_size = self.compressed_size;
        block.uncompressed_size = self.uncompressed_size;
        block.raw_check[..self.check.len()].copy_from_slice(&self.check);
    }
}

/// The size of the header that starts with `byte`.
pub(crate) const fn header_size_from(byte: u8) -> u32 {
    4 * (byte as u32 + 1)
}

impl Block {
    pub(crate) const LATEST_VERSION: u32 = 1;

    pub(crate) fn new(check: CheckId) -> Self {
        Self {
            version: Self::LATEST_VERSION,
            header_size: 0,
            check: check.id(),
            compressed_size: LZMA_VLI_UNKNOWN,
            uncompressed_size: LZMA_VLI_UNKNOWN,
        }
    }

    pub(crate) fn from_c(block: &lzma_block) -> Self {
        let &lzma_block { version, header_size, check, compressed_size, uncompressed_size, .. } =
            block;
        Self { version, header_size, check, compressed_size, uncompressed_size }
    }

    pub(crate) fn store(self, block: &mut lzma_block) {
        block.version = self.version;
        block.header_size = self.header_size;
        block.compressed_size = self.compressed_size;
        block.uncompressed_size = self.uncompressed_size;
    }

    /// The check, if an encoder can write this block.
    pub(crate) fn check_to_write(&self) -> Result<CheckId> {
        Error::Options.unless(self.version <= Self::LATEST_VERSION)?;
        CheckId::supported(self.check)
    }

    /// The size of the header and the check.
    pub(crate) fn overhead(&self) -> Result<u64> {
        let sizes = LZMA_BLOCK_HEADER_SIZE_MIN..=LZMA_BLOCK_HEADER_SIZE_MAX;
        Error::Program.unless(
            self.version <= Self::LATEST_VERSION
                && sizes.contains(&self.header_size)
                && self.header_size.is_multiple_of(4),
        )?;
        Ok(u64::from(self.header_size) + CheckId::new(self.check)?.size() as u64)
    }

    /// The size of the header, the data and the check, which may be unknown.
    pub(crate) fn unpadded_size(&self) -> Result<lzma_vli> {
        let overhead = self.overhead()?;
        match self.compressed_size {
            LZMA_VLI_UNKNOWN => Ok(LZMA_VLI_UNKNOWN),
            size @ 1.. if size <= MAX_UNPADDED_SIZE - overhead => Ok(size + overhead),
            _ => Err(Error::Program),
        }
    }

    pub(crate) fn total_size(&self) -> Result<lzma_vli> {
        self.unpadded_size().map(|size| if size == LZMA_VLI_UNKNOWN { size } else { padded(size) })
    }

    /// The same block with the sizes that it turned out to have.
    pub(crate) fn ended(self, coder: &impl BlockCoder) -> Result<Self> {
        let &BlockEnding { compressed_size, uncompressed_size, .. } =
            coder.ending().ok_or(Error::Program)?;
        Ok(Self { compressed_size, uncompressed_size, ..self })
    }

    /// What the index says of a block whose sizes are known.
    pub(crate) fn record(&self) -> Result<Record> {
        Ok(Record {
            unpadded_size: self.unpadded_size()?,
            uncompressed_size: self.uncompressed_size,
        })
    }

    /// Checks all that a header or a decoder depends on.
    pub(crate) fn validate(&self) -> Result<()> {
        self.unpadded_size()?;
        Error::Program.unless(vli::is_valid_or_unknown(self.uncompressed_size))
    }

    /// Sets the compressed size from what the index says.
    pub(crate) fn set_unpadded_size(&mut self, unpadded_size: lzma_vli) -> Result<()> {
        self.unpadded_size()?;
        let size = unpadded_size.saturating_sub(self.overhead()?);
        Error::Data.unless(size > 0 && [size, LZMA_VLI_UNKNOWN].contains(&self.compressed_size))?;
        self.compressed_size = size;
        Ok(())
    }

    /// The sizes that the header states, each with its flag.
    fn stated_sizes(&self) -> impl Iterator<Item = (u8, lzma_vli)> {
        [(HAS_COMPRESSED, self.compressed_size), (HAS_UNCOMPRESSED, self.uncompressed_size)]
            .into_iter()
            .filter(|&(_, size)| size != LZMA_VLI_UNKNOWN)
    }

    /// Sets the header's size to the least that holds its fields.
    pub(crate) fn fit_header(&mut self, filters: &[Entry]) -> Result<()> {
        Error::Options.unless(self.version <= Self::LATEST_VERSION)?;
        let are_sizes_valid = self.stated_sizes().all(|(_, size)| size <= LZMA_VLI_MAX);
        Error::Program
            .unless(are_sizes_valid && self.compressed_size != 0 && !filters.is_empty())?;
        let mut size = 2 + self.stated_sizes().map(|(_, size)| vli::size(size)).sum::<u32>();
        for (index, filter) in filters.iter().enumerate() {
            Error::Program.unless(index < MOST_FILTERS)?;
            size += properties::flags_size(filter)?;
        }
        self.header_size = size.next_multiple_of(4) + CRC_LEN as u32;
        Ok(())
    }

    pub(crate) fn header(&self, filters: &[Entry]) -> Result<Vec<u8>> {
        self.validate()?;
        Error::Program.unless((1..=MOST_FILTERS).contains(&filters.len()))?;
        let len = self.header_size as usize - CRC_LEN;
        let mut header = vec![(len / 4) as u8, filters.len() as u8 - 1];
        for (flag, size) in self.stated_sizes() {
            header[1] |= flag;
            header.extend(vli::bytes(size));
        }
        for filter in filters {
            Error::Program.unless(header.len() < len)?;
            header.extend(properties::encode_flags(filter)?);
        }
        Error::Program.unless(header.len() <= len)?;
        header.resize(len, 0);
        header.extend(Crc32::of(&header).to_le_bytes());
        Ok(header)
    }

    /// Reads a whole header, takes note of its sizes and returns its filters.
    pub(crate) fn parse_header(&mut self, header: &[u8]) -> Result<Vec<Entry>> {
        CheckId::new(self.check)?;
        let (fields, crc) = header.split_at(header.len() - CRC_LEN);
        Error::Data.unless(has_crc32(fields, crc))?;
        let (&[_, flags], mut rest) = fields.split_first_chunk().ok_or(Error::Data)?;
        Error::Options.unless(flags & !(FILTER_COUNT | HAS_COMPRESSED | HAS_UNCOMPRESSED) == 0)?;

        let mut size =
            |flag: u8| if flags & flag == 0 { Ok(LZMA_VLI_UNKNOWN) } else { vli::read(&mut rest) };
        self.compressed_size = size(HAS_COMPRESSED)?;
        self.unpadded_size().map_err(|_| Error::Data)?;
        self.uncompressed_size = size(HAS_UNCOMPRESSED)?;
        let filters =
            (0..=flags & FILTER_COUNT).map(|_| properties::decode_flags(&mut rest, &mut 0));
        let filters = filters.collect::<Result<_>>()?;
        // Anything but zeros here is a field of a later version.
        Error::Options.unless(rest.iter().all(|&byte| byte == 0))?;
        Ok(filters)
    }
}
