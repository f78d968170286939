use alloc::boxed::Box;

use lzmakit_blocks::decode::PieceDecoder;
use lzmakit_lzma_core::{HeapLiterals, HeapWindow};
use lzmakit_stream::{Decode, Input, Step};

use crate::{Header, LzipDecoderOptions, LzipMachine};

/// Decodes a file from the start of any member. It gives errors their offsets, but neither repeats
/// them nor limits the output.
#[derive(Debug)]
pub(crate) struct SerialDecoder {
    machine: Box<LzipMachine<HeapLiterals>>,
    window: HeapWindow,
    options: LzipDecoderOptions,
    /// The offset in the file of the next input.
    position: u64,
    /// A header that was read before this decoder was started, and that it has yet to act on.
    due_header: Option<[u8; Header::LEN]>,
}

impl SerialDecoder {
    pub(crate) fn new(options: &LzipDecoderOptions) -> Self {
        Self {
            machine: Box::new(LzipMachine::new()),
            window: HeapWindow::new(),
            options: options.clone(),
            position: 0,
            due_header: None,
        }
    }

    /// Goes to `position` in the file: the start of a member, or just after its `header`.
    pub(crate) fn resume(&mut self, position: u64, header: Option<Header>) {
        self.machine.reset();
        (self.position, self.due_header) = (position, header.map(Header::to_bytes));
    }

    fn run(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        self.machine.decode(&self.options, &mut self.window, input, output, end)
    }
}

impl Decode for SerialDecoder {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        let started =
            self.due_header.take().map(|bytes| self.run(&bytes, &mut [], Input::Continues));
        let step = match started {
            Some(refused) if refused.status.is_err() => Step { read: 0, ..refused },
            _ => self.run(input, output, end),
        };
        self.position += step.read as u64;
        Step { status: step.status.map_err(|error| error.at(self.position)), ..step }
    }

    fn reset(&mut self) {
        self.resume(0, None);
    }
}

impl PieceDecoder for SerialDecoder {
    fn confirms_cut(&self) -> bool {
        self.machine.is_after_header()
    }
}
