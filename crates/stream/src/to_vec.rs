use alloc::vec::Vec;

use crate::direction::{Decoding, Direction, Encoding};
use crate::{Decode, Encode, Error, ErrorKind, Flush, Result, Status};

/// Decodes all of `input` into a new vector.
///
/// # Errors
/// Whatever the decoder reports, or [`ErrorKind::OutOfMemory`] if the vector cannot grow.
pub fn decode_to_vec(decoder: &mut impl Decode, input: &[u8]) -> Result<Vec<u8>> {
    run_to_vec(Decoding(decoder), input, input.len().saturating_mul(4))
}

/// Encodes all of `input` into a new vector, as one whole stream.
///
/// # Errors
/// Whatever the encoder reports, or [`ErrorKind::OutOfMemory`] if the vector cannot grow.
pub fn encode_to_vec(encoder: &mut impl Encode, input: &[u8]) -> Result<Vec<u8>> {
    run_to_vec(Encoding(encoder), input, input.len() / 2)
}

fn run_to_vec(mut coder: impl Direction, mut input: &[u8], guess: usize) -> Result<Vec<u8>> {
    // Room is zeroed a piece at a time, so that it is still in the cache when it is filled.
    const LARGEST_PIECE: usize = 256 << 10;
    let mut output = Vec::new();
    loop {
        let filled = output.len();
        let room = filled.max(guess).clamp(256, LARGEST_PIECE);
        output.try_reserve(room).map_err(|_| {
            let kind = ErrorKind::OutOfMemory { need: filled as u64 + room as u64 };
            Error::new(kind, "the system has no memory left for the output")
        })?;
        output.resize(filled + room, 0);
        let step = coder.run(input, &mut output[filled..], Flush::Finish);
        input = &input[step.read..];
        output.truncate(filled + step.written);
        if step.status? == Status::Done {
            return Ok(output);
        }
    }
}
