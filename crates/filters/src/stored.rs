use lzmakit_stream::{Decode, Encode, Error, ErrorKind, Flush, Input, Status, Step};

pub(crate) const INPUT_AFTER_END: Step = Step {
    read: 0,
    written: 0,
    status: Err(Error::new(ErrorKind::InvalidOption, "input after the end of the stream")),
};

/// A coder that only copies, for streaming through a filter with no compressor.
#[derive(Clone, Debug, Default)]
pub struct Stored {
    ended: bool,
    overrun: bool,
}

impl Stored {
    /// The coder at the start of a stream.
    pub const fn new() -> Self {
        Self { ended: false, overrun: false }
    }
}

fn copy(input: &[u8], output: &mut [u8], when_drained: Status) -> Step {
    let count = crate::decoder::copy_front(input, output);
    let status = if count == input.len() { when_drained } else { Status::NeedsOutput };
    Step { read: count, written: count, status: Ok(status) }
}

impl Decode for Stored {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        let step = match end {
            _ if self.ended => copy(&[], output, Status::Done),
            Input::Ends => copy(input, output, Status::Done),
            Input::Continues => copy(input, output, Status::NeedsInput),
        };
        self.ended = step.status == Ok(Status::Done);
        step
    }

    fn reset(&mut self) {
        *self = Self::new();
    }
}

impl Encode for Stored {
    fn encode(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
        self.overrun |= self.ended && !input.is_empty();
        if self.overrun {
            return INPUT_AFTER_END;
        }
        let step = copy(
            input,
            output,
            if flush == Flush::None { Status::NeedsInput } else { Status::Done },
        );
        self.ended |= flush == Flush::Finish && step.status == Ok(Status::Done);
        step
    }

    fn reset(&mut self) {
        *self = Self::new();
    }
}
