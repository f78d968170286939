use std::io::{self, BufRead, BufReader, Read};

use lzmakit_filters::{Bcj2Decoder, Bcj2Stream};
use lzmakit_stream::{Error, ErrorKind};

use super::Stage;

/// Drives a [`Bcj2Decoder`] from its four streams.
pub(super) struct Bcj2Reader {
    /// In the order of [`Bcj2Stream`].
    inputs: [BufReader<Stage>; 4],
    decoder: Bcj2Decoder,
    left: u64,
}

impl Bcj2Reader {
    pub(super) fn new(inputs: [BufReader<Stage>; 4], size: u64) -> Self {
        Self { inputs, decoder: Bcj2Decoder::new(), left: size }
    }
}

impl Read for Bcj2Reader {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let wanted = self.left.min(output.len() as u64) as usize;
        loop {
            let mut rests = self.inputs.each_ref().map(BufReader::buffer);
            let (written, needed) = self.decoder.decode(&mut rests, &mut output[..wanted]);
            let rests = rests.map(<[u8]>::len);
            for (input, rest) in self.inputs.iter_mut().zip(rests) {
                input.consume(input.buffer().len() - rest);
            }
            self.left -= written as u64;
            let Some(needed): Option<Bcj2Stream> = needed.filter(|_| written == 0) else {
                return Ok(written);
            };
            if self.inputs[needed as usize].fill_buf()?.is_empty() {
                return Err(Error::new(ErrorKind::Corrupt, "a stream of BCJ2 ends early").into());
            }
        }
    }
}
