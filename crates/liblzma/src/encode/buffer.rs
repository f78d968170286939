//! The encoders that do everything in one call. After an error, the counts in `Buffers` mean nothing.

use lzmakit_xz::Verify;

use super::frame::Frame;
use super::{RawEncoder, Recipe};
use crate::abi::*;
use crate::coder::{Action, Buffers, Coder, Counts, Outcome};
use crate::error::{Error, Result};
use crate::filters::{Entry, LzmaKind, LzmaSettings};
use crate::format::block::{Block, BlockEnding};
use crate::format::{CheckId, MAX_UNPADDED_SIZE, padded, stream_flags};

/// The most bytes in an LZMA2 chunk that is not compressed.
const STORED_CHUNK_LEN: usize = 64 << 10;
/// A header with two sizes and LZMA2 alone, and the longest check.
const BLOCK_OVERHEAD: u64 = 28 + LZMA_CHECK_SIZE_MAX as u64;
/// A header, an index of one record and a footer.
const STREAM_OVERHEAD: u64 = 24 + 2 * stream_flags::LEN as u64;

/// The size of `size` bytes as LZMA2 that is not compressed, if a block can hold that.
fn stored_size(size: u64) -> Option<u64> {
    let largest = MAX_UNPADDED_SIZE - u64::from(LZMA_BLOCK_HEADER_SIZE_MAX + LZMA_CHECK_SIZE_MAX);
    let stored = size.checked_add(3 * size.div_ceil(STORED_CHUNK_LEN as u64) + 1)?;
    (stored <= largest).then_some(stored)
}

pub(crate) fn block_bound(size: u64) -> Option<u64> {
    Some(BLOCK_OVERHEAD + padded(stored_size(size)?))
}

pub(crate) fn stream_bound(size: u64) -> Option<u64> {
    Some(STREAM_OVERHEAD + block_bound(size)?).filter(|&bound| bound <= LZMA_VLI_MAX)
}

pub(crate) fn encode_raw(recipe: &Recipe, buffers: &mut Buffers<'_>) -> Result<()> {
    Error::Buffer.unless(RawEncoder::new(recipe)?.code(buffers, Action::Finish)? == Outcome::End)
}

/// What a block is to be written with.
pub(crate) enum Method<'a> {
    Stored,
    Filters(&'a [Entry]),
    Recipe(&'a Recipe),
}

/// Writes a whole block and sets the sizes in `block`. Data that would grow is stored instead,
/// which is what makes [`block_bound`] hold.
pub(crate) fn encode_block(
    block: &mut Block,
    method: Method<'_>,
    buffers: &mut Buffers<'_>,
) -> Result<BlockEnding> {
    let (check, input) = (block.check_to_write()?, buffers.input);
    let room = (buffers.room().len() & !3).saturating_sub(check.size());
    Error::Buffer.unless(room > 0)?;
    block.uncompressed_size = input.len() as u64;
    block.compressed_size = stored_size(block.uncompressed_size).ok_or(Error::Data)?;

    let room = &mut buffers.room()[..room];
    let compressed = match method {
        Method::Stored => Err(Error::Buffer),
        Method::Filters(filters) => (block.fit_header(filters))
            .and_then(|()| Recipe::new(filters))
            .and_then(|recipe| compress(block, &recipe, input, room)),
        Method::Recipe(recipe) => compress(block, recipe, input, room),
    };
    if compressed == Err(Error::Buffer) { store(block, input, room) } else { compressed }?;
    buffers.written += (u64::from(block.header_size) + block.compressed_size) as usize;

    let mut hash = check.start();
    hash.update(input);
    let ending = BlockEnding::new(block.compressed_size, block.uncompressed_size, &hash);
    buffers.put(&ending.trailer())?;
    Ok(ending)
}

/// Writes the header and the data, unless that would be longer than `block.compressed_size`.
fn compress(block: &mut Block, recipe: &Recipe, input: &[u8], room: &mut [u8]) -> Result<()> {
    block.fit_header(&recipe.entries)?;
    let (header, data) =
        room.split_at_mut_checked(block.header_size as usize).ok_or(Error::Buffer)?;
    let mut buffers = Buffers::new(input, data);
    let most = Counts { input: u64::MAX, output: block.compressed_size };
    buffers.limited(most, |buffers| encode_raw(recipe, buffers)).0?;
    block.compressed_size = buffers.written as u64;
    header.copy_from_slice(&block.header(&recipe.entries)?);
    Ok(())
}

fn store(block: &mut Block, input: &[u8], room: &mut [u8]) -> Result<()> {
    let smallest = LzmaSettings { dictionary_size: LZMA_DICT_SIZE_MIN, ..LzmaSettings::default() };
    let filters = [Entry::Lzma(LzmaKind::Lzma2, Some(smallest))];
    block.fit_header(&filters)?;
    let mut buffers = Buffers::new(&[], room);
    buffers.put(&block.header(&filters)?)?;
    for (index, chunk) in input.chunks(STORED_CHUNK_LEN).enumerate() {
        let [high, low] = ((chunk.len() - 1) as u16).to_be_bytes();
        // The first chunk resets the dictionary.
        buffers.put(&[if index == 0 { 1 } else { 2 }, high, low])?;
        buffers.put(chunk)?;
    }
    buffers.put(&[0])
}

pub(crate) fn encode_stream(
    method: Method<'_>,
    check: lzma_check,
    buffers: &mut Buffers<'_>,
) -> Result<()> {
    let mut frame = Frame::new(CheckId::supported(check)?)?;
    Error::Buffer.unless(buffers.room().len() > 2 * stream_flags::LEN)?;
    buffers.send(&mut frame.outbox);
    if !buffers.input.is_empty() {
        let mut block = Block::new(frame.check);
        encode_block(&mut block, method, buffers)?;
        frame.index.append(block.record()?)?;
    }
    frame.finish()?;
    Error::Buffer.unless(buffers.send(&mut frame.outbox))
}
