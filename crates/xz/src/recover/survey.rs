//! Listing the parts of a file, without decoding it.
//!
//! A *run* is a row of parts, each of which starts where the one before ends. An intact file is one
//! run. Where a run breaks, scanning finds the start of the next.
//!
//! Scanning can be misled, because LZMA2 stores data that it cannot compress as it is. A damaged
//! block of a tar that holds .xz files is thus full of valid headers, blocks and indexes. Chunk
//! headers interrupt such *embedded* data at least every 64 KiB, so a longer run is always real. A
//! shorter one is dropped if there is a sign that it is embedded.

use std::collections::BTreeSet;
use std::io;
use std::vec::Vec;

use lzmakit_blocks::recover::DamagedFile;
use lzmakit_lzma2::Chunk;
use lzmakit_stream::{Limits, Result};

use super::chunks::ChunkWalk;
use super::parts::{Extent, FRAME, Part, PartKind, PartReader, may_start_a_part};
use super::plan::{MEMORY_PER_BLOCK, block_offsets};

/// Made-up data can have a costly false start at every byte. To keep time linear, scanning passes
/// over candidates while its work exceeds this much for each byte so far, and `FREE_WORK` more.
/// Random data takes less than one unit for each byte.
const WORK_PER_BYTE: u64 = 16;
const FREE_WORK: u64 = 1 << 20;

/// The parts in the order of the file, and the memory that they and their plan take.
pub(super) fn survey(file: &mut DamagedFile<'_>, limits: Limits) -> io::Result<(Vec<Part>, u64)> {
    let mut survey = Survey {
        reader: PartReader { file, work: 0 },
        parts: Vec::new(),
        in_long_runs: 0,
        damaged_block: None,
        memory: Memory { used: 0, limits },
    };
    let mut offset = 0;
    while let Some((start, first)) = survey.scan(offset)? {
        offset = survey.follow_run(start, first)?;
    }
    Ok((survey.parts, survey.memory.used))
}

struct Survey<'a, 'f> {
    reader: PartReader<'a, 'f>,
    parts: Vec<Part>,
    /// The parts up to this count are followed by a run that is certainly real, or belong to one.
    in_long_runs: usize,
    /// The chunks of the last block whose end is not certain.
    damaged_block: Option<ChunkWalk>,
    memory: Memory,
}

struct Memory {
    used: u64,
    limits: Limits,
}

impl Memory {
    fn reserve(&mut self, blocks: u64) -> Result<()> {
        self.used = self.used.saturating_add(blocks.saturating_mul(MEMORY_PER_BLOCK));
        self.limits.allow_memory(self.used)
    }
}

impl Survey<'_, '_> {
    /// The first part at `offset` or later, and where it was found.
    fn scan(&mut self, mut offset: u64) -> io::Result<Option<(u64, Part)>> {
        loop {
            let affordable = self.reader.work.saturating_sub(FREE_WORK) / WORK_PER_BYTE;
            let rest = offset.max(affordable)..self.reader.file.size();
            let Some(start) = self.reader.file.find(rest, |_, bytes| may_start_a_part(bytes))?
            else {
                return Ok(None);
            };
            match self.reader.part_at(start, None, |count| self.memory.reserve(count))? {
                Some(part) => return Ok(Some((start, part))),
                None => offset = start + 1,
            }
        }
    }

    /// Adds the run that begins with `first` at `start`, and returns where scanning goes on.
    fn follow_run(&mut self, start: u64, first: Part) -> io::Result<u64> {
        let (run, mut check, mut end) = (self.parts.len(), None, start);
        let mut next = Some(Part { is_in_sequence: start == 0, ..first });
        let mut damaged_block = None;
        while let Some(part) = next.take() {
            end = part.padded_end();
            match &part.kind {
                PartKind::StreamHeader(stream_check) => check = Some(*stream_check),
                PartKind::StreamEnd(_) => check = None,
                PartKind::Block(block) if block.extent == Extent::Certain => {}
                PartKind::Block(_) => damaged_block = Some(ChunkWalk::new(end)),
            }
            self.memory.reserve(1)?;
            self.parts.try_reserve(1).map_err(|_| io::ErrorKind::OutOfMemory)?;
            self.parts.push(part);
            if damaged_block.is_none() {
                let part = self.reader.part_at(end, check, |count| self.memory.reserve(count))?;
                next = part.map(|part| Part { is_in_sequence: true, ..part });
            }
        }

        let ends_stream = self.parts.last().is_some_and(|last| last.stream_end().is_some());
        let ends_file = ends_stream && self.reader.file.size() - end < FRAME;
        if start == 0
            || end - start > Chunk::MAX_STORED
            || ends_file
            || self.continues_a_stream(run)
        {
            self.in_long_runs = self.parts.len();
        } else if self.is_lone_stream(run)
            || self.is_unconvincing(run)
            || self.is_in_stored_chunk(run)?
        {
            self.drop_embedded(run);
            return Ok(end);
        }
        self.damaged_block = damaged_block;
        Ok(end)
    }

    /// Whether an index in the run places its stream where the parts before the run say it is.
    fn continues_a_stream(&self, run: usize) -> bool {
        let (before, run) = self.parts.split_at(run);
        let has_part_ending_at = |offset: i128| {
            let count = before.partition_point(|part| i128::from(part.range.end) <= offset);
            before[..count].last().is_some_and(|part| offset <= part.padded_end().into())
        };
        run.iter().any(|part| {
            let records = part.stream_end().and_then(|end| end.records.as_deref());
            records.map(|records| block_offsets(records, part.range.start)).is_some_and(|offsets| {
                let header = offsets[0] - i128::from(FRAME);
                header == 0 || [header].into_iter().chain(offsets).any(has_part_ending_at)
            })
        })
    }

    /// Whether the run is one stream, or the end of one, with no other after it. A real stream is
    /// followed by another or by the end of the file, and an embedded one by other data.
    fn is_lone_stream(&self, run: usize) -> bool {
        let first_end = self.parts[run..].iter().position(|part| part.stream_end().is_some());
        first_end.is_some_and(|number| run + number + 1 == self.parts.len())
    }

    /// Whether the run has nothing but headers. That is what an embedded file looks like when its
    /// first block is longer than a chunk.
    fn is_unconvincing(&self, run: usize) -> bool {
        self.parts[run..].iter().all(|part| match &part.kind {
            PartKind::StreamHeader(_) => true,
            PartKind::Block(block) => block.extent == Extent::Unknown,
            PartKind::StreamEnd(_) => false,
        })
    }

    /// Whether the run starts inside a stored chunk of the damaged block. If that chunk is in doubt,
    /// the run also has to start as a file does.
    fn is_in_stored_chunk(&mut self, run: usize) -> io::Result<bool> {
        let (Some(walk), first) = (&mut self.damaged_block, &self.parts[run]) else {
            return Ok(false);
        };
        Ok(walk.stores(self.reader.file, first.range.start)?
            && (!walk.is_after_lone_stored_chunk() || first.header_check().is_some()))
    }

    /// Drops the run. If it is the end of an embedded file, its index shows which of the short runs
    /// before it belong to that file too.
    fn drop_embedded(&mut self, run: usize) {
        let dropped = self.parts.split_off(run);
        let is_end = |part: &&Part| part.block().is_none();
        let Some(records) =
            dropped.iter().find(is_end).and_then(|part| part.stream_end()?.records.as_ref())
        else {
            return;
        };
        let listed: BTreeSet<_> = records.iter().map(|it| (it.unpadded, it.uncompressed)).collect();
        let belongs = |part: &mut Part| match &part.kind {
            PartKind::StreamHeader(_) => true,
            PartKind::Block(block) if block.len.is_none() => true,
            PartKind::Block(block) => {
                block.possible_records().any(|it| listed.contains(&(it.unpadded, it.uncompressed)))
            }
            PartKind::StreamEnd(_) => false,
        };
        while self.parts.len() > self.in_long_runs
            && self.parts.pop_if(belongs).is_some_and(|part| part.block().is_some())
        {}
    }
}
