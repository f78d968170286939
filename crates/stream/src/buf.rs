use bytes::{Buf, BufMut};

use crate::direction::{Decoding, Direction, Encoding};
use crate::{Decode, Encode, Flush, Input, Status, Step};

/// [`Decode::decode`] from a [`Buf`] of any number of chunks to a [`BufMut`], advancing both.
///
/// A growable output takes all that the input decodes to: cap it with [`BufMut::limit`] or with
/// the decoder's [`Limits`](crate::Limits).
pub fn decode_buf(
    decoder: &mut impl Decode,
    input: &mut impl Buf,
    output: &mut impl BufMut,
    end: Input,
) -> Step {
    let flush = if end == Input::Ends { Flush::Finish } else { Flush::None };
    run_bufs(Decoding(decoder), input, output, flush)
}

/// [`Encode::encode`] from a [`Buf`] of any number of chunks to a [`BufMut`], advancing both.
pub fn encode_buf(
    encoder: &mut impl Encode,
    input: &mut impl Buf,
    output: &mut impl BufMut,
    flush: Flush,
) -> Step {
    run_bufs(Encoding(encoder), input, output, flush)
}

fn run_bufs(
    mut coder: impl Direction,
    input: &mut impl Buf,
    output: &mut impl BufMut,
    flush: Flush,
) -> Step {
    // A `BufMut` lends only uninitialised memory, which safe code cannot hand to a coder.
    let mut staging = [0; 8 << 10];
    let (mut read, mut written) = (0, 0);
    loop {
        let chunk = input.chunk();
        let now = if chunk.len() == input.remaining() { flush } else { Flush::None };
        let room = staging.len().min(output.remaining_mut());
        let step = coder.run(chunk, &mut staging[..room], now);
        input.advance(step.read);
        output.put_slice(&staging[..step.written]);
        read += step.read;
        written += step.written;
        match step.status {
            Ok(Status::NeedsInput) if input.has_remaining() => {}
            Ok(Status::NeedsOutput) if output.has_remaining_mut() => {}
            status => return Step { read, written, status },
        }
    }
}
