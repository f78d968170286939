//! A run-length format: pairs of count and byte. `0 1` marks a flush and `0 0` the end.

use lzmakit_stream::{Decode, Encode, Error, ErrorKind, Flush, Input, Outbox, Status, Step};
use lzmakit_testkit::Rng;

pub(crate) fn runs(rng: &mut Rng) -> Vec<u8> {
    (0..rng.size(20_000) - 1).flat_map(|_| vec![rng.bits() as u8; rng.size(40)]).collect()
}

pub(crate) fn packed(plain: &[u8]) -> Vec<u8> {
    lzmakit_stream::encode_to_vec(&mut Packer::default(), plain).unwrap()
}

#[derive(Default)]
pub(crate) struct Packer {
    run: [u8; 2],
    outbox: Outbox,
    begun: Option<Flush>,
}

impl Packer {
    fn end_run(&mut self) {
        if self.run[0] > 0 {
            self.outbox.buffer().extend(std::mem::take(&mut self.run));
        }
    }
}

impl Encode for Packer {
    fn encode(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
        let mut read = 0;
        if let Some(begun) = self.begun {
            assert_eq!((begun, input.len()), (flush, 0), "a flush is repeated until it is done");
        } else if self.outbox.is_empty() {
            for &byte in input {
                if byte != self.run[1] || self.run[0] == u8::MAX {
                    self.end_run();
                }
                self.run = [self.run[0] + 1, byte];
            }
            read = input.len();
            if flush != Flush::None {
                self.end_run();
                self.outbox.buffer().extend([0, u8::from(flush != Flush::Finish)]);
                self.begun = Some(flush);
            }
        }
        let written = self.outbox.send(output);
        if !self.outbox.is_empty() {
            return Step { read, written, status: Ok(Status::NeedsOutput) };
        }
        if self.begun.take().is_some() {
            return Step { read, written, status: Ok(Status::Done) };
        }
        if read == input.len() && flush == Flush::None {
            return Step { read, written, status: Ok(Status::NeedsInput) };
        }
        let rest = self.encode(input, &mut output[written..], flush);
        Step { written: written + rest.written, ..rest }
    }

    fn reset(&mut self) {
        *self = Self::default();
    }
}

#[derive(Default)]
pub(crate) struct Unpacker {
    count: Option<u8>,
    run: (u8, u8),
    ended: Option<lzmakit_stream::Result<Status>>,
}

impl Decode for Unpacker {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        let (mut read, mut written) = (0, 0);
        let status = loop {
            if let Some(ended) = self.ended {
                break ended;
            } else if self.run.0 > 0 {
                let Some(byte) = output.get_mut(written) else { break Ok(Status::NeedsOutput) };
                (*byte, self.run.0, written) = (self.run.1, self.run.0 - 1, written + 1);
            } else if let Some(&byte) = input.get(read) {
                read += 1;
                match (self.count.take(), byte) {
                    (None, count) => self.count = Some(count),
                    (Some(0), 0) => self.ended = Some(Ok(Status::Done)),
                    (Some(0), 2..) => self.ended = Some(Err(Error::new(ErrorKind::Corrupt, ""))),
                    (Some(count), byte) => self.run = (count, byte),
                }
            } else if end == Input::Ends {
                self.ended = Some(Err(Error::new(ErrorKind::Truncated, "")));
            } else {
                break Ok(Status::NeedsInput);
            }
        };
        Step { read, written, status }
    }

    fn reset(&mut self) {
        *self = Self::default();
    }
}
