//! Decoding everything in one call.

use crate::coder::{Action, Buffers, Coder, Outcome};
use crate::error::{Error, Result};

/// Decodes a format that has bytes after its data, so that a full output leaves input unread.
/// If the memory limit is too low, `memory_limit` becomes what is needed.
pub(crate) fn decode_framed(
    decoder: &mut impl Coder,
    buffers: &mut Buffers<'_>,
    memory_limit: &mut u64,
) -> Result<()> {
    match decoder.code(buffers, Action::Finish) {
        Ok(Outcome::End) => Ok(()),
        Ok(_) => Err(if buffers.input.is_empty() { Error::Data } else { Error::Buffer }),
        Err(error) => {
            if let (Error::MemoryLimit, Some(memory)) = (error, decoder.memory()) {
                *memory_limit = memory.usage();
            }
            Err(error)
        }
    }
}

pub(crate) fn decode_raw(decoder: &mut impl Coder, buffers: &mut Buffers<'_>) -> Result<()> {
    if decoder.code(buffers, Action::Finish)? == Outcome::End {
        return Ok(());
    }
    // If both ran out, only the offer of one more byte tells which was too short.
    let mut spare = [0];
    let mut more = Buffers::new(&[], &mut spare);
    let is_cut_short = buffers.input.is_empty()
        && (decoder.code(&mut more, Action::Finish).is_err() || more.written == 0);
    Err(if is_cut_short { Error::Data } else { Error::Buffer })
}
