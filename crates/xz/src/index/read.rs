//! Reads a file backwards: padding, footer, index, header, and again for the stream before.

use std::io::{self, Read, Seek, SeekFrom};
use std::vec::Vec;

use lzmakit_checks::Crc32;
use lzmakit_stream::{Error, ErrorKind, Limits};

use super::{BlockEntry, Index, StreamEntry};
use crate::Check;
use crate::format::{CRC32_RESIDUE, FOOTER_MAGIC, FRAME_LEN, Fault, padding_after, vli};
use crate::machine::StreamParser;

const FRAME: u64 = FRAME_LEN as u64;
/// The indicator, a count of zero, padding and the CRC32.
const MIN_INDEX: u64 = 8;
/// The most that is read at a time.
const WINDOW: u64 = 8 << 10;

pub(super) fn read_at(
    source: &mut (impl Read + Seek),
    offset: u64,
    bytes: &mut [u8],
) -> io::Result<()> {
    source.seek(SeekFrom::Start(offset))?;
    source.read_exact(bytes)
}

pub(super) fn read_index(source: &mut (impl Read + Seek), limits: Limits) -> io::Result<Index> {
    let size = source.seek(SeekFrom::End(0))?;
    let index = Index { streams: Vec::new(), blocks: Vec::new() };
    let mut reader =
        IndexReader { source, size, window: Vec::new(), window_start: 0, index, limits };
    reader.stream_header(0)?;
    if size < 2 * FRAME + MIN_INDEX {
        return Err(cut_short(size));
    }
    if padding_after(size) > 0 {
        return Err(corrupt("the size of the file is not a multiple of four bytes", size));
    }
    let mut end = size;
    while end > 0 {
        end = reader.stream_before(end)?;
    }
    in_file_order(reader.index)
}

struct IndexReader<'a, R> {
    source: &'a mut R,
    size: u64,
    /// The part of the file that was read last.
    window: Vec<u8>,
    window_start: u64,
    /// The streams so far, last first, each with its blocks last first.
    index: Index,
    limits: Limits,
}

impl<R: Read + Seek> IndexReader<'_, R> {
    fn byte(&mut self, offset: u64) -> io::Result<u8> {
        if offset >= self.size {
            return Err(cut_short(self.size));
        }
        if offset.wrapping_sub(self.window_start) >= self.window.len() as u64 {
            self.window_start = offset - offset % WINDOW;
            self.window.resize(WINDOW.min(self.size - self.window_start) as usize, 0);
            read_at(self.source, self.window_start, &mut self.window)?;
        }
        Ok(self.window[(offset - self.window_start) as usize])
    }

    fn bytes<const N: usize>(&mut self, offset: u64) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        for (byte, offset) in bytes.iter_mut().zip(offset..) {
            *byte = self.byte(offset)?;
        }
        Ok(bytes)
    }

    /// The check that the stream header at `start` names.
    fn stream_header(&mut self, start: u64) -> io::Result<Option<Check>> {
        let mut parser: StreamParser = StreamParser::new();
        for offset in start..start + FRAME {
            match parser.push(self.byte(offset)?, &()).map_err(Error::from) {
                Err(error) if error.kind() == ErrorKind::NotThisFormat && start > 0 => {
                    return Err(corrupt("no stream starts where its index says", start));
                }
                pushed => pushed.map_err(|error| error.at(offset))?,
            }
        }
        Ok(parser.check())
    }

    /// Adds the stream whose padding ends at `padded_end`, and returns its start.
    fn stream_before(&mut self, padded_end: u64) -> io::Result<u64> {
        let mut end = padded_end;
        while end >= 4 && self.bytes(end - 4)? == [0; 4] {
            end -= 4;
        }
        let Some(footer_start) = end.checked_sub(FRAME) else {
            return Err(corrupt("the bytes before a stream are no stream", end));
        };
        let (check, index_size) = self.stream_footer(footer_start)?;
        let too_large = corrupt("the index is larger than its stream", footer_start);
        let index_start = footer_start.checked_sub(index_size).ok_or(too_large)?;

        let first_block = self.index.blocks.len();
        let blocks_size = self.records(index_start, footer_start, check)?;
        self.index.blocks[first_block..].reverse();
        let too_large = corrupt("the index lists more than the file holds", index_start);
        let offset = index_start.checked_sub(blocks_size + FRAME).ok_or(too_large)?;
        if self.stream_header(offset)? != Some(check) {
            return Err(at(Fault::FOOTER_FLAGS, footer_start));
        }
        self.index.streams.push(StreamEntry {
            offset,
            uncompressed_offset: 0,
            compressed_size: end - offset,
            uncompressed_size: 0,
            padding: padded_end - end,
            check,
            blocks: first_block..self.index.blocks.len(),
        });
        Ok(offset)
    }

    /// The check and the size of the index that the footer at `start` names.
    fn stream_footer(&mut self, start: u64) -> io::Result<(Check, u64)> {
        let footer: [u8; FRAME_LEN] = self.bytes(start)?;
        let [stored_crc @ .., s0, s1, s2, s3, reserved, id, _, _] = footer;
        if !footer.ends_with(&FOOTER_MAGIC) {
            let detail = "no stream ends here: the file is cut short or has foreign data";
            return Err(corrupt(detail, start + FRAME));
        }
        if stored_crc != Crc32::of(&footer[4..10]).to_le_bytes() && !cfg!(fuzzing) {
            return Err(at(Fault::FOOTER_CRC, start));
        }
        if reserved != 0 || id > 0x0F {
            return Err(at(Fault::RESERVED_FLAGS, start));
        }
        Ok((Check::from_id(id), (u64::from(u32::from_le_bytes([s0, s1, s2, s3])) + 1) * 4))
    }

    /// Adds the blocks of the index in `start..end`, and returns the bytes that they take.
    fn records(&mut self, start: u64, end: u64, check: Check) -> io::Result<u64> {
        let mut fields = Fields { offset: start, end, crc: Crc32::new() };
        if fields.byte(self)? != 0 {
            return Err(corrupt("no index starts where its footer says", start));
        }
        let count = fields.integer(self)?;
        if count > (end - start) / 2 {
            return Err(corrupt("the index is too short for its count of blocks", start));
        }
        let (streams, blocks) = (self.index.streams.len() as u64, self.index.blocks.len() as u64);
        self.limits.allow_memory(Index::memory_for(streams + 1, blocks + count))?;

        // The count is not trusted for an allocation: entries are added only as they are read.
        let mut blocks_size = 0;
        for _ in 0..count {
            let offset = fields.offset;
            let (unpadded, uncompressed) = (fields.integer(self)?, fields.integer(self)?);
            let block =
                BlockEntry::new(check, unpadded, uncompressed).map_err(|error| error.at(offset))?;
            blocks_size += block.total_size();
            if blocks_size > start {
                return Err(corrupt("the index lists more than the file holds", offset));
            }
            self.index.blocks.try_reserve(1).map_err(|_| io::ErrorKind::OutOfMemory)?;
            self.index.blocks.push(block);
        }
        for _ in 0..padding_after(fields.offset) {
            if fields.byte(self)? != 0 {
                return Err(at(Fault::INDEX_PADDING, fields.offset - 1));
            }
        }
        if fields.offset + 4 != end {
            return Err(at(Fault::INDEX_SIZE, fields.offset));
        }
        fields.crc.update(&self.bytes::<4>(fields.offset)?);
        if fields.crc.finish() != CRC32_RESIDUE && !cfg!(fuzzing) {
            return Err(at(Fault::INDEX_CRC, fields.offset));
        }
        Ok(blocks_size)
    }
}

/// A place in an index, and the CRC32 up to there.
struct Fields {
    offset: u64,
    end: u64,
    crc: Crc32,
}

impl Fields {
    fn byte(&mut self, reader: &mut IndexReader<'_, impl Read + Seek>) -> io::Result<u8> {
        if self.offset == self.end {
            return Err(at(Fault::INDEX_SIZE, self.offset));
        }
        let byte = reader.byte(self.offset)?;
        self.crc.update(&[byte]);
        self.offset += 1;
        Ok(byte)
    }

    fn integer(&mut self, reader: &mut IndexReader<'_, impl Read + Seek>) -> io::Result<u64> {
        let (mut value, mut index) = (0, 0);
        loop {
            let byte = self.byte(reader)?;
            value |= u64::from(byte & 0x7F) << (7 * index);
            if vli::is_last(byte, index).map_err(|fault| at(fault, self.offset - 1))? {
                return Ok(value);
            }
            index += 1;
        }
    }
}

/// Turns an index that was read backwards around, and adds up its offsets.
fn in_file_order(mut index: Index) -> io::Result<Index> {
    index.streams.reverse();
    index.blocks.reverse();
    let (count, mut decoded) = (index.blocks.len(), 0);
    for stream in &mut index.streams {
        stream.blocks = count - stream.blocks.end..count - stream.blocks.start;
        stream.uncompressed_offset = decoded;
        let mut offset = stream.offset + FRAME;
        for block in &mut index.blocks[stream.blocks.clone()] {
            (block.offset, block.uncompressed_offset) = (offset, decoded);
            offset += block.total_size();
            decoded += block.uncompressed_size();
            if decoded > vli::MAX {
                return Err(corrupt("the index lists more data than .xz allows", block.offset));
            }
        }
        stream.uncompressed_size = decoded - stream.uncompressed_offset;
    }
    Ok(index)
}

fn at(fault: Fault, offset: u64) -> io::Error {
    Error::from(fault).at(offset).into()
}

fn corrupt(detail: &'static str, offset: u64) -> io::Error {
    at(Fault::corrupt(detail), offset)
}

fn cut_short(size: u64) -> io::Error {
    Error::new(ErrorKind::Truncated, "the file is too short to hold a stream").at(size).into()
}
