//! `lzma_index_hash`: compares a stored index with the blocks, in constant memory.

use lzmakit_checks::Sha256;

use super::parser::{Item, Parser};
use super::{Record, Totals};
use crate::coder::Outcome;
use crate::error::{Error, Result};

#[derive(Default)]
pub(crate) struct IndexHash {
    blocks: Summary,
    records: Summary,
    parser: Parser,
}

#[derive(Default)]
struct Summary {
    totals: Totals,
    hash: Sha256,
}

impl Summary {
    fn add(&mut self, record: Record) {
        self.totals = self.totals.plus(Totals::of(record));
        self.hash.update(&record.unpadded_size.to_le_bytes());
        self.hash.update(&record.uncompressed_size.to_le_bytes());
    }
}

impl IndexHash {
    pub(crate) fn append(&mut self, block: Record) -> Result<()> {
        Error::Program.unless(!self.parser.has_begun())?;
        block.validate()?;
        self.blocks.add(block);
        self.blocks.totals.validate()
    }

    /// The size that the stored index must have.
    pub(crate) fn index_size(&self) -> u64 {
        self.blocks.totals.index_size()
    }

    pub(crate) fn decode(&mut self, input: &mut &[u8]) -> Result<Outcome> {
        let Self { blocks, records, parser } = self;
        while let Some(item) = parser.next(input)? {
            Error::Data.unless(match item {
                Item::Count(count) => count == blocks.totals.block_count,
                Item::Record(record) => {
                    records.add(record);
                    let (so_far, all) = (records.totals, blocks.totals);
                    so_far.blocks_size <= all.blocks_size
                        && so_far.uncompressed_size <= all.uncompressed_size
                        && so_far.records_size <= all.records_size
                }
                Item::ListEnd => records.hash.finish() == blocks.hash.finish(),
                Item::End => return Ok(Outcome::End),
            })?;
        }
        Ok(Outcome::Unfinished)
    }
}
