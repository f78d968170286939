//! Writes blocks: header, LZMA2 data, padding and check.

use alloc::sync::Arc;
use alloc::vec::Vec;

use lzmakit_blocks::encode::{BlockOutput, BlockWriter};
use lzmakit_filters::{Chain, Convert, Filter, FilteredEncoder};
use lzmakit_lzma_core::LzmaOptions;
use lzmakit_lzma2::Lzma2Encoder;
use lzmakit_stream::{Encode, Flush, Result};

use crate::format::{padding_after, write};
use crate::machine::{AnyCheck, Verify};
use crate::{BlockEntry, Check};

/// How to write a block.
#[derive(Debug, Default)]
pub(super) struct BlockSettings {
    pub(super) filters: Vec<Filter>,
    pub(super) lzma: LzmaOptions,
    pub(super) check: Check,
    /// The header is written last, with the sizes, unless a sync flush cannot wait for that.
    pub(super) states_sizes: bool,
    pub(super) auto_filter: Option<AutoFilter>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct AutoFilter {
    /// How much input is looked at before any of it is compressed.
    pub(super) lookahead: usize,
    pub(super) may_cut: bool,
}

impl AutoFilter {
    pub(super) fn memory_usage(self, lzma: &LzmaOptions) -> Result<u64> {
        let lookahead = self.lookahead as u64;
        Ok(lookahead + lzmakit_autofilter::memory_usage(lookahead, lzma)?)
    }
}

/// A block that has been written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Written {
    pub(super) entry: BlockEntry,
    /// What the auto-filter chose, if it is on.
    pub(super) choice: Option<Option<Filter>>,
}

/// Writes the input of one plan. That is one block of the file, or several where the auto-filter
/// changes filters or a sync flush meets a branch filter.
#[derive(Debug, Default)]
pub(super) struct XzWriter {
    blocks: BlockSequence,
    /// Input that the auto-filter has yet to look at.
    lookahead: Vec<u8>,
}

#[derive(Debug, Default)]
struct BlockSequence {
    settings: Arc<BlockSettings>,
    /// Made for `settings`.
    encoder: Option<FilteredEncoder<Lzma2Encoder>>,
    open: Option<OpenBlock>,
    written: Vec<Written>,
}

#[derive(Debug)]
struct OpenBlock {
    filters: Vec<Filter>,
    check: AnyCheck,
    /// `None` while the header is yet to be written, in front of the data.
    header_size: Option<u64>,
    compressed: u64,
    uncompressed: u64,
}

impl BlockSequence {
    /// Adds `input` to the open block if that has these filters, and otherwise to a new one.
    fn write(
        &mut self,
        filters: &[Filter],
        input: &[u8],
        output: &mut BlockOutput<'_>,
    ) -> Result<()> {
        if self.open.as_ref().is_none_or(|block| block.filters != filters) {
            self.close(output)?;
            self.open(filters, output)?;
        }
        self.compress(input, Flush::None, output)
    }

    fn open(&mut self, filters: &[Filter], output: &mut BlockOutput<'_>) -> Result<()> {
        let encoder = match &mut self.encoder {
            Some(encoder) => encoder,
            none => none.insert(FilteredEncoder::new(
                Lzma2Encoder::new(&self.settings.lzma)?,
                Chain::EMPTY,
            )),
        };
        encoder.converter_mut().configure(filters)?;
        encoder.reset();
        let mut check = AnyCheck::NEW;
        check.start(self.settings.check.id());
        let filters = filters.to_vec();
        self.open =
            Some(OpenBlock { filters, check, header_size: None, compressed: 0, uncompressed: 0 });
        if self.settings.states_sizes { Ok(()) } else { self.put_header(None, output) }
    }

    fn compress(&mut self, input: &[u8], flush: Flush, output: &mut BlockOutput<'_>) -> Result<()> {
        let Some((block, encoder)) = self.open.as_mut().zip(self.encoder.as_mut()) else {
            return Ok(());
        };
        block.check.update(input);
        block.uncompressed += input.len() as u64;
        block.compressed += output.encode(encoder, input, flush)?;
        Ok(())
    }

    /// Puts the header in front of the open block's data, unless it is there already.
    fn put_header(&mut self, sizes: Option<[u64; 2]>, output: &mut BlockOutput<'_>) -> Result<()> {
        let Some(block) = self.open.as_mut().filter(|block| block.header_size.is_none()) else {
            return Ok(());
        };
        let header =
            write::block_header(&block.filters, self.settings.lzma.dictionary_size(), sizes)?;
        block.header_size = Some(header.len() as u64);
        let data_start = output.bytes().len() - block.compressed as usize;
        output.insert(data_start, &header)
    }

    fn sync(&mut self, output: &mut BlockOutput<'_>) -> Result<()> {
        let holds_back = |block: &OpenBlock| block.filters.iter().any(|filter| filter.holds_back());
        if self.open.as_ref().is_some_and(holds_back) {
            return self.close(output);
        }
        self.put_header(None, output)?;
        self.compress(&[], Flush::Sync, output)
    }

    fn close(&mut self, output: &mut BlockOutput<'_>) -> Result<()> {
        self.compress(&[], Flush::Finish, output)?;
        let sizes = self.open.as_ref().map(|block| [block.compressed, block.uncompressed]);
        self.put_header(sizes, output)?;
        let Some(block) = self.open.take() else { return Ok(()) };

        let mut trailer = alloc::vec![0; padding_after(block.compressed).into()];
        block.check.write(&mut trailer);
        let end = output.bytes().len();
        output.insert(end, &trailer)?;

        let check = self.settings.check;
        let unpadded = block.header_size.unwrap_or(0) + block.compressed + check.size() as u64;
        let entry = BlockEntry::new(check, unpadded, block.uncompressed)?;
        let choice = self.settings.auto_filter.map(|_| block.filters.first().copied());
        self.written.push(Written { entry, choice });
        Ok(())
    }

    /// Writes `input` with the filters that suit it. `is_all` says that nothing follows it.
    fn write_auto_filtered(
        &mut self,
        auto: AutoFilter,
        mut input: &[u8],
        is_all: bool,
        output: &mut BlockOutput<'_>,
    ) -> Result<()> {
        if input.is_empty() {
            return Ok(());
        }
        if !auto.may_cut {
            if self.open.is_some() {
                return self.compress(input, Flush::None, output);
            }
            // Delta makes unsuitable data much larger, so it is not used for a block that will go on
            // past the data that was examined.
            let is_safe = |filter: &Filter| is_all || matches!(filter, Filter::Branch { .. });
            let filter = lzmakit_autofilter::choose(input, &self.settings.lzma).filter(is_safe);
            return self.write(filter.as_slice(), input, output);
        }
        for span in lzmakit_autofilter::plan(input, &self.settings.lzma) {
            let stretch;
            (stretch, input) = input.split_at(span.size());
            self.write(span.filter().as_slice(), stretch, output)?;
        }
        Ok(())
    }
}

impl XzWriter {
    fn write_lookahead(&mut self, is_all: bool, output: &mut BlockOutput<'_>) -> Result<()> {
        if let Some(auto) = self.blocks.settings.auto_filter {
            self.blocks.write_auto_filtered(auto, &self.lookahead, is_all, output)?;
            self.lookahead.clear();
        }
        Ok(())
    }
}

impl BlockWriter for XzWriter {
    type Settings = Arc<BlockSettings>;
    type Summary = Vec<Written>;

    fn begin(&mut self, settings: Arc<BlockSettings>, _: &mut BlockOutput<'_>) -> Result<()> {
        if !Arc::ptr_eq(&settings, &self.blocks.settings) {
            self.blocks.encoder = None;
        }
        self.blocks.settings = settings;
        self.blocks.open = None;
        self.blocks.written.clear();
        self.lookahead.clear();
        Ok(())
    }

    fn write(&mut self, mut input: &[u8], output: &mut BlockOutput<'_>) -> Result<()> {
        let settings = Arc::clone(&self.blocks.settings);
        let Some(auto) = settings.auto_filter else {
            return self.blocks.write(&settings.filters, input, output);
        };
        while !input.is_empty() {
            if !auto.may_cut && self.blocks.open.is_some() {
                return self.blocks.compress(input, Flush::None, output);
            }
            let part;
            (part, input) = input.split_at(input.len().min(auto.lookahead - self.lookahead.len()));
            if part.len() == auto.lookahead {
                self.blocks.write_auto_filtered(auto, part, false, output)?;
                continue;
            }
            let needed = self.lookahead.len() + part.len();
            let capacity = needed.next_power_of_two().min(auto.lookahead);
            self.lookahead.reserve_exact(capacity - self.lookahead.len());
            self.lookahead.extend_from_slice(part);
            if needed == auto.lookahead {
                self.write_lookahead(false, output)?;
            }
        }
        Ok(())
    }

    fn sync(&mut self, output: &mut BlockOutput<'_>) -> Result<()> {
        self.write_lookahead(false, output)?;
        self.blocks.sync(output)
    }

    fn end(&mut self, output: &mut BlockOutput<'_>) -> Result<Vec<Written>> {
        self.write_lookahead(true, output)?;
        self.blocks.close(output)?;
        Ok(core::mem::take(&mut self.blocks.written))
    }

    fn holds_output(&self) -> bool {
        self.blocks.open.as_ref().is_some_and(|block| block.header_size.is_none())
    }
}
