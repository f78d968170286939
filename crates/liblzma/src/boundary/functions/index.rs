//! `index.h` and `index_hash.h`.

use core::ptr;

use crate::abi::*;
use crate::boundary::pointers::{Sink, Source, set, shared, unique};
use crate::boundary::stream::{GivesIndex, start};
use crate::boundary::{Allocator, Owned, export, export_with_status};
use crate::coder::{Action, Coder};
use crate::decode::buffer::decode_framed;
use crate::error::{Error, Result};
use crate::format::stream_flags::StreamFlags;
use crate::index::{
    FileInfoDecoder, Index, IndexDecoder, IndexEncoder, IndexHash, Position, Record,
};

/// What the private words of an iterator hold. `STREAM` counts from one, and is zero at the start.
const INDEX: usize = 0;
const STREAM: usize = 1;
const BLOCK: usize = 2;

unsafe fn index<'a>(i: *const lzma_index) -> Result<&'a Index> {
    // SAFETY: every `lzma_index` that a caller has is an `Index`.
    unsafe { shared(i.cast()) }
}

unsafe fn index_mut<'a>(i: *mut lzma_index) -> Result<&'a mut Index> {
    // SAFETY: every `lzma_index` that a caller has is an `Index`.
    unsafe { unique(i.cast()) }
}

/// Hands `value` to the caller; null if it or its place could not be allocated.
fn give<T, Opaque>(value: Result<T>, allocator: Allocator) -> *mut Opaque {
    value.and_then(|value| Owned::new(value, allocator)).map_or(ptr::null_mut(), Owned::into_raw)
}

/// Moves an iterator to the position that `find` gives. Returns true, for failure, if it gives none.
unsafe fn move_iterator(
    iter: *mut lzma_index_iter,
    find: impl FnOnce(&Index, Option<Position>) -> Option<Position>,
) -> lzma_bool {
    // SAFETY: `lzma_index_iter_init` has set these words, and the index outlives the iterator.
    unsafe {
        let Some(iter) = iter.as_mut() else { return true.into() };
        let Ok(index) = index(iter.internal[INDEX].p.cast()) else { return true.into() };
        let stream = iter.internal[STREAM].s.checked_sub(1);
        let from = stream.map(|stream| Position { stream, block: iter.internal[BLOCK].s });
        let Some(position) = find(index, from) else { return true.into() };
        (iter.internal[STREAM].s, iter.internal[BLOCK].s) = (position.stream + 1, position.block);
        index.describe(position, iter);
    }
    false.into()
}

export_with_status!(
    fn lzma_index_append(
        i: *mut lzma_index,
        _allocator: *const lzma_allocator,
        unpadded_size: lzma_vli,
        uncompressed_size: lzma_vli,
    ) {
        index_mut(i)?.append(Record { unpadded_size, uncompressed_size })
    }

    fn lzma_index_stream_flags(i: *mut lzma_index, stream_flags: *const lzma_stream_flags) {
        Error::Program.unless(!i.is_null())?;
        // The flags may be the index's own, so they are read before it is borrowed.
        let flags = StreamFlags::from_c(shared(stream_flags)?)?;
        index_mut(i)?.set_flags(flags)
    }

    fn lzma_index_stream_padding(i: *mut lzma_index, stream_padding: lzma_vli) {
        index_mut(i)?.set_padding(stream_padding)
    }

    fn lzma_index_cat(
        dest: *mut lzma_index,
        src: *mut lzma_index,
        allocator: *const lzma_allocator,
    ) {
        Error::Program.unless(dest != src)?;
        index_mut(dest)?.concatenate(index_mut(src)?)?;
        lzma_index_end(src, allocator);
        Ok(())
    }

    fn lzma_index_encoder(strm: *mut lzma_stream, i: *const lzma_index) {
        start(strm, |_| IndexEncoder::new(index(i)?))
    }

    fn lzma_index_decoder(strm: *mut lzma_stream, i: *mut *mut lzma_index, memlimit: u64) {
        set(i, ptr::null_mut());
        start(strm, |allocator| {
            GivesIndex::new(IndexDecoder::new(allocator, memlimit, u64::MAX)?, i)
        })
    }

    fn lzma_file_info_decoder(
        strm: *mut lzma_stream,
        dest_index: *mut *mut lzma_index,
        memlimit: u64,
        file_size: u64,
    ) {
        start(strm, |allocator| {
            GivesIndex::new(FileInfoDecoder::new(allocator, memlimit, file_size), dest_index)
        })
    }

    fn lzma_index_buffer_encode(
        i: *const lzma_index,
        out: *mut u8,
        out_pos: *mut usize,
        out_size: usize,
    ) {
        let index = index(i)?;
        Sink::required(out, out_pos, out_size)?.write(|buffers| {
            Error::Buffer.unless(buffers.room().len() as u64 >= index.totals().index_size())?;
            IndexEncoder::new(index)?.code(buffers, Action::Finish).map(drop)
        })
    }

    fn lzma_index_buffer_decode(
        i: *mut *mut lzma_index,
        memlimit: *mut u64,
        allocator: *const lzma_allocator,
        input: *const u8,
        in_pos: *mut usize,
        in_size: usize,
    ) {
        set(i, ptr::null_mut());
        Error::Program.unless(!input.is_null())?;
        let (memlimit, source) = (unique(memlimit)?, Source::new(input, in_pos, in_size)?);
        let most_size = source.unread.len() as u64;
        let decoder = IndexDecoder::new(Allocator::new(allocator), *memlimit, most_size)?;
        let mut decoder = GivesIndex::new(decoder, i)?;
        source
            .code_into(Sink::none(&mut 0), |buffers| decode_framed(&mut decoder, buffers, memlimit))
    }

    fn lzma_index_hash_append(
        index_hash: *mut lzma_index_hash,
        unpadded_size: lzma_vli,
        uncompressed_size: lzma_vli,
    ) {
        unique(index_hash.cast::<IndexHash>())?.append(Record { unpadded_size, uncompressed_size })
    }

    fn lzma_index_hash_decode(
        index_hash: *mut lzma_index_hash,
        input: *const u8,
        in_pos: *mut usize,
        in_size: usize,
    ) {
        let source = Source::lenient(input, in_pos, in_size)?;
        Error::Buffer.unless(!source.unread.is_empty())?;
        let hash = unique(index_hash.cast::<IndexHash>())?;
        source.read(|input| hash.decode(input))
    }
);

export!(
    fn lzma_index_init(allocator: *const lzma_allocator) -> *mut lzma_index {
        let allocator = Allocator::new(allocator);
        give(Index::new(allocator), allocator)
    }

    fn lzma_index_dup(i: *const lzma_index, allocator: *const lzma_allocator) -> *mut lzma_index {
        let allocator = Allocator::new(allocator);
        give(index(i).and_then(|index| index.duplicate(allocator)), allocator)
    }

    fn lzma_index_end(i: *mut lzma_index, allocator: *const lzma_allocator) {
        drop(Owned::<Index>::from_raw(i, Allocator::new(allocator)));
    }

    fn lzma_index_memusage(streams: lzma_vli, blocks: lzma_vli) -> u64 {
        Index::memory_usage(streams, blocks)
    }

    fn lzma_index_memused(i: *const lzma_index) -> u64 {
        index(i).map_or(0, Index::memory_used)
    }

    fn lzma_index_checks(i: *const lzma_index) -> u32 {
        index(i).map_or(0, Index::checks)
    }

    fn lzma_index_stream_count(i: *const lzma_index) -> lzma_vli {
        index(i).map_or(0, Index::stream_count)
    }

    fn lzma_index_block_count(i: *const lzma_index) -> lzma_vli {
        index(i).map_or(0, |index| index.totals().block_count)
    }

    fn lzma_index_size(i: *const lzma_index) -> lzma_vli {
        index(i).map_or(0, |index| index.totals().index_size())
    }

    fn lzma_index_stream_size(i: *const lzma_index) -> lzma_vli {
        index(i).map_or(0, |index| index.totals().stream_size())
    }

    fn lzma_index_total_size(i: *const lzma_index) -> lzma_vli {
        index(i).map_or(0, |index| index.totals().blocks_size)
    }

    fn lzma_index_file_size(i: *const lzma_index) -> lzma_vli {
        index(i).map_or(0, Index::file_size)
    }

    fn lzma_index_uncompressed_size(i: *const lzma_index) -> lzma_vli {
        index(i).map_or(0, |index| index.totals().uncompressed_size)
    }

    fn lzma_index_iter_init(iter: *mut lzma_index_iter, i: *const lzma_index) {
        if let Some(iter) = iter.as_mut() {
            iter.internal[INDEX].p = i.cast();
        }
        lzma_index_iter_rewind(iter);
    }

    fn lzma_index_iter_rewind(iter: *mut lzma_index_iter) {
        if let Some(iter) = iter.as_mut() {
            (iter.internal[STREAM].s, iter.internal[BLOCK].s) = (0, 0);
        }
    }

    fn lzma_index_iter_next(iter: *mut lzma_index_iter, mode: lzma_index_iter_mode) -> lzma_bool {
        move_iterator(iter, |index, from| index.next(from, mode))
    }

    fn lzma_index_iter_locate(iter: *mut lzma_index_iter, target: lzma_vli) -> lzma_bool {
        move_iterator(iter, |index, _| index.locate(target))
    }

    fn lzma_index_hash_init(
        index_hash: *mut lzma_index_hash,
        allocator: *const lzma_allocator,
    ) -> *mut lzma_index_hash {
        match index_hash.cast::<IndexHash>().as_mut() {
            Some(used) => *used = IndexHash::default(),
            None => return give(Ok(IndexHash::default()), Allocator::new(allocator)),
        }
        index_hash
    }

    fn lzma_index_hash_end(index_hash: *mut lzma_index_hash, allocator: *const lzma_allocator) {
        drop(Owned::<IndexHash>::from_raw(index_hash, Allocator::new(allocator)));
    }

    fn lzma_index_hash_size(index_hash: *const lzma_index_hash) -> lzma_vli {
        shared(index_hash.cast::<IndexHash>()).map_or(0, IndexHash::index_size)
    }
);
