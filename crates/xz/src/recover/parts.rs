//! Recognising the part of a stream that starts at some offset. Each is confirmed by its CRC32.

use core::ops::Range;
use std::io;
use std::vec::Vec;

use lzmakit_blocks::recover::DamagedFile;
use lzmakit_checks::Crc32;
use lzmakit_stream::{Error, ErrorKind, Result};

use super::chunks::ChunkWalk;
use crate::format::write::stream_footer;
use crate::format::{
    BlockFields, CRC32_RESIDUE, FOOTER_MAGIC, FRAME_LEN, MAGIC, Record, padding_after, vli,
};
use crate::machine::StreamParser;
use crate::{BlockEntry, BlockHeader, Check};

pub(super) const FRAME: u64 = FRAME_LEN as u64;
/// The checks that can be verified, longest first.
const KNOWN_CHECKS: [Check; 4] = [Check::Sha256, Check::Crc64, Check::Crc32, Check::None];
const EMPTY_STREAM: u64 = 32;
const MAX_BLOCK_HEADER: usize = 1024;
/// Half of all bytes pass for the start of a chunk, so random data seldom gives this many in a row.
const CONVINCING_CHUNKS: u64 = 8;

#[derive(Debug)]
pub(super) struct Part {
    /// For a block whose end is not certain, this is only the header.
    pub(super) range: Range<u64>,
    pub(super) kind: PartKind,
    /// It starts right where the part before it ends.
    pub(super) is_in_sequence: bool,
}

#[derive(Debug)]
pub(super) enum PartKind {
    StreamHeader(Check),
    Block(Block),
    StreamEnd(StreamEnd),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    /// The bytes of its header and data, if known.
    pub(super) len: Option<u64>,
    /// The bytes that it decodes to, if known.
    pub(super) size: Option<u64>,
    /// That of its stream, if known.
    pub(super) check: Option<Check>,
    pub(super) extent: Extent,
}

/// How much is known about where a block ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Extent {
    /// Another part, or the end of the file, comes right after it.
    Certain,
    /// Its chunk headers lead to an end, to the end of the file, or a long way.
    Plausible,
    /// Nothing but its header says that it is a block.
    Unknown,
}

/// An index and a footer, of which one may be damaged.
#[derive(Debug)]
pub(super) struct StreamEnd {
    pub(super) records: Option<Vec<Record>>,
    /// The check that the footer names.
    pub(super) check: Option<Check>,
    /// The count of zeros that follow, rounded down to a multiple of four.
    pub(super) padding: u64,
}

impl Part {
    pub(super) fn block(&self) -> Option<&Block> {
        if let PartKind::Block(block) = &self.kind { Some(block) } else { None }
    }

    pub(super) fn stream_end(&self) -> Option<&StreamEnd> {
        if let PartKind::StreamEnd(end) = &self.kind { Some(end) } else { None }
    }

    pub(super) fn header_check(&self) -> Option<Check> {
        if let PartKind::StreamHeader(check) = self.kind { Some(check) } else { None }
    }

    /// Where the next part should start.
    pub(super) fn padded_end(&self) -> u64 {
        self.range.end + self.stream_end().map_or(0, |end| end.padding)
    }
}

impl Block {
    /// Whether nothing that is known about the block contradicts `record`.
    pub(super) fn fits(&self, record: Record) -> bool {
        let is_check_size = |size: u64| size <= 64 && size.is_multiple_of(4);
        self.size.is_none_or(|size| size == record.uncompressed)
            && self
                .len
                .is_none_or(|len| record.unpadded.checked_sub(len).is_some_and(is_check_size))
    }

    /// What an index would say of the block under each known check, if its sizes are known.
    pub(super) fn possible_records(&self) -> impl Iterator<Item = Record> {
        self.len.zip(self.size).into_iter().flat_map(|(len, uncompressed)| {
            KNOWN_CHECKS.map(|check| Record { unpadded: len + check.size() as u64, uncompressed })
        })
    }
}

/// `check`, or else all that can be verified.
pub(super) fn possible_checks(check: &Option<Check>) -> &[Check] {
    check.as_ref().map_or(&KNOWN_CHECKS, core::slice::from_ref)
}

/// A quick test that every part passes with its first bytes, and few other bytes do.
pub(super) fn may_start_a_part(bytes: &[u8; FRAME_LEN]) -> bool {
    const RESERVED_BLOCK_FLAGS: u8 = 0x3C;
    let may_be_index_or_block = match *bytes {
        // The CRC32 of an empty index is not zero, so this rules out runs of zeros.
        [0, 0, _, _, crc, ..] => crc != 0,
        [0, ..] => true,
        [_, flags, ..] => flags & RESERVED_BLOCK_FLAGS == 0,
    };
    may_be_index_or_block || bytes.starts_with(&MAGIC) || bytes.ends_with(&FOOTER_MAGIC)
}

/// The header of the block at `offset`.
pub(super) fn block_header(
    file: &mut DamagedFile<'_>,
    offset: u64,
) -> io::Result<Result<BlockFields>> {
    let absent = Error::new(ErrorKind::Corrupt, "a block header is missing");
    let header =
        StreamParser::at_block(Check::None).read_block_header(file.peek(offset, MAX_BLOCK_HEADER)?);
    Ok(header.and_then(|header| header.ok_or(absent)).map_err(|error| error.at(offset)))
}

/// Reads parts, and counts the work that this takes.
pub(super) struct PartReader<'a, 'f> {
    pub(super) file: &'a mut DamagedFile<'f>,
    /// The bytes of headers and indexes that have been parsed, and the chunks that were walked over.
    pub(super) work: u64,
}

impl PartReader<'_, '_> {
    /// The part at `offset`. `check` is that of the stream there, if known. `reserve` is asked
    /// before the records of an index are stored.
    pub(super) fn part_at(
        &mut self,
        offset: u64,
        check: Option<Check>,
        reserve: impl FnOnce(u64) -> Result<()>,
    ) -> io::Result<Option<Part>> {
        let part = |range, kind| Ok(Some(Part { range, kind, is_in_sequence: false }));
        if let Some(check) = self.stream_header(offset)? {
            return part(offset..offset + FRAME, PartKind::StreamHeader(check));
        }
        if let Some(header) = self.block_header(offset)? {
            let (end, block) = self.measure_block(offset, BlockHeader(header), check)?;
            return part(offset..end, PartKind::Block(block));
        }
        let mut count = 0;
        let (range, records, check) = if let Some(end) = self.index(offset, |_| count += 1)? {
            reserve(count)?;
            let mut records = Vec::new();
            records.try_reserve_exact(count as usize).map_err(|_| io::ErrorKind::OutOfMemory)?;
            self.index(offset, |record| records.push(record))?;
            match self.footer(end)?.filter(|&(_, index_size)| index_size == end - offset) {
                Some((check, _)) => (offset..end + FRAME, Some(records), Some(check)),
                None => (offset..end, Some(records), None),
            }
        } else if let Some((check, index_size)) = self.footer(offset)? {
            (offset.saturating_sub(index_size)..offset + FRAME, None, Some(check))
        } else {
            return Ok(None);
        };
        let padding = if check.is_some() { self.padding(range.end)? } else { 0 };
        part(range, PartKind::StreamEnd(StreamEnd { records, check, padding }))
    }

    fn stream_header(&mut self, offset: u64) -> io::Result<Option<Check>> {
        let bytes = self.file.peek(offset, FRAME_LEN)?;
        if bytes.len() < FRAME_LEN || !bytes.starts_with(&MAGIC) {
            return Ok(None);
        }
        let mut parser: StreamParser = StreamParser::new();
        let is_valid = bytes.iter().all(|&byte| parser.push(byte, &()).is_ok());
        Ok(parser.check().filter(|_| is_valid))
    }

    /// The check and the size of the index that the footer at `offset` names.
    fn footer(&mut self, offset: u64) -> io::Result<Option<(Check, u64)>> {
        let bytes = self.file.array::<FRAME_LEN>(offset)?.filter(|it| it.ends_with(&FOOTER_MAGIC));
        let Some(bytes @ [_, _, _, _, s0, s1, s2, s3, _, id @ ..=0x0F, _, _]) = bytes else {
            return Ok(None);
        };
        let (check, words) = (Check::from_id(id), u32::from_le_bytes([s0, s1, s2, s3]));
        let index_size = (u64::from(words) + 1) * 4;
        let compared = if cfg!(fuzzing) { 4.. } else { 0.. };
        let is_valid = stream_footer(check, index_size)[compared.clone()] == bytes[compared];
        Ok(is_valid.then_some((check, index_size)))
    }

    fn block_header(&mut self, offset: u64) -> io::Result<Option<BlockFields>> {
        let bytes = self.file.peek(offset, MAX_BLOCK_HEADER)?;
        let len = bytes.first().map_or(0, |&words| usize::from(words) * 4);
        // Before the CRC32 comes padding, or LZMA2's ID, the length of its properties, and those.
        if !matches!(bytes.get(..len), Some([.., 0] | [.., 0x21, 1, _])) {
            return Ok(None);
        }
        self.work += len as u64;
        Ok(block_header(self.file, offset)?.ok())
    }

    /// Gives `take` each record of what may be an index at `offset`, and returns its end if it is one.
    fn index(&mut self, offset: u64, mut take: impl FnMut(Record)) -> io::Result<Option<u64>> {
        let mut fields = IndexFields { offset, crc: Crc32::new() };
        let mut read = |file: &mut DamagedFile<'_>| -> io::Result<Option<u64>> {
            let (Some(0), Some(count)) = (fields.byte(file)?, fields.integer(file)?) else {
                return Ok(None);
            };
            for _ in 0..count {
                let sizes = fields.integer(file)?.zip(fields.integer(file)?);
                let is_possible =
                    |&(unpadded, size): &_| BlockEntry::new(Check::None, unpadded, size).is_ok();
                let Some((unpadded, uncompressed)) = sizes.filter(is_possible) else {
                    return Ok(None);
                };
                take(Record { unpadded, uncompressed });
            }
            let padding = padding_after(fields.offset - offset);
            for place in 0..padding + 4 {
                if fields.byte(file)?.is_none_or(|byte| place < padding && byte != 0) {
                    return Ok(None);
                }
            }
            Ok((fields.crc.finish() == CRC32_RESIDUE || cfg!(fuzzing)).then_some(fields.offset))
        };
        let end = if self.file.array(offset)? == Some([0]) { read(self.file)? } else { None };
        self.work += fields.offset - offset;
        Ok(end)
    }

    fn padding(&mut self, offset: u64) -> io::Result<u64> {
        let size = self.file.size();
        let end = self.file.find(offset..size, |_, &[byte]| byte != 0)?.unwrap_or(size);
        // Zeros that lead up to damage may be part of it, and may have been a whole stream.
        let is_suspect =
            end - offset > EMPTY_STREAM && end < size && self.stream_header(end)?.is_none();
        Ok(if is_suspect { 0 } else { (end - offset) / 4 * 4 })
    }

    /// Finds the end of a block: by the sizes in its header, or else by its chunk headers.
    fn measure_block(
        &mut self,
        offset: u64,
        header: BlockHeader,
        check: Option<Check>,
    ) -> io::Result<(u64, Block)> {
        let data_start = offset + u64::from(header.size());
        let len = header.compressed_size().map(|compressed| compressed + u64::from(header.size()));
        let stated =
            Block { len, size: header.uncompressed_size(), check, extent: Extent::Certain };
        if let Some(len) = len.filter(|_| stated.size.is_some())
            && let Some(end) = self.confirm_end(offset, len, check)?
        {
            return Ok((end, stated));
        }
        let mut walk = ChunkWalk::new(data_start);
        walk.advance_to(self.file, self.file.size())?;
        self.work += walk.chunks;
        let walked_len = walk.offset - offset;
        if walk.has_ended
            && let Some(end) = self.confirm_end(offset, walked_len, check)?
        {
            return Ok((
                end,
                Block {
                    len: len.or(Some(walked_len)),
                    size: stated.size.or(Some(walk.size)),
                    ..stated
                },
            ));
        }
        let is_plausible =
            walk.has_ended || walk.offset >= self.file.size() || walk.chunks >= CONVINCING_CHUNKS;
        let extent = if is_plausible { Extent::Plausible } else { Extent::Unknown };
        Ok((data_start, Block { extent, ..stated }))
    }

    /// The end of the block at `offset` whose header and data take `len` bytes, if what comes after
    /// its check is another block, an index or the end of the file.
    fn confirm_end(
        &mut self,
        offset: u64,
        len: u64,
        check: Option<Check>,
    ) -> io::Result<Option<u64>> {
        // The shortest comes first, because a longer one could reach over a small index by chance.
        for check in possible_checks(&check).iter().rev() {
            let end = offset.saturating_add(len.next_multiple_of(4) + check.size() as u64);
            if end == self.file.size()
                || self.block_header(end)?.is_some()
                || self.index(end, drop)?.is_some()
            {
                return Ok(Some(end));
            }
        }
        Ok(None)
    }
}

/// A place in an index, and the CRC32 up to there.
struct IndexFields {
    offset: u64,
    crc: Crc32,
}

impl IndexFields {
    fn byte(&mut self, file: &mut DamagedFile<'_>) -> io::Result<Option<u8>> {
        let Some([byte]) = file.array(self.offset)? else { return Ok(None) };
        self.crc.update(&[byte]);
        self.offset += 1;
        Ok(Some(byte))
    }

    fn integer(&mut self, file: &mut DamagedFile<'_>) -> io::Result<Option<u64>> {
        let (mut value, mut place) = (0, 0);
        while let Some(byte) = self.byte(file)? {
            value |= u64::from(byte & 0x7F) << (7 * place);
            match vli::is_last(byte, place) {
                Ok(false) => place += 1,
                is_last => return Ok(is_last.ok().map(|_| value)),
            }
        }
        Ok(None)
    }
}
