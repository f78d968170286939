use lzmakit_checks::Crc32;
use lzmakit_stream::{Error, ErrorKind, Result};

use super::Verify;
use super::field::{Field, VARIABLE};
use crate::format::{
    BlockFields, CRC32_RESIDUE, Check, FOOTER_MAGIC, Fault, Faulty, HAS_COMPRESSED,
    HAS_UNCOMPRESSED, LZMA2_ID, MAGIC, MAX_FILTERS, Record, UNKNOWN, filter_from_flags,
    padding_after, vli,
};

/// Compares the index with the blocks in constant memory. A CRC32 finds damage as well as SHA-256
/// does and costs firmware no code, but a forged index could match it. Seeking would then give other
/// data than streaming, so builds that can seek use SHA-256.
#[cfg(feature = "alloc")]
type RecordHash = (lzmakit_checks::Sha256, [u8; 32]);
#[cfg(not(feature = "alloc"))]
type RecordHash = (Crc32, u32);
#[cfg(feature = "alloc")]
const NO_RECORDS: RecordHash = (lzmakit_checks::Sha256::new(), [0; 32]);
#[cfg(not(feature = "alloc"))]
const NO_RECORDS: RecordHash = (Crc32::new(), 0);

const FILTER_COUNT: u8 = 0x03;

/// Parses and checks all of a file but its compressed data, a byte at a time and with no buffer.
///
/// Without `alloc` a new one is all zero bits, so that a `static` costs no flash. The small fields
/// come first, where Thumb's short instructions reach them.
///
/// Between calls `filled < width` unless the width is variable, and `header_left > 0` only inside a
/// block header.
#[derive(Clone, Debug)]
#[repr(C)]
pub(crate) struct StreamParser<const FILTERS: usize = MAX_FILTERS> {
    field: Field,
    /// The bytes that the field has, and those of them that are in `value`.
    width: u8,
    filled: u8,
    /// The bytes of the magic or of the check that have been read.
    count: u8,
    /// The block flags that are yet to be acted on; the filter count counts down.
    flags: u8,
    filter_id: u8,
    has_stream: bool,
    /// A fault in a block header is kept until the header's CRC32 has been read. Only that tells a
    /// damaged header from one with an unknown feature.
    has_deferred: bool,
    deferred: Fault,
    stream_flags: u16,
    /// The bytes of the block header that are left before its CRC32.
    header_left: u16,
    /// Of the current header, index or footer.
    crc: Crc32,
    footer_crc: u32,
    value: u64,
    /// The bytes so far in the current block, index or padding.
    size: u64,
    /// The current block, or the record being read.
    record: Record,
    /// Goes up by one for each block, and down by one for each record in the index.
    blocks: u64,
    /// A running hash of the blocks' sizes. In the index it restarts for the records, and the second
    /// value is the result for the blocks.
    records: RecordHash,
    header: BlockFields<FILTERS>,
    #[cfg(feature = "alloc")]
    unknown_check: Option<Check>,
}

impl<const FILTERS: usize> StreamParser<FILTERS> {
    pub(crate) const fn new() -> Self {
        Self {
            field: Field::Magic,
            width: 0,
            filled: 0,
            count: 0,
            flags: 0,
            filter_id: 0,
            has_stream: false,
            has_deferred: false,
            deferred: Fault::NOT_XZ,
            stream_flags: 0,
            header_left: 0,
            crc: Crc32::new(),
            footer_crc: 0,
            value: 0,
            size: 0,
            record: Record { unpadded: 0, uncompressed: 0 },
            blocks: 0,
            records: NO_RECORDS,
            header: BlockFields::ZERO,
            #[cfg(feature = "alloc")]
            unknown_check: None,
        }
    }

    /// Returns to the start of a file. Every other value is set before it is read.
    pub(crate) fn reset(&mut self) {
        self.field = Field::Magic;
        self.count = 0;
        self.header_left = 0;
        self.has_stream = false;
        self.has_deferred = false;
        #[cfg(feature = "alloc")]
        self.unknown_check.take();
    }

    /// The check of the stream, once its header has been read.
    pub(crate) fn check(&self) -> Option<Check> {
        let is_known =
            self.field > Field::StreamCrc || (self.has_stream && self.field == Field::Magic);
        is_known.then_some(Check::from_id(self.check_id()))
    }

    pub(crate) fn check_id(&self) -> u8 {
        (self.stream_flags >> 8) as u8
    }

    pub(crate) fn header(&self) -> &BlockFields<FILTERS> {
        &self.header
    }

    /// Whether the next input is compressed data, for [`count_data`](Self::count_data).
    pub(crate) fn is_in_data(&self) -> bool {
        self.field == Field::Data
    }

    /// Whether a stream has ended, and nothing but padding has followed.
    pub(crate) fn is_after_stream(&self) -> bool {
        self.has_stream && self.field == Field::Magic && self.count == 0
    }

    /// Checks that the padding after a stream may end here.
    pub(crate) fn end_padding(&self) -> Faulty<()> {
        Fault::STREAM_PADDING.unless(padding_after(self.size) == 0)
    }

    pub(crate) fn count_data(&mut self, compressed: usize, uncompressed: u64) {
        self.size += compressed as u64;
        self.record.uncompressed += uncompressed;
    }

    /// Checks that the data so far is within the size that the header states.
    pub(crate) fn allow_data(&self) -> Faulty<()> {
        let fault = Fault::corrupt("a block's data goes on past the size in its header");
        fault.unless(self.compressed() <= self.header.compressed)
    }

    fn compressed(&self) -> u64 {
        self.size - u64::from(self.header.size)
    }

    /// Goes on to the padding and the check.
    pub(crate) fn end_data(&mut self) -> Faulty<()> {
        let agrees = |stated, real| stated == UNKNOWN || stated == real;
        Fault::corrupt("a block does not have the sizes in its header").unless(
            agrees(self.header.compressed, self.compressed())
                && agrees(self.header.uncompressed, self.record.uncompressed),
        )?;
        self.record.unpadded = self.size + u64::from(Check::size_of_id(self.check_id()));
        self.hash_record();
        self.blocks += 1;
        self.count = 0;
        let next = self.in_block_trailer();
        self.enter(next);
        Ok(())
    }

    /// Takes one byte of anything but compressed data.
    #[inline(never)] // Smaller in firmware.
    pub(crate) fn push(&mut self, byte: u8, verifier: &impl Verify) -> Faulty<()> {
        debug_assert!(
            self.header_left == 0 || (Field::BlockFlags..Field::HeaderCrc).contains(&self.field)
        );
        if self.field == Field::Magic {
            return self.push_magic(byte);
        }
        self.size += 1;
        self.crc.update(&[byte]);
        let is_in_header = self.header_left > 0;
        let mut result = self.fill_field(byte, verifier);
        if is_in_header {
            self.header_left -= 1;
            if self.header_left == 0 && self.field != Field::HeaderPadding {
                result =
                    result.and(Err(Fault::corrupt("a block header is too short for its fields")));
            }
            if let Err(fault) = result {
                if !self.has_deferred {
                    (self.deferred, self.has_deferred) = (fault, true);
                }
                self.enter(Field::HeaderPadding);
            }
            if self.header_left == 0 {
                self.enter(Field::HeaderCrc);
            }
            return Ok(());
        }
        result
    }

    fn push_magic(&mut self, byte: u8) -> Faulty<()> {
        if byte == 0 && self.is_after_stream() {
            self.size += 1;
            return Ok(());
        }
        let foreign = if self.has_stream { Fault::TRAILING_DATA } else { Fault::NOT_XZ };
        foreign.unless(MAGIC.get(usize::from(self.count)) == Some(&byte))?;
        self.count += 1;
        if usize::from(self.count) == MAGIC.len() {
            if self.has_stream {
                self.end_padding()?;
            }
            self.blocks = 0;
            self.records.0 = NO_RECORDS.0;
            self.enter(Field::StreamFlags);
        }
        Ok(())
    }

    fn fill_field(&mut self, byte: u8, verifier: &impl Verify) -> Faulty<()> {
        debug_assert!(self.width == VARIABLE || self.filled < self.width);
        let index = self.filled;
        self.filled += 1;
        let (digit, base, is_complete) = match self.width {
            VARIABLE => (byte & 0x7F, 0x80, vli::is_last(byte, index)?),
            width => (byte, 0x100, self.filled == width),
        };
        // A 64-bit shift would link a library routine on small processors.
        self.value += (0..index).fold(u64::from(digit), |value, _| value * base);
        if is_complete {
            let next = self.take_field(verifier)?;
            self.enter(next);
        }
        Ok(())
    }

    fn enter(&mut self, field: Field) {
        if matches!(field, Field::StreamFlags | Field::BlockStart | Field::FooterIndexSize) {
            self.crc = Crc32::new();
        }
        if matches!(field, Field::BlockStart | Field::Magic) {
            (self.size, self.count) = (0, 0);
        }
        self.field = field;
        self.width = if field == Field::Properties { self.count } else { field.width() };
        self.filled = 0;
        self.value = 0;
    }

    /// Acts on a complete field, and names the next.
    fn take_field(&mut self, verifier: &impl Verify) -> Faulty<Field> {
        let (value, word, byte) = (self.value, self.value as u32, self.value as u8);
        let is_sealed = self.crc.finish() == CRC32_RESIDUE || cfg!(fuzzing);
        Ok(match self.field {
            // These two never get here.
            Field::Magic | Field::Data => self.field,
            Field::StreamFlags => {
                self.stream_flags = word as u16;
                Field::StreamCrc
            }
            Field::StreamCrc => {
                Fault::corrupt("the stream's header fails its CRC32").unless(is_sealed)?;
                Fault::RESERVED_FLAGS.unless(self.stream_flags & !0x0F00 == 0)?;
                #[cfg(feature = "alloc")]
                if let check @ Check::Unknown(_) = Check::from_id(self.check_id()) {
                    self.unknown_check = Some(check);
                }
                Field::BlockStart
            }

            Field::BlockStart if byte == 0 => {
                self.records = (NO_RECORDS.0, self.records.0.finish());
                Field::RecordCount
            }
            Field::BlockStart => {
                self.header.size = u16::from(byte) * 4 + 4;
                self.header_left = u16::from(byte) * 4 - 1;
                Field::BlockFlags
            }
            Field::BlockFlags => {
                let known = FILTER_COUNT | HAS_COMPRESSED | HAS_UNCOMPRESSED;
                Fault::unsupported("a block has unknown flags").unless(byte & !known == 0)?;
                self.flags = byte;
                self.header.filter_count = 0;
                (self.header.compressed, self.header.uncompressed) = (UNKNOWN, UNKNOWN);
                self.next_size_or_filter()
            }
            Field::CompressedSize => {
                Fault::corrupt("a block's compressed size is zero").unless(value != 0)?;
                self.header.compressed = value;
                self.next_size_or_filter()
            }
            Field::UncompressedSize => {
                self.header.uncompressed = value;
                self.next_size_or_filter()
            }
            Field::FilterId => {
                UNKNOWN_FILTER.unless(self.filled == 1)?;
                self.filter_id = byte;
                Field::PropertiesLen
            }
            Field::PropertiesLen => {
                UNKNOWN_FILTER.unless(self.filled == 1 && byte <= 4)?;
                self.count = byte;
                if byte == 0 { self.take_filter(0)? } else { Field::Properties }
            }
            Field::Properties => self.take_filter(word)?,
            Field::HeaderPadding => {
                Fault::unsupported("a block header has unknown fields").unless(byte == 0)?;
                Field::HeaderPadding
            }
            Field::HeaderCrc => {
                Fault::corrupt("a block header fails its CRC32").unless(is_sealed)?;
                self.deferred.unless(!self.has_deferred)?;
                self.record.uncompressed = 0;
                Field::Data
            }
            Field::BlockPadding => {
                Fault::corrupt("a block's padding is not zero").unless(byte == 0)?;
                self.in_block_trailer()
            }
            Field::CheckWord => {
                let is_right = verifier.accepts(self.count.into(), word);
                Fault::CHECK_MISMATCH.unless(is_right || cfg!(fuzzing))?;
                self.count += 4;
                self.in_block_trailer()
            }

            Field::RecordCount => {
                Fault::corrupt("the index has the wrong count of blocks")
                    .unless(value == self.blocks)?;
                self.in_index()?
            }
            Field::RecordUnpadded => {
                self.record.unpadded = value;
                Field::RecordUncompressed
            }
            Field::RecordUncompressed => {
                self.record.uncompressed = value;
                self.hash_record();
                self.blocks -= 1;
                self.in_index()?
            }
            Field::IndexPadding => {
                Fault::INDEX_PADDING.unless(byte == 0)?;
                self.in_index()?
            }
            Field::IndexCrc => {
                Fault::INDEX_CRC.unless(is_sealed)?;
                Field::FooterCrc
            }

            Field::FooterCrc => {
                self.footer_crc = word;
                Field::FooterIndexSize
            }
            Field::FooterIndexSize => {
                // The footer states the index's length in words, less one. By now `size` also counts
                // two words of the footer.
                Fault::INDEX_SIZE.unless(self.size / 4 == value + 3)?;
                Field::FooterFlags
            }
            Field::FooterFlags => {
                Fault::FOOTER_FLAGS.unless(word as u16 == self.stream_flags)?;
                let is_intact = self.crc.finish() == self.footer_crc || cfg!(fuzzing);
                Fault::FOOTER_CRC.unless(is_intact)?;
                Field::FooterMagic
            }
            Field::FooterMagic => {
                let is_magic = word as u16 == u16::from_le_bytes(FOOTER_MAGIC);
                Fault::corrupt("the stream does not end in \"YZ\"").unless(is_magic)?;
                self.has_stream = true;
                Field::Magic
            }
        })
    }

    fn next_size_or_filter(&mut self) -> Field {
        if self.flags & HAS_COMPRESSED != 0 {
            self.flags -= HAS_COMPRESSED;
            Field::CompressedSize
        } else if self.flags & HAS_UNCOMPRESSED != 0 {
            self.flags -= HAS_UNCOMPRESSED;
            Field::UncompressedSize
        } else {
            Field::FilterId
        }
    }

    /// Takes a filter whose properties had `self.count` bytes.
    fn take_filter(&mut self, properties: u32) -> Faulty<Field> {
        if self.flags == 0 {
            UNKNOWN_FILTER.unless(self.filter_id == LZMA2_ID && self.count == 1)?;
            self.header.dictionary_size =
                lzmakit_lzma2::dictionary_size_from_byte(properties as u8)
                    .ok_or(Fault::unsupported("a block's dictionary size is of an unknown kind"))?;
            return Ok(Field::HeaderPadding);
        }
        let place = self.header.filters.get_mut(usize::from(self.header.filter_count));
        *place.ok_or(UNKNOWN_FILTER)? =
            filter_from_flags(self.filter_id, self.count, properties).ok_or(UNKNOWN_FILTER)?;
        self.header.filter_count += 1;
        self.flags -= 1;
        Ok(Field::FilterId)
    }

    fn in_block_trailer(&self) -> Field {
        if padding_after(self.size) > 0 {
            Field::BlockPadding
        } else if self.count < Check::size_of_id(self.check_id()) {
            Field::CheckWord
        } else {
            Field::BlockStart
        }
    }

    fn in_index(&self) -> Faulty<Field> {
        if self.blocks > 0 {
            return Ok(Field::RecordUnpadded);
        }
        if padding_after(self.size) > 0 {
            return Ok(Field::IndexPadding);
        }
        let agrees = self.records.0.finish() == self.records.1;
        Fault::corrupt("the index does not have the sizes of the blocks").unless(agrees)?;
        Ok(Field::IndexCrc)
    }

    fn hash_record(&mut self) {
        self.records.0.update(&self.record.unpadded.to_le_bytes());
        self.records.0.update(&self.record.uncompressed.to_le_bytes());
    }

    /// Reads up to the data of the next block; `None` if the index comes first.
    pub(crate) fn read_block_header(
        mut self,
        bytes: &[u8],
    ) -> Result<Option<BlockFields<FILTERS>>> {
        for (offset, &byte) in (0..).zip(bytes) {
            self.push(byte, &()).map_err(|fault| Error::from(fault).at(offset))?;
            if self.field >= Field::Data {
                return Ok(self.is_in_data().then_some(self.header));
            }
        }
        Err(Error::new(ErrorKind::Truncated, "a header is cut short").at(bytes.len() as u64))
    }
}

#[cfg(feature = "alloc")]
impl StreamParser {
    /// A parser for one block, apart from its stream.
    pub(crate) fn at_block(check: Check) -> Self {
        let mut parser = Self { stream_flags: u16::from(check.id()) << 8, ..Self::new() };
        parser.enter(Field::BlockStart);
        parser
    }

    /// The latest check that was of an unknown kind, in any stream so far.
    pub(crate) fn unknown_check(&self) -> Option<Check> {
        self.unknown_check
    }

    /// The sizes of the stream's only block so far, if that has just ended.
    pub(crate) fn sole_block(&self) -> Option<Record> {
        (self.field == Field::BlockStart && self.blocks == 1).then_some(self.record)
    }
}

const UNKNOWN_FILTER: Fault =
    Fault::unsupported("a block has a filter that is unknown, misplaced or not in this build");
