use lzmakit_xz::{AnyCheck, Verify};

use super::RawDecoder;
use crate::boundary::Allocator;
use crate::coder::{Action, Buffers, Coder, Counts, Outcome};
use crate::error::{Error, Result};
use crate::filters::Chain;
use crate::format::block::{Block, BlockCoder, BlockEnding};
use crate::format::{CheckId, padded};

/// Reads what follows a block's header: the data, the padding and the check.
pub(crate) struct BlockDecoder {
    raw: RawDecoder,
    /// The sizes that the header states; `u64::MAX` for one that it does not.
    stated: Counts,
    counts: Counts,
    check: CheckId,
    /// `None` if the check is not verified.
    hash: Option<AnyCheck>,
    padding_left: u64,
    /// Its check is the stored one, as far as that has been read.
    ending: Option<BlockEnding>,
}

impl BlockDecoder {
    /// A decoder that is yet to be started.
    pub(crate) fn idle(allocator: Allocator) -> Self {
        Self {
            raw: RawDecoder::idle(allocator),
            stated: Counts::default(),
            counts: Counts::default(),
            check: CheckId::NONE,
            hash: None,
            padding_left: 0,
            ending: None,
        }
    }

    /// Goes to the start of a block's data, keeping the window's memory.
    pub(crate) fn start(
        &mut self,
        block: &Block,
        chain: &Chain,
        ignores_check: bool,
    ) -> Result<()> {
        self.stated = Counts { input: block.compressed_size, output: block.uncompressed_size };
        self.check = CheckId::new(block.check)?;
        self.hash = (self.check.is_supported() && !ignores_check).then(|| self.check.start());
        (self.counts, self.ending) = (Counts::default(), None);
        self.raw.start(chain)
    }

    fn decode_data(&mut self, buffers: &mut Buffers<'_>) -> Result<Outcome> {
        let Self { stated, counts, .. } = self;
        let left =
            Counts { input: stated.input - counts.input, output: stated.output - counts.output };
        let (outcome, traffic) =
            buffers.limited(left, |buffers| self.raw.code(buffers, Action::Run));
        counts.add(&traffic);
        if let Some(hash) = &mut self.hash {
            hash.update(traffic.written);
        }
        let (is_all_read, is_all_written) =
            (counts.input == stated.input, counts.output == stated.output);
        if outcome? == Outcome::End {
            let is_input_right = is_all_read || stated.input == u64::MAX;
            Error::Data.unless(is_input_right && (is_all_written || stated.output == u64::MAX))?;
            return Ok(Outcome::End);
        }
        // The data goes on, so a stated size must not be what stopped it.
        let is_input_too_short = is_all_read && (is_all_written || !buffers.is_full());
        let is_output_too_short = is_all_written && !buffers.input.is_empty();
        Error::Data.unless(!is_input_too_short && !is_output_too_short)?;
        Ok(Outcome::Unfinished)
    }
}

impl BlockCoder for BlockDecoder {
    fn ending(&self) -> Option<&BlockEnding> {
        self.ending.as_ref()
    }
}

impl Coder for BlockDecoder {
    fn code(&mut self, buffers: &mut Buffers<'_>, _: Action) -> Result<Outcome> {
        let ending = match &mut self.ending {
            Some(ending) => ending,
            None => {
                if self.decode_data(buffers)? != Outcome::End {
                    return Ok(Outcome::Unfinished);
                }
                let Counts { input: compressed_size, output: uncompressed_size } = self.counts;
                self.padding_left = padded(compressed_size) - compressed_size;
                self.ending.insert(BlockEnding {
                    compressed_size,
                    uncompressed_size,
                    check: Vec::new(),
                })
            }
        };
        while self.padding_left > 0 {
            let Some(byte) = buffers.next_byte() else { return Ok(Outcome::Unfinished) };
            Error::Data.unless(byte == 0)?;
            self.padding_left -= 1;
        }
        if !buffers.gather(&mut ending.check, self.check.size())? {
            return Ok(Outcome::Unfinished);
        }
        if let Some(hash) = &self.hash {
            let mut computed = Vec::new();
            hash.write(&mut computed);
            Error::Data.unless(computed == ending.check || cfg!(fuzzing))?;
        }
        Ok(Outcome::End)
    }
}
