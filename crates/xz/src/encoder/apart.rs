use alloc::sync::Arc;
use alloc::vec::Vec;

use lzmakit_blocks::encode::{BlockOutput, BlockWriter};
use lzmakit_stream::{Error, ErrorKind, Result};

use super::XzOptions;
use super::layout::Layout;
use super::writer::{BlockSettings, XzWriter};
use crate::machine::StreamParser;
use crate::{BlockEntry, Check, StreamJoiner};

/// One block that was encoded on its own, for a [`StreamJoiner`] to put in a stream.
///
/// Its header has its sizes, so a process can pass it to another as plain bytes.
///
/// ```
/// use lzmakit_xz::{EncodedBlock, XzDecoderOptions, XzOptions};
///
/// let options = XzOptions::default();
/// let sent = EncodedBlock::encode(b"one task's share", &options)?.into_bytes();
///
/// let block = EncodedBlock::from_bytes(sent, options.check())?;
/// assert_eq!(block.entry().decode(block.bytes(), &XzDecoderOptions::new())?, b"one task's share");
/// # Ok::<(), lzmakit_stream::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EncodedBlock {
    bytes: Vec<u8>,
    entry: BlockEntry,
}

impl EncodedBlock {
    /// Encodes all of `data` as one block, whatever the block size and the block list of `options`.
    ///
    /// # Errors
    /// As [`XzEncoder::new`](crate::XzEncoder::new).
    pub fn encode(data: &[u8], options: &XzOptions) -> Result<Self> {
        StreamJoiner::new(options.check())?;
        let layout = Layout::new(&options.clone().with_single_block().with_block_list([]))?;
        let streamed = layout.plan(0).settings;
        let chosen =
            streamed.auto_filter.and_then(|_| lzmakit_autofilter::choose(data, &streamed.lzma));
        let settings = BlockSettings {
            filters: streamed.filters.iter().copied().chain(chosen).collect(),
            lzma: streamed.lzma.clone(),
            check: options.check(),
            states_sizes: true,
            auto_filter: None,
        };
        let (mut bytes, mut writer) = (Vec::new(), XzWriter::default());
        let mut output = BlockOutput::new(&mut bytes, layout.budget.threads);
        writer.begin(Arc::new(settings), &mut output)?;
        writer.write(data, &mut output)?;
        writer.end(&mut output)?;
        Self::from_bytes(bytes, options.check())
    }

    /// Takes the bytes of a block that was encoded with `check`. Only its header is verified.
    ///
    /// # Errors
    /// `Truncated`, `Corrupt` or `Unsupported` if the bytes are not one whole block whose header
    /// has both sizes.
    pub fn from_bytes(bytes: Vec<u8>, check: Check) -> Result<Self> {
        let header =
            StreamParser::at_block(check).read_block_header(&bytes)?.map(crate::BlockHeader);
        let sizes = header.and_then(|header| {
            let parser = u64::from(header.size()) + check.size() as u64;
            Some((parser + header.compressed_size()?, header.uncompressed_size()?))
        });
        let sizeless = Error::new(ErrorKind::Unsupported, "the block's header lacks its sizes");
        let (unpadded, uncompressed) = sizes.ok_or(sizeless)?;
        let entry = BlockEntry::new(check, unpadded, uncompressed)?;
        if entry.total_size() != bytes.len() as u64 {
            return Err(Error::new(
                ErrorKind::Corrupt,
                "the block is not as long as its header says",
            ));
        }
        Ok(Self { bytes, entry })
    }

    /// The block as it stands in a file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The block as it stands in a file, without a copy.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// What the index is to say of the block. Both its offsets are zero.
    pub const fn entry(&self) -> BlockEntry {
        self.entry
    }
}
