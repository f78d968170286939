//! The members of a file, found from its trailers, last to first.

use core::ops::Range;
use std::io::{self, Read, Seek, SeekFrom};
use std::vec::Vec;

use lzmakit_stream::{Error, ErrorKind, Limits, TrailingData};

use crate::header::{Found, HeaderReader};
use crate::trailer::Trailer;
use crate::{Header, LzipDecoderOptions};

/// The members of an .lz file, read without decoding them.
///
/// ```
/// use lzmakit_lzip::{Index, LzipEncoder, LzipOptions};
///
/// let mut encoder = LzipEncoder::new(&LzipOptions::default().with_member_size(400))?;
/// let file = lzmakit_stream::encode_to_vec(&mut encoder, &[7; 1000])?;
/// let index = Index::read(&mut std::io::Cursor::new(file))?;
/// assert_eq!((index.members().len(), index.uncompressed_size()), (3, 1000));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Index {
    members: Vec<Member>,
    file_size: u64,
}

/// One member of an .lz file, as its header and trailer describe it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Member {
    offset: u64,
    uncompressed_offset: u64,
    header: Header,
    trailer: Trailer,
}

impl Index {
    /// Reads the index of the file that `source` holds from its first byte.
    ///
    /// # Errors
    /// Those of the source, and an [`Error`] if the file is not .lz, is cut short or damaged, or
    /// has a member of version 0, which cannot be found without decoding.
    pub fn read(source: &mut (impl Read + Seek)) -> io::Result<Self> {
        Self::read_with_limits(source, Limits::NONE)
    }

    /// As [`read`](Self::read), with a cap on the memory of the index.
    ///
    /// # Errors
    /// As `read`, and [`ErrorKind::MemoryLimit`].
    pub fn read_with_limits(source: &mut (impl Read + Seek), limits: Limits) -> io::Result<Self> {
        Self::read_with_options(source, &LzipDecoderOptions::new().with_limits(limits))
    }

    /// As [`read`](Self::read), with the memory limit and the rule for trailing data of `options`.
    ///
    /// # Errors
    /// As [`read_with_limits`](Self::read_with_limits), and [`ErrorKind::TrailingData`].
    pub fn read_with_options(
        source: &mut (impl Read + Seek),
        options: &LzipDecoderOptions,
    ) -> io::Result<Self> {
        let limits = options.limits();
        let file_size = source.seek(SeekFrom::End(0))?;
        if Header::parse(&read_header_bytes(source, 0)?)?.version == 0 {
            return Err(VERSION_0.into());
        }
        let mut end = find_last_member_end(source, file_size)?;
        check_trailing_data(source, end, file_size, options.common.trailing_data)?;
        let mut members = Vec::new();
        while end > 0 {
            let broken = Error::new(ErrorKind::Corrupt, "a trailer does not lead to a header");
            let member = member_ending_at(source, end)?.ok_or(broken.at(end))?;
            limits.allow_memory(2 * size_of_val(&member) as u64 * (members.len() as u64 + 1))?;
            members.try_reserve(1).map_err(|_| io::ErrorKind::OutOfMemory)?;
            members.push(member);
            end = member.offset;
        }
        members.reverse();
        let mut total = 0u64;
        for member in &mut members {
            member.uncompressed_offset = total;
            let overflow = Error::new(ErrorKind::Corrupt, "the data sizes add up to over 2^64");
            total =
                total.checked_add(member.trailer.data_size).ok_or(overflow.at(member.offset))?;
        }
        Ok(Self { members, file_size })
    }

    /// The members in file order; there is at least one.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// The member that holds the decoded byte at `offset`.
    pub fn member_at(&self, offset: u64) -> Option<&Member> {
        let is_before = |member: &Member| member.uncompressed_range().end <= offset;
        self.members.get(self.members.partition_point(is_before))
    }

    /// The size of the file, trailing data included.
    pub fn file_size(&self) -> u64 {
        self.file_size
    }

    /// The size of the decoded data.
    pub fn uncompressed_size(&self) -> u64 {
        self.members.last().map_or(0, |last| last.uncompressed_range().end)
    }

    /// The count of bytes after the last member.
    pub fn trailing_size(&self) -> u64 {
        self.file_size - self.members.last().map_or(0, |last| last.range().end)
    }

    /// The most memory, in bytes, that decoding the file on one thread needs.
    pub fn memory_needed(&self) -> u64 {
        self.members.iter().map(Member::memory_needed).max().unwrap_or(0)
    }
}

impl Member {
    /// Where it starts in the file.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Its size in the file, header and trailer included.
    pub fn total_size(&self) -> u64 {
        self.trailer.member_size
    }

    /// Its bytes in the file, which are an .lz file of their own.
    pub fn range(&self) -> Range<u64> {
        self.offset..self.offset + self.total_size()
    }

    /// Where its data starts in the decoded whole.
    pub fn uncompressed_offset(&self) -> u64 {
        self.uncompressed_offset
    }

    /// The size of its data.
    pub fn uncompressed_size(&self) -> u64 {
        self.trailer.data_size
    }

    /// Where its data lies in the decoded whole.
    pub fn uncompressed_range(&self) -> Range<u64> {
        self.uncompressed_offset..self.uncompressed_offset + self.uncompressed_size()
    }

    /// The CRC32 of its data.
    pub fn crc32(&self) -> u32 {
        self.trailer.crc32
    }

    /// How far back its matches may reach.
    pub fn dictionary_size(&self) -> u32 {
        self.header.dictionary_size()
    }

    /// The most memory, in bytes, that decoding it needs.
    pub fn memory_needed(&self) -> u64 {
        self.header.stream_info().heap_usage()
    }
}

const VERSION_0: Error = Error::new(ErrorKind::Unsupported, "lzip version 0 has no member sizes");

/// The bytes at `offset` that a header would take, or as many as there are.
fn read_header_bytes(source: &mut (impl Read + Seek), offset: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.seek(SeekFrom::Start(offset))?;
    source.take(Header::LEN as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The member that ends at `end`, if there is a credible trailer there that leads to a header.
fn member_ending_at(source: &mut (impl Read + Seek), end: u64) -> io::Result<Option<Member>> {
    let Some(start) = end.checked_sub(Trailer::LEN as u64) else { return Ok(None) };
    let mut bytes = [0; Trailer::LEN];
    source.seek(SeekFrom::Start(start))?;
    source.read_exact(&mut bytes)?;
    let trailer = Trailer::parse(&bytes);
    if !is_credible(trailer, end) {
        return Ok(None);
    }
    let offset = end - trailer.member_size;
    let header = Header::parse(&read_header_bytes(source, offset)?).ok();
    let header = header.filter(|header| header.version > 0);
    Ok(header.map(|header| Member { offset, uncompressed_offset: 0, header, trailer }))
}

fn is_credible(trailer: Trailer, end: u64) -> bool {
    (Trailer::MIN_MEMBER_SIZE..=end).contains(&trailer.member_size)
        && trailer.data_size / Trailer::MAX_RATIO <= trailer.member_size
        && (trailer.data_size > 0 || trailer.crc32 == 0)
}

/// Searches back over any trailing data.
fn find_last_member_end(source: &mut (impl Read + Seek), file_size: u64) -> io::Result<u64> {
    let mut buffer = [0; 4096];
    let mut end = file_size;
    while end >= Trailer::MIN_MEMBER_SIZE {
        let start = end.saturating_sub(buffer.len() as u64);
        let bytes = &mut buffer[..(end - start) as usize];
        source.seek(SeekFrom::Start(start))?;
        source.read_exact(bytes)?;
        let mut bytes = &*bytes;
        while let Some(trailer) = bytes.last_chunk().map(Trailer::parse) {
            if is_credible(trailer, end) && member_ending_at(source, end)?.is_some() {
                return Ok(end);
            }
            bytes.split_off_last();
            end -= 1;
        }
    }
    Err(no_trailer(file_size).into())
}

fn no_trailer(file_size: u64) -> Error {
    Error::new(ErrorKind::Truncated, "the last member has no valid trailer").at(file_size)
}

/// Makes sure that what follows `end` is not a member that was cut short or damaged.
fn check_trailing_data(
    source: &mut (impl Read + Seek),
    end: u64,
    file_size: u64,
    rule: TrailingData,
) -> io::Result<()> {
    let mut reader = HeaderReader::NEXT;
    let bytes = read_header_bytes(source, end)?;
    match reader.read(&mut &bytes[..], rule).map_err(|error| error.at(end))? {
        Found::Member(Header { version: 0, .. }) => Err(VERSION_0.at(end).into()),
        Found::Member(_) => Err(no_trailer(file_size).into()),
        Found::Undecided if reader.is_inside_header() => Err(no_trailer(file_size).into()),
        _ if rule == TrailingData::Refused && end < file_size => {
            Err(Error::new(ErrorKind::TrailingData, "").at(end).into())
        }
        Found::Undecided | Found::TrailingData => Ok(()),
    }
}
