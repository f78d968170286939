//! What a format provides so that it can be decoded on threads.

use lzmakit_stream::{CommonOptions, Decode, Threads};

/// Finds the places where a second decoder could start.
pub trait Splitter {
    /// Decodes a piece, or any number of pieces in a row.
    type Decoder: PieceDecoder;
    /// What a decoder must be told to start at a cut.
    type Start;

    /// The threads and the memory that may be used.
    fn threading(&self) -> Threading;

    /// Walks over the front of `input`, which is not empty, and returns the count of bytes that
    /// belong to the current piece and what comes after them.
    fn scan(&mut self, input: &[u8]) -> (usize, Scan<Self::Start>);

    /// The count of bytes that the current piece decodes to, as far as it has been scanned.
    fn piece_size(&self) -> u64;

    /// Whether the input so far ends where a writer may stop to wait for an answer: after a flush,
    /// a block or a stream. All output is then delivered before more input is asked for.
    fn is_at_flush(&self) -> bool;

    /// A decoder that is yet to be [started](Self::start).
    fn new_decoder(&self) -> Self::Decoder;

    /// Puts `decoder` at a cut, or at the start of the input.
    fn start(&self, decoder: &mut Self::Decoder, cut: Option<Self::Start>);

    /// Returns to the start of the input.
    fn reset(&mut self);
}

/// Decodes pieces. After [`OutOfMemory`](lzmakit_stream::ErrorKind::OutOfMemory) it can be called
/// again, and goes on if there is memory by then.
pub trait PieceDecoder: Decode + Send + 'static {
    /// Whether the splitter was right to cut here. It is asked once all the input before a cut has
    /// been decoded. Only a format whose cuts are guesses needs to answer.
    fn confirms_cut(&self) -> bool {
        true
    }
}

/// What follows the bytes that [`Splitter::scan`] walked over.
#[derive(Debug)]
pub enum Scan<Start> {
    /// More of the same piece.
    More,
    /// A new piece. Until the first, nothing may be decoded that needs much memory.
    Cut(Start, PieceCost),
    /// Something that the splitter cannot follow: the end of the data, or damage. Whatever comes
    /// next is decoded on the calling thread.
    End,
}

/// The memory that a piece takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PieceCost {
    /// What its decoder needs at most.
    pub decoder: u64,
    /// The most output that is worth keeping while earlier pieces are still being decoded. A piece
    /// that turns out longer is no longer read ahead.
    pub backlog: u64,
}

impl PieceCost {
    /// The least output that is worth a thread. Splitters let shorter stretches share a piece.
    pub const MIN_PIECE: u64 = 512 << 10;
}

/// How a decoder may use threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Threading {
    /// The most pieces that are decoded at once.
    pub threads: Threads,
    /// The memory for all of them. A piece that does not fit is decoded on the calling thread.
    pub memory: u64,
    /// Whether a piece goes to a worker even if it is the only one. That pays only if the caller
    /// has much to do with the output.
    pub offloads_only_piece: bool,
}

impl Threading {
    /// What `options` allow.
    pub fn of(options: &CommonOptions) -> Self {
        let memory = options.limits.memory().min(options.threading_memory);
        Self { threads: options.threads, memory, offloads_only_piece: false }
    }

    /// The largest backlog that every thread can have beside a decoder of `decoder` bytes.
    pub fn affordable_backlog(self, decoder: u64) -> u64 {
        let share = self.memory / self.threads.get() as u64;
        share.saturating_sub(decoder + 4 * PieceCost::MIN_PIECE)
    }
}
