//! A threaded decoder for any format whose input can be cut into pieces that decode on their own.
//!
//! A [`Splitter`] walks the input on the calling thread without decoding it. Each piece then
//! streams through an ordinary decoder on another thread, in a *job*. Only those decoders
//! produce bytes and errors, so both are the same as on one thread.

mod decoder;
mod jobs;
mod worker;

use lzmakit_stream::Decode;

pub use decoder::ParallelDecoder;

/// Finds the places where a second decoder could start.
pub trait Splitter {
    /// Decodes a piece. Its piece is over when it has had all of it and asks for more input.
    type Decoder: Decode + Send + 'static;
    /// What a decoder must be told to start at a cut.
    type Start;

    /// Walks over the front of `input`, which is not empty, and returns the count of bytes that
    /// belong to the current piece and what comes after them.
    fn scan(&mut self, input: &[u8]) -> (usize, Scan<Self::Start>);

    /// The count of bytes that the current piece decodes to, as far as it has been scanned.
    fn piece_size(&self) -> u64;

    /// Whether the input so far ends as it does after a flush. The writer may then be waiting for
    /// an answer, so all output is delivered before more input is asked for.
    fn is_at_flush(&self) -> bool;

    /// A decoder for the start of the input, or for a cut. It reuses `spare` where it can.
    fn decoder(&self, start: Option<Self::Start>, spare: Option<Self::Decoder>) -> Self::Decoder;

    /// Returns to the start of the input.
    fn reset(&mut self);
}

/// What follows the bytes that [`Splitter::scan`] walked over.
#[derive(Debug)]
pub enum Scan<Start> {
    /// More of the same piece: the whole slice was taken.
    More,
    /// A new piece. Until the first, nothing may be decoded that needs much memory.
    Cut(Start, PieceCost),
    /// Nothing: the data has ended or is damaged, and the decoder will say which.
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
