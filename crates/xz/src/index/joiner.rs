use alloc::vec::Vec;

use lzmakit_stream::{Error, ErrorKind, Result};

use super::BlockEntry;
use crate::Check;
use crate::format::{FRAME_LEN, vli, write};

/// The most bytes of records that the footer can point back over, with the rest of the index.
const MAX_RECORDS_LEN: u64 = (1 << 34) - 20;

/// Makes the bytes that turn a row of blocks into a stream. It never sees the blocks themselves.
///
/// A stream is [`header`](Self::header), then each block that was [pushed](Self::push), then
/// [`finish`](Self::finish). The blocks may come from other streams with the same check.
///
/// ```
/// use lzmakit_stream::decode_to_vec;
/// use lzmakit_xz::{EncodedBlock, StreamJoiner, XzDecoder, XzOptions};
///
/// let options = XzOptions::default();
/// let mut joiner = StreamJoiner::new(options.check())?;
/// let mut file = joiner.header().to_vec();
/// for part in ["encoded ", "apart"] {
///     let block = EncodedBlock::encode(part.as_bytes(), &options)?;
///     joiner.push(&block.entry())?;
///     file.extend(block.bytes());
/// }
/// file.extend(joiner.finish());
/// assert_eq!(decode_to_vec(&mut XzDecoder::default(), &file)?, b"encoded apart");
/// # Ok::<(), lzmakit_stream::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct StreamJoiner {
    check: Check,
    records: Vec<u8>,
    count: u64,
    total_size: u64,
    uncompressed_size: u64,
}

impl StreamJoiner {
    /// A stream with no blocks yet.
    ///
    /// # Errors
    /// [`ErrorKind::InvalidOption`] for a check of an unknown kind.
    pub fn new(check: Check) -> Result<Self> {
        if let Check::Unknown(_) = check {
            return Err(invalid("the check must be None, CRC32, CRC64 or SHA-256"));
        }
        Ok(Self { check, records: Vec::new(), count: 0, total_size: 0, uncompressed_size: 0 })
    }

    /// The bytes that come before the first block.
    pub fn header(&self) -> [u8; FRAME_LEN] {
        write::stream_header(self.check)
    }

    /// Lists the next block.
    ///
    /// # Errors
    /// [`ErrorKind::InvalidOption`] if the block has another check than the stream, or the stream
    /// would outgrow the format.
    pub fn push(&mut self, block: &BlockEntry) -> Result<()> {
        if block.check() != self.check {
            return Err(invalid("a block has another check than its stream"));
        }
        let total_size = self.total_size + block.total_size();
        let uncompressed_size = self.uncompressed_size + block.uncompressed_size();
        let has_room = self.records.len() as u64 + 18 <= MAX_RECORDS_LEN;
        if !has_room || total_size > vli::MAX - (1 << 35) || uncompressed_size > vli::MAX {
            return Err(invalid("the stream would be larger than .xz allows"));
        }
        (self.total_size, self.uncompressed_size) = (total_size, uncompressed_size);
        self.count += 1;
        vli::write(block.unpadded_size(), &mut self.records);
        vli::write(block.uncompressed_size(), &mut self.records);
        Ok(())
    }

    /// The bytes that come after the last block: the index and the footer.
    pub fn finish(&self) -> Vec<u8> {
        let mut index = Vec::with_capacity(self.records.len() + 32);
        index.push(0);
        vli::write(self.count, &mut index);
        index.extend(&self.records);
        let mut trailer = write::seal(index);
        trailer.extend(write::stream_footer(self.check, trailer.len() as u64));
        trailer
    }

    #[cfg(feature = "encoder")]
    pub(crate) fn clear(&mut self) {
        self.records.clear();
        (self.count, self.total_size, self.uncompressed_size) = (0, 0, 0);
    }
}

const fn invalid(detail: &'static str) -> Error {
    Error::new(ErrorKind::InvalidOption, detail)
}
