//! The syntax of a stored index.

use lzmakit_checks::Crc32;

use super::Record;
use crate::error::{Error, Result};
use crate::format::vli::Partial;

/// What the parser has just read.
pub(super) enum Item {
    Count(u64),
    Record(Record),
    /// The records and their padding are over, and the CRC32 comes next.
    ListEnd,
    End,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Field {
    #[default]
    Indicator,
    Count,
    UnpaddedSize,
    UncompressedSize {
        unpadded_size: u64,
    },
    Padding,
    Crc {
        done: usize,
    },
}

#[derive(Default)]
pub(super) struct Parser {
    field: Field,
    integer: Partial,
    records_left: u64,
    size: u64,
    crc: Crc32,
}

impl Parser {
    pub(super) fn has_begun(&self) -> bool {
        self.field != Field::Indicator
    }

    /// Reads up to the end of the next item; `None` if the input runs out first.
    pub(super) fn next(&mut self, input: &mut &[u8]) -> Result<Option<Item>> {
        while !input.is_empty() {
            let (before, is_covered) = (*input, !matches!(self.field, Field::Crc { .. }));
            let item = self.read_field(input)?;
            if is_covered {
                let read = &before[..before.len() - input.len()];
                self.crc.update(read);
                self.size += read.len() as u64;
            }
            if item.is_some() {
                return Ok(item);
            }
        }
        Ok(None)
    }

    fn read_field(&mut self, input: &mut &[u8]) -> Result<Option<Item>> {
        match self.field {
            Field::Indicator => {
                Error::Data.unless(input.split_off_first() == Some(&0))?;
                self.field = Field::Count;
            }
            Field::Count => {
                return Ok(self.integer(input)?.map(|count| {
                    self.expect_records(count);
                    Item::Count(count)
                }));
            }
            Field::UnpaddedSize => {
                if let Some(unpadded_size) = self.integer(input)? {
                    Error::Data.unless(Record::is_unpadded_size(unpadded_size))?;
                    self.field = Field::UncompressedSize { unpadded_size };
                }
            }
            Field::UncompressedSize { unpadded_size } => {
                return Ok(self.integer(input)?.map(|uncompressed_size| {
                    self.expect_records(self.records_left - 1);
                    Item::Record(Record { unpadded_size, uncompressed_size })
                }));
            }
            Field::Padding if self.size.is_multiple_of(4) => {
                self.field = Field::Crc { done: 0 };
                return Ok(Some(Item::ListEnd));
            }
            Field::Padding => Error::Data.unless(input.split_off_first() == Some(&0))?,
            Field::Crc { done } => {
                let expected = self.crc.finish().to_le_bytes();
                let is_right = input.split_off_first() == expected.get(done);
                Error::Data.unless(is_right || cfg!(fuzzing))?;
                self.field = Field::Crc { done: done + 1 };
                return Ok((done + 1 == expected.len()).then_some(Item::End));
            }
        }
        Ok(None)
    }

    fn integer(&mut self, input: &mut &[u8]) -> Result<Option<u64>> {
        Ok(self.integer.read(input)?.inspect(|_| self.integer = Partial::default()))
    }

    fn expect_records(&mut self, count: u64) {
        self.records_left = count;
        self.field = if count == 0 { Field::Padding } else { Field::UnpaddedSize };
    }
}
