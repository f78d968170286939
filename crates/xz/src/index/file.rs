use core::ops::Range;
use std::io::{self, Read, Seek};
use std::vec::Vec;

use lzmakit_stream::{Error, ErrorKind, Limits};

use super::BlockEntry;
use super::read::{read_at, read_index};
use crate::machine::StreamParser;
use crate::{BlockHeader, Check};

/// The streams and blocks of a file, read from its end without decoding anything.
///
/// The index is intact and fits the file. Whether the blocks are what it says shows when they are
/// decoded.
///
/// ```
/// use std::io::Cursor;
/// use lzmakit_stream::encode_to_vec;
/// use lzmakit_xz::{Index, XzDecoderOptions, XzEncoder, XzOptions};
///
/// let mut encoder = XzEncoder::new(&XzOptions::default().with_block_size(4))?;
/// let file = encode_to_vec(&mut encoder, b"one two six")?;
///
/// let index = Index::read(&mut Cursor::new(&file))?;
/// assert_eq!((index.blocks().len(), index.uncompressed_size()), (3, 11));
/// let block = index.block_at(5).unwrap();
/// let bytes = &file[block.range().start as usize..block.range().end as usize];
/// assert_eq!(block.decode(bytes, &XzDecoderOptions::new())?, b"two ");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Index {
    pub(super) streams: Vec<StreamEntry>,
    pub(super) blocks: Vec<BlockEntry>,
}

/// One stream of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StreamEntry {
    pub(super) offset: u64,
    pub(super) uncompressed_offset: u64,
    pub(super) compressed_size: u64,
    pub(super) uncompressed_size: u64,
    pub(super) padding: u64,
    pub(super) check: Check,
    pub(super) blocks: Range<usize>,
}

/// What a block says of itself, beyond its index entry.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockDetails {
    header: BlockHeader,
    compressed_size: u64,
    check_value: Vec<u8>,
}

impl Index {
    /// Reads the index of the file that is all of `source`.
    ///
    /// # Errors
    /// Those of the source, and an [`Error`] inside an I/O error if the file is not .xz, or an
    /// index, a header or a footer is damaged or does not fit the file.
    pub fn read(source: &mut (impl Read + Seek)) -> io::Result<Self> {
        Self::read_with_limits(source, Limits::NONE)
    }

    /// As [`read`](Self::read), within `limits`.
    ///
    /// # Errors
    /// Also `MemoryLimit` if the index itself is too large, and `OutputLimit` if the data is.
    pub fn read_with_limits(source: &mut (impl Read + Seek), limits: Limits) -> io::Result<Self> {
        let index = read_index(source, limits)?;
        if index.uncompressed_size() > limits.output() {
            return Err(Error::new(ErrorKind::OutputLimit { limit: limits.output() }, "").into());
        }
        Ok(index)
    }

    /// The streams in order; there is at least one.
    pub fn streams(&self) -> &[StreamEntry] {
        &self.streams
    }

    /// The blocks of all streams in order.
    pub fn blocks(&self) -> &[BlockEntry] {
        &self.blocks
    }

    /// The blocks of one of this index's streams.
    pub fn blocks_of(&self, stream: &StreamEntry) -> &[BlockEntry] {
        self.blocks.get(stream.blocks.clone()).unwrap_or_default()
    }

    /// The block that holds this byte of the decoded data; `None` past the end.
    pub fn block_at(&self, uncompressed_offset: u64) -> Option<&BlockEntry> {
        let is_before = |block: &BlockEntry| block.uncompressed_range().end <= uncompressed_offset;
        self.blocks.get(self.blocks.partition_point(is_before))
    }

    /// The size of the file, with its padding.
    pub fn file_size(&self) -> u64 {
        self.streams.last().map_or(0, |last| last.offset + last.compressed_size + last.padding)
    }

    /// The size of the decoded data.
    pub fn uncompressed_size(&self) -> u64 {
        self.streams.last().map_or(0, |last| last.uncompressed_offset + last.uncompressed_size)
    }

    /// The count of zeros between the streams and after the last.
    pub fn padding(&self) -> u64 {
        self.streams.iter().map(StreamEntry::padding).sum()
    }

    /// The lowest memory limit under which the file decodes. It reads the header of every block.
    ///
    /// # Errors
    /// As [`BlockEntry::read_details`].
    pub fn memory_needed(&self, source: &mut (impl Read + Seek)) -> io::Result<u64> {
        self.blocks
            .iter()
            .try_fold(0, |most, block| Ok(block.read_header(source)?.0.memory_needed().max(most)))
    }

    /// The memory that an index of this many entries takes.
    pub(super) const fn memory_for(streams: u64, blocks: u64) -> u64 {
        let blocks = blocks.saturating_mul(size_of::<BlockEntry>() as u64);
        blocks.saturating_add(streams * size_of::<StreamEntry>() as u64)
    }
}

impl StreamEntry {
    /// Where in the file the stream starts.
    pub const fn offset(&self) -> u64 {
        self.offset
    }

    /// Where in the decoded data of the whole file the stream starts.
    pub const fn uncompressed_offset(&self) -> u64 {
        self.uncompressed_offset
    }

    /// The bytes from the start of its header to the end of its footer.
    pub const fn compressed_size(&self) -> u64 {
        self.compressed_size
    }

    /// The size of the decoded stream.
    pub const fn uncompressed_size(&self) -> u64 {
        self.uncompressed_size
    }

    /// The count of zeros after the stream.
    pub const fn padding(&self) -> u64 {
        self.padding
    }

    /// The check of the stream's blocks.
    pub const fn check(&self) -> Check {
        self.check
    }

    /// The count of blocks.
    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }
}

impl BlockEntry {
    /// Reads the block's header and check from the file that this entry is of.
    ///
    /// # Errors
    /// Those of the source, and an [`Error`] inside an I/O error if the header is damaged or
    /// unsupported, or disagrees with the entry.
    pub fn read_details(&self, source: &mut (impl Read + Seek)) -> io::Result<BlockDetails> {
        let (header, compressed_size) = self.read_header(source)?;
        let mut check_value = std::vec![0; self.check().size()];
        read_at(source, self.range().end - check_value.len() as u64, &mut check_value)?;
        Ok(BlockDetails { header, compressed_size, check_value })
    }

    /// The header, and the size of the compressed data.
    fn read_header(&self, source: &mut (impl Read + Seek)) -> io::Result<(BlockHeader, u64)> {
        let mut buffer = [0; 1024];
        let bytes = &mut buffer[..self.total_size().min(1024) as usize];
        read_at(source, self.offset, bytes)?;
        let mismatch = Error::new(ErrorKind::Corrupt, "a block's header differs from the index");
        let header = match StreamParser::at_block(self.check()).read_block_header(bytes) {
            Ok(Some(fields)) => BlockHeader(fields),
            Err(error) if error.kind() != ErrorKind::Truncated => {
                return Err(error.at(self.offset + error.offset()).into());
            }
            _ => return Err(mismatch.at(self.offset).into()),
        };
        let parser = u64::from(header.size()) + self.check().size() as u64;
        let compressed_size = self.unpadded_size().saturating_sub(parser);
        let agrees = compressed_size > 0
            && header.compressed_size().is_none_or(|size| size == compressed_size)
            && header.uncompressed_size().is_none_or(|size| size == self.uncompressed_size());
        if agrees { Ok((header, compressed_size)) } else { Err(mismatch.at(self.offset).into()) }
    }
}

impl BlockDetails {
    /// The block's header.
    pub const fn header(&self) -> &BlockHeader {
        &self.header
    }

    /// The size of the compressed data alone, whether or not the header states it.
    pub const fn compressed_size(&self) -> u64 {
        self.compressed_size
    }

    /// The check as it is stored, which for the CRCs is little-endian.
    pub fn check_value(&self) -> &[u8] {
        &self.check_value
    }
}
