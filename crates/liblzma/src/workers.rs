//! What the multi-threaded encoder and decoder share.

use std::time::{Duration, Instant};

use lzmakit_blocks::Cancelled;
use lzmakit_stream::Threads;

use crate::abi::lzma_mt;
use crate::coder::{Action, Buffers, Coder, Outcome};
use crate::error::{Error, Result};

const MOST_THREADS: u32 = 16_384;
/// How much a worker reads or writes before it looks whether it is still wanted.
const PIECE_LEN: usize = 256 << 10;

pub(crate) fn thread_count(options: &lzma_mt) -> Result<Threads> {
    Error::Options.unless((1..=MOST_THREADS).contains(&options.threads))?;
    Ok(Threads::new(options.threads as usize))
}

/// How long one call may wait for the workers.
#[derive(Clone, Copy)]
pub(crate) struct Timeout(Option<Duration>);

impl Timeout {
    pub(crate) fn of(options: &lzma_mt) -> Self {
        Self((options.timeout > 0).then(|| Duration::from_millis(options.timeout.into())))
    }

    pub(crate) fn deadline(self) -> Option<Instant> {
        self.0.map(|timeout| Instant::now() + timeout)
    }
}

/// Codes all of `input` and appends the result to `output`, even up to an error. `report` is told
/// the counts of bytes read and written in each step.
pub(crate) fn code_block(
    coder: &mut impl Coder,
    mut input: &[u8],
    output: &mut Vec<u8>,
    cancelled: &Cancelled,
    mut report: impl FnMut(usize, usize),
) -> Result<()> {
    let mut room = input.len().clamp(256, PIECE_LEN);
    while !cancelled.is_set() {
        let piece = &input[..input.len().min(PIECE_LEN)];
        let action = if piece.len() == input.len() { Action::Finish } else { Action::Run };
        let filled = output.len();
        output.try_reserve(room)?;
        output.resize(filled + room, 0);

        let mut buffers = Buffers::new(piece, &mut output[filled..]);
        let outcome = coder.code(&mut buffers, action);
        let (read, written) = (piece.len() - buffers.input.len(), buffers.written);
        output.truncate(filled + written);
        input = &input[read..];
        report(read, written);
        if outcome? == Outcome::End {
            return Ok(());
        }
        Error::Data.unless(read + written > 0)?;
        room = PIECE_LEN.min(2 * room);
    }
    Err(Error::Program)
}
