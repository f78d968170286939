//! The header as data, and its bytes in both directions.

mod cursor;
mod folder;
mod parse_files;
mod parse_streams;
mod record;
#[cfg(feature = "encoder")]
pub(crate) mod serialize;
mod start;

pub(crate) use cursor::Budget;
pub(crate) use folder::{Coder, Feed, Folder, Pack};
pub(crate) use record::{Attributes, Content, Name, Record, Span, Times};
pub(crate) use start::{SIGNATURE, StartHeader};

use self::cursor::Cursor;
use self::parse_streams::Streams;
use crate::Result;

/// The bytes that say what comes next in a header.
mod tag {
    pub(super) const END: u8 = 0x00;
    pub(super) const HEADER: u8 = 0x01;
    pub(super) const ARCHIVE_PROPERTIES: u8 = 0x02;
    pub(super) const ADDITIONAL_STREAMS: u8 = 0x03;
    pub(super) const MAIN_STREAMS: u8 = 0x04;
    pub(super) const FILES: u8 = 0x05;
    pub(super) const PACK_INFO: u8 = 0x06;
    pub(super) const UNPACK_INFO: u8 = 0x07;
    pub(super) const SUBSTREAMS: u8 = 0x08;
    pub(super) const SIZES: u8 = 0x09;
    pub(super) const CRCS: u8 = 0x0A;
    pub(super) const FOLDERS: u8 = 0x0B;
    pub(super) const CODER_SIZES: u8 = 0x0C;
    pub(super) const SUBSTREAM_COUNTS: u8 = 0x0D;
    pub(super) const EMPTY_STREAMS: u8 = 0x0E;
    pub(super) const EMPTY_FILES: u8 = 0x0F;
    pub(super) const ANTI: u8 = 0x10;
    pub(super) const NAMES: u8 = 0x11;
    pub(super) const CREATED: u8 = 0x12;
    pub(super) const ACCESSED: u8 = 0x13;
    pub(super) const MODIFIED: u8 = 0x14;
    pub(super) const ATTRIBUTES: u8 = 0x15;
    pub(super) const PACKED_HEADER: u8 = 0x17;
}

/// Everything that an archive says about itself.
#[derive(Debug, Default)]
pub(crate) struct Header {
    pub(crate) folders: Vec<Folder>,
    /// Those with data stand in the order of their data.
    pub(crate) records: Vec<Record>,
}

/// Decodes a folder that holds part of a header.
pub(crate) type Unpack<'a> = &'a mut dyn FnMut(&Folder) -> Result<Vec<u8>>;

/// Where a header stands in its source.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    /// The byte after the start header, from which packed streams are counted.
    pub(crate) data: u64,
    /// The header's own first byte, which errors name.
    pub(crate) header: u64,
    /// The length of the source.
    pub(crate) end: u64,
}

impl Header {
    /// Whether a header, plain or packed, may start with these bytes.
    pub(crate) fn may_start_with(bytes: &[u8]) -> bool {
        matches!(
            bytes,
            [tag::PACKED_HEADER, tag::PACK_INFO, ..] | [tag::HEADER, tag::MAIN_STREAMS, ..]
        )
    }

    pub(crate) fn parse(
        bytes: &[u8],
        place: Place,
        budget: &Budget,
        unpack: Unpack,
    ) -> Result<Self> {
        let mut cursor = Cursor::new(bytes, place, budget);
        if !cursor.accept(tag::PACKED_HEADER) {
            return Self::parse_plain(cursor, unpack);
        }
        let [folder] = &Streams::parse(&mut cursor, &[])?.folders[..] else {
            return Err(cursor.corrupt("a packed header must be one folder"));
        };
        budget.spend(folder.size())?;
        let unpacked = unpack(folder)?;
        Self::parse_plain(cursor.over(&unpacked), unpack)
    }

    fn parse_plain(cursor: Cursor, unpack: Unpack) -> Result<Self> {
        let mut external = Vec::new();
        let mut cursor = cursor.over(cursor.rest());
        cursor.expect(tag::HEADER)?;
        if cursor.accept(tag::ARCHIVE_PROPERTIES) {
            while cursor.number()? != tag::END.into() {
                cursor.sized()?;
            }
        }
        if cursor.accept(tag::ADDITIONAL_STREAMS) {
            for folder in Streams::parse(&mut cursor, &[])?.folders {
                cursor.budget.spend(folder.size())?;
                external.push(unpack(&folder)?);
            }
        }
        let mut streams = Streams::default();
        if cursor.accept(tag::MAIN_STREAMS) {
            streams = Streams::parse(&mut cursor, &external)?;
        }
        let mut records = Vec::new();
        if cursor.accept(tag::FILES) {
            records = parse_files::parse(&mut cursor, &streams.spans, &external)?;
        } else if !streams.spans.is_empty() {
            return Err(cursor.corrupt("the header has data but no entries"));
        }
        cursor.expect(tag::END)?;
        Ok(Self { folders: streams.folders, records })
    }
}
