use alloc::boxed::Box;

use lzmakit_lzma_core::{HeapLiterals, HeapWindow, Tracker};
use lzmakit_stream::{Decode, Error, ErrorKind, Input, Status, Step};

use crate::trailer_finder::TrailerFinder;
use crate::{LzipDecoderOptions, LzipMachine};

/// How far the finder runs ahead of the machine: near enough to leave the bytes in the cache.
const LOOKAHEAD: usize = 32 << 10;

/// The decoder of one thread.
///
/// Threads cut the input where a [`TrailerFinder`] says, and a damaged stream may run on past such
/// a place. Every decoder refuses that, so the outcome does not depend on where cuts were made.
#[derive(Debug)]
pub(crate) struct SerialDecoder {
    members: Members,
    tracker: Tracker,
    /// The offset in the file of this decoder's first byte.
    pub(crate) start: u64,
}

#[derive(Debug)]
struct Members {
    machine: Box<LzipMachine<HeapLiterals>>,
    window: HeapWindow,
    options: LzipDecoderOptions,
    finder: TrailerFinder,
    /// Input that the finder has walked over and the machine has not read.
    walked: usize,
    walked_to_trailer: bool,
}

impl SerialDecoder {
    pub(crate) fn new(options: &LzipDecoderOptions) -> Self {
        let members = Members {
            machine: Box::new(LzipMachine::new()),
            window: HeapWindow::new(),
            options: options.clone(),
            finder: TrailerFinder::default(),
            walked: 0,
            walked_to_trailer: false,
        };
        Self { members, tracker: Tracker::new(options.limits()), start: 0 }
    }
}

impl Decode for SerialDecoder {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        let step = self.tracker.run(output, |output| self.members.decode(input, output, end));
        Step { status: step.status.map_err(|error| error.at(self.start + error.offset())), ..step }
    }

    fn reset(&mut self) {
        let members = &mut self.members;
        members.machine.reset();
        (members.finder, members.walked, members.walked_to_trailer) = Default::default();
        self.tracker.reset();
        self.start = 0;
    }
}

impl Members {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        let (mut read, mut written) = (0, 0);
        let status = loop {
            let rest = &input[read..];
            if self.walked == 0 && !self.walked_to_trailer {
                let ahead = &rest[..rest.len().min(LOOKAHEAD)];
                let found = self.finder.find(ahead);
                self.walked = found.map_or(ahead.len(), |(walked, _)| walked);
                self.walked_to_trailer = found.is_some();
            }
            let offered = &rest[..rest.len().min(self.walked)];
            let reaches_trailer = self.walked_to_trailer && offered.len() == self.walked;
            let is_all = offered.len() == rest.len() && !reaches_trailer;
            let end = if is_all { end } else { Input::Continues };
            let room = &mut output[written..];
            let step = self.machine.decode(&self.options, &mut self.window, offered, room, end);
            self.walked -= step.read;
            read += step.read;
            written += step.written;
            if is_all || step.status != Ok(Status::NeedsInput) {
                break step.status;
            }
            if reaches_trailer && !self.machine.is_between_members() {
                break Err(Error::new(ErrorKind::Corrupt, "a member's data runs into its trailer"));
            }
            self.walked_to_trailer = false;
        };
        Step { read, written, status }
    }
}
