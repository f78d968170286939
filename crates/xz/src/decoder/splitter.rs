//! Cuts a file into pieces for threads. A piece starts with the data of a block, and small blocks
//! share one. The ends of blocks are found from LZMA2's chunk headers, so no stated size is needed
//! and none is trusted.

#[cfg(feature = "threads")]
use std::io::{self, BufRead};

use lzmakit_blocks::decode::{PieceCost, Scan, Splitter, Threading};
use lzmakit_lzma2::{Boundary, ChunkScanner, heap_usage};

use super::inner_threads::InnerThreads;
#[cfg(feature = "threads")]
use super::inner_threads::has_work_after_lzma2;
use super::{SerialDecoder, XzDecoderOptions};
use crate::format::{BlockFields, Faulty};
use crate::machine::StreamParser;

const MIN_PIECE: u64 = PieceCost::MIN_PIECE;
/// The output kept for a block of unknown size is four dictionaries, the largest block that the
/// usual encoders write by default, within these bounds.
const MIN_BACKLOG: u64 = 32 << 20;
const MAX_BACKLOG: u64 = 256 << 20;

#[derive(Debug)]
pub(super) struct BlockSplitter {
    options: XzDecoderOptions,
    walk: Walk,
}

/// Where the splitter is in a file, and what it has seen.
#[derive(Debug)]
struct Walk {
    parser: StreamParser,
    chunks: ChunkScanner,
    position: u64,
    /// What the current piece's finished blocks decode to.
    piece_size: u64,
    piece_cost: Option<PieceCost>,
    largest_block: u64,
    /// The current or else the latest block resets its dictionary a good way in.
    has_resets: bool,
}

/// The parser's state at the start of a piece.
#[derive(Debug)]
pub(super) struct PieceStart {
    parser: StreamParser,
    position: u64,
    has_inner_threads: bool,
}

impl Walk {
    fn new() -> Self {
        Self {
            parser: StreamParser::new(),
            chunks: ChunkScanner::default(),
            position: 0,
            piece_size: 0,
            piece_cost: None,
            largest_block: 0,
            has_resets: false,
        }
    }

    fn end_block(&mut self) -> Faulty<()> {
        let size = core::mem::take(&mut self.chunks).size();
        self.piece_size += size;
        self.largest_block = self.largest_block.max(size);
        self.parser.count_data(0, size);
        self.parser.end_data()
    }
}

/// Whether threads could share the work of the file that `input` yields: it has more than one
/// piece, or more to do than LZMA2.
///
/// A threaded decoder has to buffer its input while it looks for a second piece, which slows it by
/// up to a tenth. A caller that can read the file twice avoids that by asking here first.
///
/// # Errors
/// Those of `input`.
#[cfg(feature = "threads")]
#[doc(hidden)]
pub fn has_work_for_threads(mut input: impl BufRead) -> io::Result<bool> {
    let mut splitter = BlockSplitter::new(&XzDecoderOptions::new());
    let mut pieces = 0;
    loop {
        let bytes = input.fill_buf()?;
        if bytes.is_empty() {
            return Ok(false);
        }
        let (count, scan) = splitter.scan(bytes);
        input.consume(count);
        let is_cut = matches!(scan, Scan::Cut(..));
        pieces += u32::from(is_cut);
        let Walk { parser, has_resets, .. } = &splitter.walk;
        let has_work = pieces > 1 || *has_resets || (is_cut && has_work_after_lzma2(parser));
        if has_work || matches!(scan, Scan::End) {
            return Ok(has_work);
        }
    }
}

impl BlockSplitter {
    pub(super) fn new(options: &XzDecoderOptions) -> Self {
        Self { options: options.clone(), walk: Walk::new() }
    }

    pub(super) fn parser(&self) -> &StreamParser {
        &self.walk.parser
    }

    fn inner_threads(&self) -> InnerThreads {
        InnerThreads { threads: self.options.threads(), memory: self.threading().memory / 2 }
    }

    /// Advances `input` by one byte of framing or one stretch of data.
    fn step(&mut self, input: &mut &[u8]) -> Faulty<Scan<PieceStart>> {
        let (walk, unread) = (&mut self.walk, input.len());
        if walk.parser.is_in_data() {
            let boundary = walk.chunks.scan(input);
            walk.parser.count_data(unread - input.len(), 0);
            walk.position += (unread - input.len()) as u64;
            match boundary {
                Boundary::None => {}
                Boundary::DictionaryReset => walk.has_resets |= walk.chunks.size() >= MIN_PIECE,
                Boundary::End => walk.end_block()?,
                Boundary::Invalid => return Ok(Scan::End),
            }
            return Ok(Scan::More);
        }
        let Some(&byte) = input.split_off_first() else { return Ok(Scan::More) };
        walk.position += 1;
        walk.parser.push(byte, &())?;
        Ok(if walk.parser.is_in_data() {
            self.begin_block()
        } else if self.options.is_single_stream() && walk.parser.is_after_stream() {
            Scan::End
        } else {
            Scan::More
        })
    }

    fn begin_block(&mut self) -> Scan<PieceStart> {
        // The first block may be the only one, so it gets threads inside it. A later block gets
        // them only if the block before had dictionary resets to split at.
        let may_need_them =
            core::mem::take(&mut self.walk.has_resets) || self.walk.piece_cost.is_none();
        let header = self.walk.parser.header();
        let has_inner_threads = may_need_them && InnerThreads::suit(&self.walk.parser);
        let mut cost = self.cost_from(header);
        let is_covered =
            |piece: PieceCost| cost.decoder <= piece.decoder && cost.backlog <= piece.backlog;
        if self.walk.piece_size < MIN_PIECE && self.walk.piece_cost.is_some_and(is_covered) {
            return Scan::More;
        }
        (self.walk.piece_size, self.walk.piece_cost) = (0, Some(cost));
        if has_inner_threads {
            cost.decoder = cost.decoder.saturating_add(self.inner_threads().memory);
        }
        let (parser, position) = (self.walk.parser.clone(), self.walk.position);
        Scan::Cut(PieceStart { parser, position, has_inner_threads }, cost)
    }

    /// The cost of a piece that starts with this block, and may go on with small ones like it.
    fn cost_from(&self, header: &BlockFields) -> PieceCost {
        let size = header.uncompressed_size().map(|size| size.max(2 * MIN_PIECE));
        let decoder = heap_usage(header.dictionary_size, size);
        let usual = (4 * u64::from(header.dictionary_size)).clamp(MIN_BACKLOG, MAX_BACKLOG);
        let backlog = match size {
            Some(size) if size > MAX_BACKLOG => 0,
            Some(size) => size,
            None => {
                // Where memory is short, blocks are taken to be like the earlier ones.
                let affordable = self.threading().affordable_backlog(decoder);
                usual.min(affordable.max(self.walk.largest_block).max(2 * MIN_PIECE))
            }
        };
        PieceCost { decoder, backlog }
    }
}

impl Splitter for BlockSplitter {
    type Decoder = SerialDecoder;
    type Start = PieceStart;

    fn threading(&self) -> Threading {
        Threading::of(&self.options.common)
    }

    fn scan(&mut self, input: &[u8]) -> (usize, Scan<PieceStart>) {
        let mut rest = input;
        loop {
            // The piece's decoder meets the same fault, unless it finds an earlier one.
            let scan = self.step(&mut rest).unwrap_or(Scan::End);
            if rest.is_empty() || !matches!(scan, Scan::More) {
                return (input.len() - rest.len(), scan);
            }
        }
    }

    fn piece_size(&self) -> u64 {
        self.walk.piece_size + self.walk.chunks.size()
    }

    fn is_at_flush(&self) -> bool {
        // Outside the chunks of a block, the block before is complete.
        self.walk.chunks.is_after_chunk() || self.walk.chunks.size() == 0
    }

    fn new_decoder(&self) -> SerialDecoder {
        SerialDecoder::new(&self.options)
    }

    fn start(&self, decoder: &mut SerialDecoder, cut: Option<PieceStart>) {
        let file_start =
            || PieceStart { parser: StreamParser::new(), position: 0, has_inner_threads: true };
        let PieceStart { parser, position, has_inner_threads } = cut.unwrap_or_else(file_start);
        decoder.resume(parser, position);
        decoder.use_in_next_block(has_inner_threads.then(|| self.inner_threads()));
    }

    fn reset(&mut self) {
        self.walk = Walk::new();
    }
}
