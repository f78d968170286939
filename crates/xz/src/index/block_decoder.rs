use lzmakit_stream::{Decode, Error, ErrorKind, Input, Status, Step};

use super::BlockEntry;
use crate::XzDecoderOptions;
use crate::decoder::SerialDecoder;
use crate::machine::StreamParser;

/// Decodes one block, and checks it against its index entry. Its input ends where the block should.
#[derive(Debug)]
pub(super) struct BlockDecoder {
    decoder: SerialDecoder,
    entry: BlockEntry,
    output_left: u64,
}

impl BlockDecoder {
    pub(super) fn new(entry: BlockEntry, options: &XzDecoderOptions) -> Self {
        let mut decoder = Self { decoder: SerialDecoder::new(options), entry, output_left: 0 };
        decoder.reset();
        decoder
    }

    #[cfg(feature = "std")]
    pub(super) fn restart(&mut self, entry: BlockEntry) {
        self.entry = entry;
        self.reset();
    }

    /// The memory that the block takes to decode, once its header has been read.
    #[cfg(feature = "std")]
    pub(super) fn memory_needed(&self) -> u64 {
        crate::BlockHeader(*self.decoder.parser().header()).memory_needed()
    }
}

impl Decode for BlockDecoder {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        let room = self.output_left.min(output.len() as u64) as usize;
        let mut step = self.decoder.decode(input, &mut output[..room], Input::Continues);
        self.output_left -= step.written as u64;
        let is_as_listed = match step.status {
            Ok(Status::NeedsInput) if end == Input::Ends => {
                step.status = Ok(Status::Done);
                self.decoder.parser().sole_block() == Some(self.entry.record)
            }
            Ok(Status::NeedsOutput) => self.output_left > 0,
            Ok(Status::Done) => false,
            Ok(Status::NeedsInput) | Err(_) => true,
        };
        if !is_as_listed {
            let error = Error::new(ErrorKind::Corrupt, "a block's size differs from the index");
            step.status = Err(error.at(self.decoder.position()));
        }
        step
    }

    fn reset(&mut self) {
        self.decoder.resume(StreamParser::at_block(self.entry.check()), self.entry.offset());
        self.output_left = self.entry.uncompressed_size();
    }
}
