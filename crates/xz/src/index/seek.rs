use std::io::{self, BufRead, Read, Seek, SeekFrom};

use lzmakit_blocks::seek::{BlockMap, BlockPlace, SeekReader};
use lzmakit_stream::{Error, ErrorKind, Result};

use super::block_decoder::BlockDecoder;
use super::{BlockEntry, Index, StreamEntry};
use crate::{Check, XzDecoderOptions};

/// Reads from anywhere in the data of an .xz file, decoding only the blocks that are touched.
///
/// A block that fits the cache is decoded and verified whole before any of it is returned. A larger
/// one is streamed: going back in it starts it again, and damage may show only at its end. After an
/// error, the other blocks can still be read.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
/// use lzmakit_stream::encode_to_vec;
/// use lzmakit_xz::{SeekDecoder, XzEncoder, XzOptions};
///
/// let mut encoder = XzEncoder::new(&XzOptions::default().with_block_size(4))?;
/// let file = encode_to_vec(&mut encoder, b"one two three")?;
///
/// let mut decoder = SeekDecoder::new(Cursor::new(file))?;
/// decoder.seek(SeekFrom::End(-5))?;
/// let mut word = String::new();
/// decoder.read_to_string(&mut word)?;
/// assert_eq!(word, "three");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct SeekDecoder<R>(SeekReader<R, IndexedBlocks>);

struct IndexedBlocks {
    index: Index,
    decoder: BlockDecoder,
    /// The memory limit, less what the index takes.
    memory: u64,
    ignores_check: bool,
}

impl<R: Read + Seek> SeekDecoder<R> {
    /// Reads the index of the file that is all of `source`.
    ///
    /// # Errors
    /// As [`Index::read`].
    pub fn new(source: R) -> io::Result<Self> {
        Self::with_options(source, &XzDecoderOptions::new())
    }

    /// As [`new`](Self::new), with options. The memory limit covers the index, the window and the
    /// cache, which shrinks to fit. With a single stream, the later streams are left out of the
    /// data, but must still be intact. Decoding stays on the calling thread.
    ///
    /// # Errors
    /// As [`Index::read_with_limits`].
    pub fn with_options(mut source: R, options: &XzDecoderOptions) -> io::Result<Self> {
        let mut index = Index::read_with_limits(&mut source, options.limits())?;
        let held = Index::memory_for(index.streams.len() as u64, index.blocks.len() as u64);
        if options.is_single_stream() {
            index.streams.truncate(1);
            index.blocks.truncate(index.streams.iter().map(StreamEntry::block_count).sum());
        }
        let memory = options.limits().memory().saturating_sub(held);
        let options = options.clone().with_limits(options.limits().with_memory(memory));
        let decoder = BlockDecoder::new(BlockEntry::EMPTY, &options);
        let blocks =
            IndexedBlocks { index, decoder, memory, ignores_check: options.ignores_check() };
        Ok(Self(SeekReader::new(source, blocks)))
    }
}

impl<R> SeekDecoder<R> {
    /// Sets the most memory that decoded blocks take; 64 MiB by default.
    #[must_use]
    pub fn with_cache_size(self, bytes: u64) -> Self {
        Self(self.0.with_cache_size(bytes))
    }

    /// The file's index.
    pub fn index(&self) -> &Index {
        &self.0.map().index
    }

    /// A check of an unknown kind that some stream has. Its data decodes, but nothing verifies it.
    /// Always `None` if checks are ignored.
    pub fn unverified_check(&self) -> Option<Check> {
        let mut checks = self.index().streams().iter().map(StreamEntry::check);
        checks.find(|check| matches!(check, Check::Unknown(_)) && !self.0.map().ignores_check)
    }

    /// The source.
    pub fn get_ref(&self) -> &R {
        self.0.get_ref()
    }

    /// Gives the source back, at no particular position.
    pub fn into_inner(self) -> R {
        self.0.into_inner()
    }
}

impl BlockMap for IndexedBlocks {
    type Decoder = BlockDecoder;

    fn size(&self) -> u64 {
        self.index.uncompressed_size()
    }

    fn open(&mut self, position: u64) -> Result<BlockPlace> {
        let outside = Error::new(ErrorKind::InvalidOption, "no block holds this position");
        let &block = self.index.block_at(position).ok_or(outside)?;
        self.decoder.restart(block);
        Ok(BlockPlace { stored: block.range(), decoded: block.uncompressed_range() })
    }

    fn decoder(&mut self) -> &mut BlockDecoder {
        &mut self.decoder
    }

    fn spare_memory(&self) -> u64 {
        self.memory.saturating_sub(self.decoder.memory_needed())
    }
}

impl<R: Read + Seek> Read for SeekDecoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<R: Read + Seek> BufRead for SeekDecoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.0.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.0.consume(amount);
    }
}

impl<R: Read + Seek> Seek for SeekDecoder<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}
