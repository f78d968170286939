//! Cuts a stream at its dictionary resets, into pieces for threads.

use lzmakit_blocks::decode::{PieceCost, Scan, Splitter, Threading};
use lzmakit_stream::Threads;

use super::serial::{Cut, SerialDecoder};
use super::{Boundary, ChunkScanner, Lzma2DecoderOptions};

const MIN_PIECE: u64 = PieceCost::MIN_PIECE;
/// By default 7-Zip resets after four dictionaries, and after no more than this many bytes.
const LARGEST_USUAL_PIECE: u64 = 256 << 20;

/// Finds the dictionary resets of one stream.
#[derive(Debug)]
pub struct ResetSplitter {
    options: Lzma2DecoderOptions,
    walk: Walk,
}

#[derive(Debug, Default)]
struct Walk {
    chunks: ChunkScanner,
    offset: u64,
    /// What the pieces before the current one decode to; `None` before the first.
    size_before: Option<u64>,
    largest_piece: u64,
}

impl ResetSplitter {
    /// A splitter at the start of a stream.
    pub fn new(options: Lzma2DecoderOptions) -> Self {
        Self { options, walk: Walk::default() }
    }

    fn cut(&mut self) -> Scan<Option<Cut>> {
        let cut = Cut { offset: self.walk.offset, size: self.walk.chunks.size() };
        self.walk.largest_piece = self.walk.largest_piece.max(self.piece_size());
        let is_first = self.walk.size_before.replace(cut.size).is_none();
        Scan::Cut((!is_first).then_some(cut), self.cost())
    }

    /// No header says how long a piece is, so it is taken to be like those before it.
    fn cost(&self) -> PieceCost {
        let decoder = self.options.memory_usage();
        let usual = (4 * u64::from(self.options.dictionary_size())).min(LARGEST_USUAL_PIECE);
        let expected = match self.walk.largest_piece {
            0 => usual,
            largest => largest + MIN_PIECE,
        };
        let affordable = self.threading().affordable_backlog(decoder);
        let most = affordable.min(LARGEST_USUAL_PIECE + MIN_PIECE);
        PieceCost { decoder, backlog: expected.min(most).max(2 * MIN_PIECE) }
    }
}

impl Splitter for ResetSplitter {
    type Decoder = SerialDecoder;
    /// `None` at the start of the stream.
    type Start = Option<Cut>;

    fn threading(&self) -> Threading {
        let allowed = Threading::of(&self.options.common);
        let may_be_long = self.options.size_bound().is_none_or(|size| size > MIN_PIECE);
        let threads = if may_be_long { allowed.threads } else { Threads::ONE };
        Threading { threads, offloads_only_piece: self.options.has_busy_caller, ..allowed }
    }

    fn scan(&mut self, input: &[u8]) -> (usize, Scan<Self::Start>) {
        if self.walk.size_before.is_none() {
            return (0, self.cut());
        }
        let mut rest = input;
        let boundary = loop {
            match self.walk.chunks.scan(&mut rest) {
                Boundary::DictionaryReset if self.piece_size() < MIN_PIECE => {}
                boundary => break boundary,
            }
        };
        let count = input.len() - rest.len();
        self.walk.offset += count as u64;
        match boundary {
            Boundary::None => (count, Scan::More),
            Boundary::DictionaryReset => (count, self.cut()),
            Boundary::End | Boundary::Invalid => (count, Scan::End),
        }
    }

    fn piece_size(&self) -> u64 {
        self.walk.chunks.size() - self.walk.size_before.unwrap_or(0)
    }

    fn is_at_flush(&self) -> bool {
        self.walk.chunks.is_after_chunk()
    }

    fn new_decoder(&self) -> SerialDecoder {
        SerialDecoder::new()
    }

    fn start(&self, decoder: &mut SerialDecoder, cut: Option<Self::Start>) {
        decoder.start(&self.options, cut.flatten());
    }

    fn reset(&mut self) {
        self.walk = Walk::default();
    }
}
