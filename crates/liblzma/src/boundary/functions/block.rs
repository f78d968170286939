//! `block.h`: single blocks and their headers.

use crate::abi::*;
use crate::boundary::filters::{
    TERMINATOR, allocate_filter, coder_entries, entries, store_filters,
};
use crate::boundary::pointers::{Sink, Source, bytes, shared, unique, write_to};
use crate::boundary::stream::{FillsBlock, start};
use crate::boundary::{Allocator, export, export_with_status};
use crate::decode::BlockDecoder;
use crate::decode::buffer::decode_framed;
use crate::encode::buffer::{Method, block_bound, encode_block};
use crate::encode::{BlockEncoder, Recipe};
use crate::error::{Error, Result};
use crate::filters::{Chain, MOST_FILTERS};
use crate::format::block::{Block, header_size_from};

/// Lets `change` work on the numbers in `block`.
fn update<T>(block: &mut lzma_block, change: impl FnOnce(&mut Block) -> T) -> T {
    let mut numbers = Block::from_c(block);
    let result = change(&mut numbers);
    numbers.store(block);
    result
}

fn encode_whole(
    block: &mut lzma_block,
    method: Method<'_>,
    source: Source<'_>,
    sink: Sink<'_>,
) -> Result<()> {
    source.code_into(sink, |buffers| {
        update(block, |block| encode_block(block, method, buffers))
            .map(|ending| ending.store(block))
    })
}

unsafe fn decoder(
    block: *mut lzma_block,
    allocator: Allocator,
) -> Result<FillsBlock<BlockDecoder>> {
    // SAFETY: the block and its filters are valid, and the block outlives the decoding.
    unsafe {
        let given = shared(block)?;
        let numbers = Block::from_c(given);
        numbers.validate()?;
        let chain = Chain::new(&coder_entries(given.filters)?)?;
        let mut decoder = BlockDecoder::idle(allocator);
        // Version 0 does not have the field.
        decoder.start(&numbers, &chain, given.version >= 1 && given.ignore_check != 0)?;
        Ok(FillsBlock::new(decoder, block))
    }
}

export_with_status!(
    fn lzma_block_header_size(block: *mut lzma_block) {
        let block = unique(block)?;
        let filters = entries(block.filters).unwrap_or_default();
        update(block, |block| block.fit_header(&filters))
    }

    fn lzma_block_header_encode(block: *const lzma_block, out: *mut u8) {
        let block = shared(block)?;
        write_to(out, &Block::from_c(block).header(&entries(block.filters)?)?)
    }

    fn lzma_block_header_decode(
        block: *mut lzma_block,
        allocator: *const lzma_allocator,
        input: *const u8,
    ) {
        let (block, &first_byte) = (unique(block)?, shared(input)?);
        *unique(block.filters.cast())? = [TERMINATOR; MOST_FILTERS + 1];
        block.version = block.version.min(Block::LATEST_VERSION);
        block.ignore_check = 0;
        Error::Program
            .unless(block.header_size == header_size_from(first_byte) && first_byte != 0)?;
        let header = bytes(input, block.header_size as usize)?;
        let filters = update(block, |block| block.parse_header(header))?;
        let allocator = Allocator::new(allocator);
        store_filters(
            block.filters,
            allocator,
            filters.iter().map(|it| allocate_filter(it, allocator)),
        )
    }

    fn lzma_block_compressed_size(block: *mut lzma_block, unpadded_size: lzma_vli) {
        update(unique(block)?, |block| block.set_unpadded_size(unpadded_size))
    }

    fn lzma_block_encoder(strm: *mut lzma_stream, block: *mut lzma_block) {
        start(strm, |_| {
            let given = shared(block)?;
            let check = Block::from_c(given).check_to_write()?;
            let recipe = Recipe::new(&coder_entries(given.filters)?)?;
            Ok(FillsBlock::new(BlockEncoder::new(&recipe, check)?, block))
        })
    }

    fn lzma_block_decoder(strm: *mut lzma_stream, block: *mut lzma_block) {
        start(strm, |allocator| decoder(block, allocator))
    }

    fn lzma_block_buffer_encode(
        block: *mut lzma_block,
        _allocator: *const lzma_allocator,
        input: *const u8,
        in_size: usize,
        out: *mut u8,
        out_pos: *mut usize,
        out_size: usize,
    ) {
        let (block, sink) = (unique(block)?, Sink::required(out, out_pos, out_size)?);
        let filters = coder_entries(block.filters)?;
        encode_whole(block, Method::Filters(&filters), Source::whole(input, in_size)?, sink)
    }

    fn lzma_block_uncomp_encode(
        block: *mut lzma_block,
        input: *const u8,
        in_size: usize,
        out: *mut u8,
        out_pos: *mut usize,
        out_size: usize,
    ) {
        let sink = Sink::required(out, out_pos, out_size)?;
        encode_whole(unique(block)?, Method::Stored, Source::whole(input, in_size)?, sink)
    }

    fn lzma_block_buffer_decode(
        block: *mut lzma_block,
        allocator: *const lzma_allocator,
        input: *const u8,
        in_pos: *mut usize,
        in_size: usize,
        out: *mut u8,
        out_pos: *mut usize,
        out_size: usize,
    ) {
        let (source, sink) =
            (Source::new(input, in_pos, in_size)?, Sink::new(out, out_pos, out_size)?);
        let mut decoder = decoder(block, Allocator::new(allocator))?;
        source.code_into(sink, |buffers| decode_framed(&mut decoder, buffers, &mut 0))
    }
);

export!(
    fn lzma_block_unpadded_size(block: *const lzma_block) -> lzma_vli {
        shared(block).and_then(|block| Block::from_c(block).unpadded_size()).unwrap_or(0)
    }

    fn lzma_block_total_size(block: *const lzma_block) -> lzma_vli {
        shared(block).and_then(|block| Block::from_c(block).total_size()).unwrap_or(0)
    }

    fn lzma_block_buffer_bound(uncompressed_size: usize) -> usize {
        block_bound(uncompressed_size as u64).and_then(|bound| bound.try_into().ok()).unwrap_or(0)
    }
);
