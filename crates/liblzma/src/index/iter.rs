//! Walking and searching an index.

use super::Index;
use crate::abi::*;
use crate::format::{padded, stream_flags};

/// A block of a stream. A stream without blocks has the one position zero.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Position {
    pub(crate) stream: usize,
    pub(crate) block: usize,
}

impl Index {
    /// The first position after `from`, or from the start, that is of the kind `mode`.
    pub(crate) fn next(
        &self,
        mut from: Option<Position>,
        mode: lzma_index_iter_mode,
    ) -> Option<Position> {
        loop {
            let position = match from {
                None => Position::default(),
                Some(Position { stream, block })
                    if mode != LZMA_INDEX_ITER_STREAM
                        && block + 1 < self.streams.get(stream)?.ends.len() =>
                {
                    Position { stream, block: block + 1 }
                }
                Some(Position { stream, .. }) => Position { stream: stream + 1, block: 0 },
            };
            let stream = self.streams.get(position.stream)?;
            let record = (!stream.ends.is_empty()).then(|| stream.record(position.block));
            let is_wanted = match mode {
                LZMA_INDEX_ITER_ANY | LZMA_INDEX_ITER_STREAM => true,
                LZMA_INDEX_ITER_BLOCK => record.is_some(),
                LZMA_INDEX_ITER_NONEMPTY_BLOCK => record.is_some_and(|it| it.uncompressed_size > 0),
                _ => return None,
            };
            if is_wanted {
                return Some(position);
            }
            from = Some(position);
        }
    }

    /// The block that holds the uncompressed byte at `offset`.
    pub(crate) fn locate(&self, offset: u64) -> Option<Position> {
        let stream = self.streams.partition_point(|stream| {
            stream.before.uncompressed_size + stream.totals.uncompressed_size <= offset
        });
        let found = self.streams.get(stream)?;
        let offset = offset - found.before.uncompressed_size;
        Some(Position {
            stream,
            block: found.ends.partition_point(|end| end.uncompressed <= offset),
        })
    }

    /// Fills the public fields of `iter`.
    pub(crate) fn describe(&self, position: Position, iter: &mut lzma_index_iter) {
        let stream = &self.streams[position.stream];
        let about = &mut iter.stream;
        about.flags = stream.flags.as_deref().map_or(core::ptr::null(), core::ptr::from_ref);
        about.number = position.stream as u64 + 1;
        about.block_count = stream.totals.block_count;
        about.compressed_offset = stream.file_offset;
        about.uncompressed_offset = stream.before.uncompressed_size;
        about.compressed_size = stream.totals.stream_size();
        about.uncompressed_size = stream.totals.uncompressed_size;
        about.padding = stream.padding;
        if stream.ends.is_empty() {
            return;
        }

        let (start, record) = (stream.start_of(position.block), stream.record(position.block));
        let block = &mut iter.block;
        block.number_in_stream = position.block as u64 + 1;
        block.compressed_stream_offset = stream_flags::LEN as u64 + start.compressed;
        block.uncompressed_stream_offset = start.uncompressed;
        block.number_in_file = stream.before.block_count + block.number_in_stream;
        block.compressed_file_offset = stream.file_offset + block.compressed_stream_offset;
        block.uncompressed_file_offset = stream.before.uncompressed_size + start.uncompressed;
        block.uncompressed_size = record.uncompressed_size;
        block.unpadded_size = record.unpadded_size;
        block.total_size = padded(record.unpadded_size);
    }
}
