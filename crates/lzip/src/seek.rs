use std::io::{self, BufRead, Read, Seek, SeekFrom};

use lzmakit_blocks::seek::{BlockMap, BlockPlace, SeekReader};
use lzmakit_stream::{Error, ErrorKind, Result};

use crate::serial::SerialDecoder;
use crate::{Index, LzipDecoderOptions};

/// Reads and seeks in the data of an .lz file, decoding only the members that it needs.
///
/// A member that fits the cache is verified before any of it is returned. A larger one is
/// streamed: going back in it starts it again, and damage may show only at its end.
///
/// ```
/// use std::io::{Cursor, Seek, SeekFrom};
/// use lzmakit_lzip::{LzipEncoder, LzipOptions, SeekDecoder};
///
/// let mut encoder = LzipEncoder::new(&LzipOptions::default().with_member_size(4))?;
/// let file = lzmakit_stream::encode_to_vec(&mut encoder, b"hello, world")?;
/// let mut reader = SeekDecoder::new(Cursor::new(file))?;
/// reader.seek(SeekFrom::End(-5))?;
/// assert_eq!(std::io::read_to_string(reader)?, "world");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct SeekDecoder<R>(SeekReader<R, MemberMap>);

struct MemberMap {
    index: Index,
    decoder: SerialDecoder,
    /// The memory limit, less the index.
    memory: u64,
    member_memory: u64,
}

impl<R: Read + Seek> SeekDecoder<R> {
    /// Reads the index of `source`, and stands at the start of the data.
    ///
    /// # Errors
    /// As [`Index::read`].
    pub fn new(source: R) -> io::Result<Self> {
        Self::with_options(source, &LzipDecoderOptions::new())
    }

    /// As [`new`](Self::new), with the limits and the check setting of `options`. The output limit
    /// is on the size of all the data.
    ///
    /// # Errors
    /// As [`Index::read_with_limits`], and if the options refuse the file's size or trailing data.
    pub fn with_options(mut source: R, options: &LzipDecoderOptions) -> io::Result<Self> {
        let limits = options.limits();
        let index = Index::read_with_options(&mut source, options)?;
        if index.uncompressed_size() > limits.output() {
            return Err(Error::new(ErrorKind::OutputLimit { limit: limits.output() }, "").into());
        }
        let memory = limits.memory().saturating_sub(size_of_val(index.members()) as u64);
        let decoder = SerialDecoder::new(&options.clone().with_trailing_data_refused());
        Ok(Self(SeekReader::new(source, MemberMap { index, decoder, memory, member_memory: 0 })))
    }
}

impl<R> SeekDecoder<R> {
    /// Sets the most memory that decoded members take, in place of 64 MiB.
    #[must_use]
    pub fn with_cache_size(self, bytes: u64) -> Self {
        Self(self.0.with_cache_size(bytes))
    }

    /// The members of the file.
    pub fn index(&self) -> &Index {
        &self.0.map().index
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

impl BlockMap for MemberMap {
    type Decoder = SerialDecoder;

    fn size(&self) -> u64 {
        self.index.uncompressed_size()
    }

    fn open(&mut self, position: u64) -> Result<BlockPlace> {
        let member = self.index.member_at(position).expect("the position is inside the data");
        self.decoder.resume(member.offset(), None);
        // The decoder keeps its window from one member to the next.
        self.member_memory = self.member_memory.max(member.memory_needed());
        Ok(BlockPlace { stored: member.range(), decoded: member.uncompressed_range() })
    }

    fn decoder(&mut self) -> &mut SerialDecoder {
        &mut self.decoder
    }

    fn spare_memory(&self) -> u64 {
        self.memory.saturating_sub(self.member_memory)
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
